/* Draws a pattern as the simulated tube shows it. */
#pragma once

#include "tube.h"
#include "util.h"

#include <cairo.h>

#define PREVIEW_BEZEL 0.035 /* its width, as a share of the face's height */

/* The 4:3 face of the largest tube that fits in `area`, on whole pixels. */
struct box preview_face(struct box area);

/* Draws the bezel around `face`, and `picture` (RGB24, of any size) on it. */
void preview_draw(cairo_t *cr, struct box face, const struct tube *tube, cairo_surface_t *picture);
