/* Finds the crosshatch in a photo. */
#pragma once

#include "grid.h"
#include "image.h"

/* In the image's pixels, row by row, numbered from 0. -ENOENT if there is none. */
int detect_grid(const struct image *image, struct grid *ret, struct failure *failure);
