/* How a camera sees a flat square that runs from -1 to 1 both ways: a homography. */
#pragma once

#include "grid.h"

#define CORNERS 4 /* clockwise from the top left */

struct perspective {
    point origin, right, down; /* in the image */
    point depth;               /* how much further away each step right, and down, is */
};

point square_corner(int corner);

struct perspective perspective_of_corners(const point corners[CORNERS]);

/* The one that fits best, if the square's sides are the grid's outer lines. */
struct perspective perspective_of_grid(const struct grid *grid);

point perspective_to_image(const struct perspective *perspective, point in_square);
point perspective_to_square(const struct perspective *perspective, point in_image);
