/* Finds the bezel's opening around a grid. All places are in the image's pixels. */
#pragma once

#include "face.h"
#include "image.h"

#define LINE_ENDS_MAX 1024

/* Where the pattern's lines ended, in each photo so far. The opening holds them all. */
struct lit_area {
    int photos, counts[SIDES];
    point ends[SIDES][LINE_ENDS_MAX];
};

void lit_area_add(struct lit_area *area, const struct image *image, const struct grid *grid);

/* False if a side cannot be made out. */
bool bezel_find(const struct image *image, const struct grid *grid, const struct lit_area *area,
                struct face *ret);

/* From corners that someone gave. It follows the curves of the sides, if it sees them there. */
struct face bezel_at_corners(const struct image *image, const struct grid *grid,
                             const struct lit_area *area, const point corners[CORNERS]);
