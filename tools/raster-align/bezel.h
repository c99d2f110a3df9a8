/* Finds the bezel's opening around a grid. All places are in the image's pixels. */
#pragma once

#include "face.h"
#include "rays.h"

/* False if a side cannot be made out. */
bool bezel_find(const struct image *image, const struct grid *grid, const struct lit_area *area,
                struct face *ret);

/* From corners that someone gave. It follows the curves of the sides, if it sees them there. */
struct face bezel_at_corners(const struct image *image, const struct grid *grid,
                             const struct lit_area *area, const point corners[CORNERS]);
