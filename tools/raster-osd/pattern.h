/* Test patterns. */
#pragma once

#include <cairo.h>

enum pattern {
    PATTERN_CROSSHATCH,
    PATTERN_DOTS,
    PATTERN_MOIRE,
    PATTERN_BARS,
    PATTERN_WHITE,
    PATTERN_BLACK,
    PATTERNS,
    PATTERN_NONE = PATTERNS, /* an overlay's: the picture shows */
};

const char *pattern_name(enum pattern pattern);
const char *pattern_label(enum pattern pattern);
int pattern_find(const char *name); /* or -ENOENT */

/* Fills `width` by `height` pixels. */
void pattern_draw(cairo_t *cr, enum pattern pattern, int width, int height);
