#include "draw.h"

#include <math.h>

#define ELLIPSIS "…"
#define PANEL_RADIUS 5
#define PANEL_MARGIN 2 /* keeps the lines of a pattern away from the edge */

bool image_resize(cairo_surface_t **image, cairo_format_t format, int width, int height) {
    if (*image && cairo_image_surface_get_width(*image) == width &&
        cairo_image_surface_get_height(*image) == height)
        return false;
    cairo_surface_destroy(*image);
    *image = cairo_image_surface_create(format, width, height);
    return true;
}

void image_resize_upright(cairo_surface_t **upright, cairo_surface_t *frame, int rotation) {
    int sides[] = {cairo_image_surface_get_width(frame), cairo_image_surface_get_height(frame)};
    bool swapped = rotation % 180;

    image_resize(upright, cairo_image_surface_get_format(frame), sides[swapped], sides[!swapped]);
}

void image_turn(cairo_surface_t *upright, cairo_surface_t *frame, int rotation) {
    cairo_t *cr = cairo_create(frame);

    cairo_translate(cr, cairo_image_surface_get_width(frame) / 2.0,
                    cairo_image_surface_get_height(frame) / 2.0);
    cairo_rotate(cr, rotation * M_PI / 180);
    cairo_set_source_surface(cr, upright, cairo_image_surface_get_width(upright) / -2.0,
                             cairo_image_surface_get_height(upright) / -2.0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_NEAREST);
    cairo_set_operator(cr, CAIRO_OPERATOR_SOURCE);
    cairo_paint(cr);
    cairo_destroy(cr);
    cairo_surface_flush(frame);
}

void draw_color(cairo_t *cr, uint32_t rgb) {
    cairo_set_source_rgb(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0);
}

void draw_snap(cairo_t *cr, double *x, double *y) {
    cairo_user_to_device(cr, x, y);
    *x = round(*x);
    *y = round(*y);
    cairo_device_to_user(cr, x, y);
}

void draw_outline(cairo_t *cr, struct box box, double radius) {
    double left = box.x, top = box.y, right = box.x + box.width, bottom = box.y + box.height;

    draw_snap(cr, &left, &top);
    draw_snap(cr, &right, &bottom);
    radius = MIN(radius, MIN(right - left, bottom - top) / 2);
    cairo_new_path(cr);
    cairo_arc(cr, right - radius, top + radius, radius, -M_PI_2, 0);
    cairo_arc(cr, right - radius, bottom - radius, radius, 0, M_PI_2);
    cairo_arc(cr, left + radius, bottom - radius, radius, M_PI_2, M_PI);
    cairo_arc(cr, left + radius, top + radius, radius, M_PI, M_PI + M_PI_2);
    cairo_close_path(cr);
}

void draw_box(cairo_t *cr, struct box box, double radius, uint32_t rgb) {
    draw_outline(cr, box, radius);
    draw_color(cr, rgb);
    cairo_fill(cr);
}

void draw_panel(cairo_t *cr, struct box box) {
    draw_box(cr, box_grown(box, PANEL_MARGIN), PANEL_RADIUS + PANEL_MARGIN, 0x000000);
    draw_box(cr, box, PANEL_RADIUS, COLOR_EDGE);
    draw_box(cr, box_grown(box, -1), PANEL_RADIUS - 1, COLOR_PANEL);
}

void draw_font(cairo_t *cr, enum font font, uint32_t rgb) {
    cairo_font_options_t *options = cairo_font_options_create();

    /* A tube has no sub-pixels, and at 240 lines every stem has to fall on a pixel. */
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_FULL);
    cairo_set_font_options(cr, options);
    cairo_font_options_destroy(options);

    cairo_select_font_face(cr, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           font == FONT_TITLE ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cr, font == FONT_SMALL ? 9 : 11);
    draw_color(cr, rgb);
}

static size_t character_size(unsigned char lead) {
    return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/* Text from D-Bus is valid UTF-8, but a buffer may have cut its last character, and one bad string
 * would stop cairo for the whole frame. Control characters become spaces. */
static size_t copy_printable(char line[TEXT_SIZE], const char *text, size_t length) {
    size_t used = 0;

    length = MIN(length, TEXT_SIZE - sizeof(ELLIPSIS));
    while (used < length && used + character_size(text[used]) <= length)
        used += character_size(text[used]);
    for (size_t i = 0; i < used; i++)
        line[i] = (unsigned char)text[i] < ' ' ? ' ' : text[i];
    line[used] = '\0';
    return used;
}

static double width_of(cairo_t *cr, const char *text, size_t length) {
    char line[TEXT_SIZE];
    cairo_text_extents_t extents;

    copy_printable(line, text, length);
    cairo_text_extents(cr, line, &extents);
    return extents.x_advance;
}

double draw_text_width(cairo_t *cr, const char *text) {
    return width_of(cr, text, strlen(text));
}

static double show(cairo_t *cr, struct box box, enum align align, const char *text, size_t length) {
    char line[TEXT_SIZE];
    cairo_text_extents_t capital;
    size_t used = copy_printable(line, text, length);
    double width, x, y;

    while ((width = draw_text_width(cr, line)) > box.width && used > 0) {
        used = copy_printable(line, text, used - 1);
        memcpy(line + used, ELLIPSIS, sizeof(ELLIPSIS));
    }
    cairo_text_extents(cr, "H", &capital);
    x = box.x + (box.width - width) * align / 2;
    y = box.y + (box.height + capital.height) / 2;
    draw_snap(cr, &x, &y);
    cairo_move_to(cr, x, y);
    cairo_show_text(cr, line);
    cairo_new_path(cr);
    return width;
}

double draw_text(cairo_t *cr, struct box box, enum align align, const char *text) {
    return show(cr, box, align, text, strlen(text));
}

/* As many whole words as fit, and at least one. */
static size_t line_length(cairo_t *cr, double width, const char *text) {
    size_t length = strcspn(text, " \n");

    while (text[length] == ' ') {
        size_t longer = length + 1 + strcspn(text + length + 1, " \n");

        if (width_of(cr, text, longer) > width)
            break;
        length = longer;
    }
    return length;
}

static int wrap(cairo_t *cr, struct box line, int max_lines, const char *text, bool visible) {
    int lines = 0;

    while (*text && lines < max_lines) {
        size_t length = ++lines == max_lines ? strlen(text) : line_length(cr, line.width, text);

        if (visible)
            show(cr, line, ALIGN_LEFT, text, length);
        line.y += line.height;
        text += length + strspn(text + length, " \n");
    }
    return lines;
}

int draw_paragraph(cairo_t *cr, struct box line, int max_lines, const char *text) {
    return wrap(cr, line, max_lines, text, true);
}

int draw_count_lines(cairo_t *cr, double width, int max_lines, const char *text) {
    return wrap(cr, (struct box){.width = width}, max_lines, text, false);
}
