/*
 * A smooth function from a crossing's column and row to a point: where the crossing is, or how far
 * a control moves it. It evens out noise, and stands in for crossings that cannot be seen.
 */
#pragma once

#include "grid.h"

#define SURFACE_TERMS 28

enum surface_kind {
    SURFACE_FLAT,     /* evenly spaced straight lines */
    SURFACE_MOVEMENT, /* what a deflection circuit can do */
    SURFACE_PICTURE,  /* that, and the faults of a yoke */
};

struct surface {
    point cells; /* of the pattern; over them, the terms' variables run from -1 to 1 */
    point terms[SURFACE_TERMS];
};

/* Evenly spaced lines, of which the outer ones meet at `-corner` and `corner`. */
struct surface surface_even(point cells, point corner);

/* For a pattern of so many cells, numbered from 0. It ignores crossings that are far out of line.
 */
struct surface surface_fit(const struct grid *grid, point cells, enum surface_kind kind);

point surface_at(const struct surface *surface, point numbers);
void surface_scale(struct surface *surface, double factor);

/* Both must be for one pattern. */
void surface_add(struct surface *surface, const struct surface *other, double factor);

/* Follows grid_renumber(). Only for a movement. */
void surface_renumber(struct surface *surface, point by);

/* The farthest that it gets from 0 within the pattern. */
double surface_reach(const struct surface *surface);
