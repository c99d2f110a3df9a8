/* What every file of raster-align uses: points, and failures with a text for people. */
#pragma once

#include <complex.h>
#include <errno.h>
#include <math.h>

#include "../raster-osd/util.h"

/* A complex number, so that points add and scale as they stand. x runs right, and y down. */
typedef double complex point;

#define POINT(x, y) __builtin_complex((double)(x), (double)(y))
#define X(p) creal(p)
#define Y(p) cimag(p)

static inline double length(point p) {
    return sqrt(X(p) * X(p) + Y(p) * Y(p));
}

static inline double dot(point a, point b) {
    return X(a) * X(b) + Y(a) * Y(b);
}

/* Positive if `b` points clockwise from `a`. */
static inline double cross(point a, point b) {
    return X(a) * Y(b) - Y(a) * X(b);
}

static inline point stretched(point p, point by) {
    return POINT(X(p) * X(by), Y(p) * Y(by));
}

enum side {
    LEFT,
    RIGHT,
    TOP,
    BOTTOM,
    SIDES
};

/* One step toward that side. */
static inline point toward(enum side side) {
    return POINT((side == RIGHT) - (side == LEFT), (side == BOTTOM) - (side == TOP));
}

static inline enum side opposite(enum side side) {
    return side ^ 1;
}

/* Sorts `values`. 0 if there are none. */
double median(double *values, int count);

/* Why something failed, and what to try. */
struct failure {
    char text[640];
};

/* Returns `code`, a negative errno. The arguments may include the failure's earlier text. */
__attribute__((format(printf, 3, 4))) int fail(struct failure *failure, int code,
                                               const char *format, ...);

static inline int fail_memory(struct failure *failure) {
    COPY_TEXT(failure->text, "There is not enough memory.");
    return -ENOMEM;
}
