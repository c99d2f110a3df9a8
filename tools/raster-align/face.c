#include "face.h"

#include "surface.h"

/* If opposite sides bow outward by more, the opening has that shape. Less is the lens's doing. */
#define LENS_BOW_MAX 0.025

/* A photo from aside shortens a side by a few percent, so a usual shape is taken to be exact. */
static double aspect_of(const point corners[CORNERS]) {
    static const double usual[] = {4.0 / 3, 16.0 / 9, 3.0 / 4, 9.0 / 16};
    double seen = (length(corners[1] - corners[0]) + length(corners[2] - corners[3])) /
                  (length(corners[3] - corners[0]) + length(corners[2] - corners[1]));

    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (fabs(log(seen / usual[i])) < 0.13)
            return usual[i];
    return seen;
}

struct face face_new(const point corners[CORNERS], const double bows[SIDES]) {
    struct face face = {perspective_of_corners(corners),
                        .half = POINT(0.5, 0.5 / aspect_of(corners))};
    point both;

    if (!bows)
        return face;
    memcpy(face.bows, bows, sizeof(face.bows));
    both = POINT(bows[LEFT] + bows[RIGHT], bows[TOP] + bows[BOTTOM]) / 2;
    if (fabs(X(both) + Y(both)) / 2 > LENS_BOW_MAX) {
        /* The picture is to be straight all the same: take the rectangle that touches the sides. */
        point wider[CORNERS];

        for (int i = 0; i < CORNERS; i++)
            wider[i] = perspective_to_image(&face.perspective,
                                            stretched(square_corner(i), POINT(1, 1) + both));
        face.perspective = perspective_of_corners(wider);
        for (enum side side = 0; side < SIDES; side++)
            face.bows[side] -= fabs(X(toward(side))) * X(both) + fabs(Y(toward(side))) * Y(both);
    }
    return face;
}

struct face face_of_grid(const struct grid *grid) {
    struct perspective perspective = perspective_of_grid(grid);
    point corners[CORNERS];

    for (int i = 0; i < CORNERS; i++)
        corners[i] = perspective_to_image(&perspective, square_corner(i));
    return face_new(corners, NULL);
}

/*
 * A curved face stands out from the plane of its corners. Seen from aside, each point is shifted in
 * proportion to its height, and seen from near, it is spread outward too, as by a wide lens. The
 * bows of the sides tell how much of each there is, if the face is part of a sphere.
 */
static point bulge_shift(const struct face *face, point in_square) {
    double wide = pow(X(face->half), 2), tall = pow(Y(face->half), 2);
    double x = X(in_square), y = Y(in_square), height = wide * (1 - x * x) + tall * (1 - y * y);
    const double *bows = face->bows;

    return POINT((bows[RIGHT] * (x + 1) + bows[LEFT] * (x - 1)) / tall,
                 (bows[BOTTOM] * (y + 1) + bows[TOP] * (y - 1)) / wide) *
           height / 2;
}

point face_to_image(const struct face *face, point on_face) {
    point in_square = POINT(X(on_face) / X(face->half), Y(on_face) / Y(face->half));

    return perspective_to_image(&face->perspective, in_square + bulge_shift(face, in_square));
}

point face_from_image(const struct face *face, point in_image) {
    point seen = perspective_to_square(&face->perspective, in_image), in_square = seen;

    for (int i = 0; i < 6; i++)
        in_square = seen - bulge_shift(face, in_square);
    return stretched(in_square, face->half);
}

double face_room(const struct face *face, point on_face, enum side side) {
    return fabs(dot(face->half, toward(side))) - dot(on_face, toward(side));
}

void face_drop_cut_crossings(const struct face *face, struct grid *grid) {
    struct surface flat;
    double cell;
    int kept = 0;

    flat = surface_fit(grid, POINT(2, 2), SURFACE_FLAT);
    cell = length(surface_at(&flat, 1) - surface_at(&flat, 0));

    FOREACH_CROSSING(c, grid) {
        bool clear = true;

        for (enum side side = 0; side < SIDES; side++) {
            double room = face_room(face, c->at, side) / cell;

            clear = clear && room > 0.75 * c->line_width;
            if (room < 0.4) /* an arm could not be seen here, so it may well be there */
                c->arms |= 1U << side;
        }
        if (clear)
            grid->crossings[kept++] = *c;
    }
    grid->count = kept;
}
