/* Draws the menu. Its units are the pixels of a 320 by 240 screen; the caller scales them. */
#pragma once

#include <cairo.h>

#include "menu.h"

#define MENU_WIDTH 248

/* Inside `area`, less `taken` at its top, with as many rows as fit. */
void menu_draw(cairo_t *cr, const struct menu *menu, struct box area, double taken);
