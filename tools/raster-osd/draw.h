/* Boxes and text, placed on whole pixels whatever the scale. */
#pragma once

#include <cairo.h>

#include "util.h"

/* 0xRRGGBB */
enum color {
    COLOR_PANEL = 0x111826,
    COLOR_HEADER = 0x1d2940,
    COLOR_EDGE = 0x3d4f70,
    COLOR_SELECTED = 0x2159b8,
    COLOR_TEXT = 0xf2f5fa,
    COLOR_QUIET = 0xa9b7cf,
    COLOR_DISABLED = 0x6c7a93,
    COLOR_ACCENT = 0x66c2ff,
    COLOR_GOOD = 0x5fd68b,
    COLOR_WARNING = 0xffc247,
    COLOR_ERROR = 0xff6b63,
};

enum font {
    FONT_SMALL,
    FONT_BODY,
    FONT_TITLE
};

enum align {
    ALIGN_LEFT,
    ALIGN_CENTRE,
    ALIGN_RIGHT
};

/* Returns whether the image had to be made anew. */
bool image_resize(cairo_surface_t **image, cairo_format_t format, int width, int height);

/* Makes `upright` the image to draw on for a frame that is turned by so many degrees, clockwise;
 * and then copies it to that frame. */
void image_resize_upright(cairo_surface_t **upright, cairo_surface_t *frame, int rotation);
void image_turn(cairo_surface_t *upright, cairo_surface_t *frame, int rotation);

void draw_color(cairo_t *cr, uint32_t rgb);
void draw_snap(cairo_t *cr, double *x, double *y); /* to the nearest corner of a pixel */
void draw_outline(cairo_t *cr, struct box box, double radius); /* only makes the path */
void draw_box(cairo_t *cr, struct box box, double radius, uint32_t rgb);
void draw_panel(cairo_t *cr, struct box box);

/* Chooses how the text that follows looks. */
void draw_font(cairo_t *cr, enum font font, uint32_t rgb);
double draw_text_width(cairo_t *cr, const char *text);

/* One line in the middle of the box's height, cut short if need be. Returns its width. */
double draw_text(cairo_t *cr, struct box box, enum align align, const char *text);

/* Text wrapped to the width of `line`, the box of its first line. Both return the line count. */
int draw_paragraph(cairo_t *cr, struct box line, int max_lines, const char *text);
int draw_count_lines(cairo_t *cr, double width, int max_lines, const char *text);
