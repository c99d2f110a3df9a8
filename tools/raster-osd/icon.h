/* Small line drawings, of what each control does and of the menu's other rows. */
#pragma once

#include <cairo.h>

#define ICON_WIDTH 17
#define ICON_HEIGHT 13

/* In the current colour, with its top left at x, y. An unknown name gets a slider. */
void icon_draw(cairo_t *cr, const char *name, double x, double y);
