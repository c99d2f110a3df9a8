/* Linear least squares on MINPACK. Equations are added one by one, and take no further memory. */
#pragma once

#include "base.h"

#define UNKNOWNS_MAX 32

struct equations {
    int unknowns;
    double triangle[UNKNOWNS_MAX * UNKNOWNS_MAX], values[UNKNOWNS_MAX]; /* R and Qᵀb */
};

/* Asks that the sum of factors[i] times unknown i be `value`. `weight` scales the error. */
void equations_add(struct equations *equations, const double *factors, double value, double weight);

/* Asks that one unknown be 0. This keeps it small where the other equations say little. */
void equations_damp(struct equations *equations, int unknown, double weight);

void equations_solve(const struct equations *equations, double *ret);

/* With each unknown from low[i] to high[i]. */
void equations_solve_within(const struct equations *equations, const double *low,
                            const double *high, double *ret);
