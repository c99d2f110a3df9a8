/* The faults of a picture, in a technician's terms. */
#pragma once

#include "sight.h"
#include "surface.h"

#define FIGURES 12

struct figure {
    const char *key, *label;
    double percent;     /* NAN if the photo cannot tell */
    const char *advice; /* NULL if it is good enough */
};

/* To one decimal, and never -0.0. */
static inline double figure_rounded(const struct figure *figure) {
    return round(10 * figure->percent) / 10 + 0.0;
}

struct measurement {
    struct figure figures[FIGURES];
    struct surface ideal; /* an even grid in the picture's place */
    const char *note;     /* what limits the figures, or NULL */
};

/* `cells` is 0 if it is not known. `fill` is the share of the opening that the grid should span. */
int measure(struct sight *sight, point cells, double fill, struct measurement *ret,
            struct failure *failure);
