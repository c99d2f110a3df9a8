/* Finds one crossing to a fraction of a pixel, from the lines that leave it. */
#pragma once

#include "grid.h"
#include "image.h"

/* Where a crossing should be. It is found up to a third of a cell away. */
struct guess {
    point at, right, down; /* the last two lead to the next crossings */
    double contrast;       /* of the lines nearby, or 0 */
};

/* Leaves the column and the row of `ret` alone. */
bool crossing_find(const struct image *image, struct guess guess, struct crossing *ret);

/* Whether a line leaves the guess toward `side`. */
bool crossing_sees_arm(const struct image *image, struct guess guess, enum side side);

/* Where the pattern's light ends beyond a crossing. `way` is one cell long. */
point crossing_line_end(const struct image *image, const struct crossing *crossing, point way);
