/* Lays out a whole frame: the pattern or the tube, the banner and the menu. */
#pragma once

#include "app.h"

/* What was last drawn behind the menu, which seldom changes. Starts as zero. */
struct scene {
    cairo_surface_t *upright_image, *pattern_image, *tube_image;
    enum pattern pattern;
    unsigned tube_changes;
    struct box face;
};

void scene_release(struct scene *scene); /* leaves it as it started */

/* An overlay's `frame` needs alpha. Failures are reported on standard error. */
int scene_draw(struct scene *scene, const struct app *app, cairo_surface_t *frame);
