/*
 * The tube's face, as far as the bezel's opening shows it, and where it lies in a photo.
 * On the face, 0 is the middle and the unit is the opening's width.
 */
#pragma once

#include "perspective.h"

struct face {
    struct perspective perspective; /* of the opening's corners */
    double bows[SIDES];             /* how far each side's middle seems to lie beyond them */
    point half;                     /* the lower right corner, on the face */
};

/* `bows` are in halves of the opening's width or height, and may be NULL. */
struct face face_new(const point corners[CORNERS], const double bows[SIDES]);

/* For a photo with no bezel in it: the grid's outer lines stand in for the opening. */
struct face face_of_grid(const struct grid *grid);

point face_to_image(const struct face *face, point on_face);
point face_from_image(const struct face *face, point in_image);

/* How far inside that side of the opening a point of the face is. */
double face_room(const struct face *face, point on_face, enum side side);

/* Of a grid on the face. A line that the bezel cuts seems to lie further in than it does. */
void face_drop_cut_crossings(const struct face *face, struct grid *grid);
