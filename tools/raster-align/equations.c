#include "equations.h"

#include <cminpack.h>

#define CELL(equations, row, column) (equations)->triangle[(column)*UNKNOWNS_MAX + (row)]

void equations_add(struct equations *equations, const double *factors, double value,
                   double weight) {
    double row[UNKNOWNS_MAX], cosines[UNKNOWNS_MAX], sines[UNKNOWNS_MAX];

    for (int i = 0; i < equations->unknowns; i++)
        row[i] = factors[i] * weight;
    value *= weight;
    rwupdt(equations->unknowns, equations->triangle, UNKNOWNS_MAX, row, equations->values, &value,
           cosines, sines);
}

void equations_damp(struct equations *equations, int unknown, double weight) {
    double factors[UNKNOWNS_MAX] = {0};

    factors[unknown] = 1;
    equations_add(equations, factors, 0, weight);
}

void equations_solve(const struct equations *equations, double *ret) {
    double damping[UNKNOWNS_MAX], diagonal[UNKNOWNS_MAX], scratch[UNKNOWNS_MAX];
    struct equations copy = *equations;
    int order[UNKNOWNS_MAX];

    for (int i = 0; i < copy.unknowns; i++) {
        order[i] = i + 1;
        damping[i] = 1e-12; /* an unknown that no equation names comes out as 0 */
    }
    qrsolv(copy.unknowns, copy.triangle, UNKNOWNS_MAX, order, damping, copy.values, ret, diagonal,
           scratch);
}

/* The best values for the other unknowns, while those that are `held` stay as in `now`. */
static void solve_others(const struct equations *equations, const bool *held, const double *now,
                         double *ret) {
    struct equations rest = {equations->unknowns};

    for (int row = 0; row < rest.unknowns; row++) {
        double factors[UNKNOWNS_MAX] = {0}, value = equations->values[row];

        for (int i = row; i < rest.unknowns; i++) {
            if (held[i])
                value -= CELL(equations, row, i) * now[i];
            else
                factors[i] = CELL(equations, row, i);
        }
        equations_add(&rest, factors, value, 1);
    }
    equations_solve(&rest, ret);
    for (int i = 0; i < rest.unknowns; i++)
        if (held[i])
            ret[i] = now[i];
}

/* Moves `now` toward `wanted` until an unknown meets a bound. Returns that one, or -1. */
static int advance(int unknowns, const double *low, const double *high, const double *wanted,
                   double *now) {
    double share = 1;
    int stopped = -1;

    for (int i = 0; i < unknowns; i++) {
        double allowed = CLAMP(wanted[i], low[i], high[i]);

        if (allowed != wanted[i] && (allowed - now[i]) / (wanted[i] - now[i]) < share) {
            share = (allowed - now[i]) / (wanted[i] - now[i]);
            stopped = i;
        }
    }
    for (int i = 0; i < unknowns; i++)
        now[i] = CLAMP(now[i] + share * (wanted[i] - now[i]), low[i], high[i]);
    return stopped;
}

/* The held unknown that would gain most by leaving its bound, or -1. */
static int most_hindered(const struct equations *equations, const double *low, const double *high,
                         const bool *held, const double *now) {
    double downhill[UNKNOWNS_MAX] = {0}, steepest = 1e-15;
    int found = -1;

    for (int row = 0; row < equations->unknowns; row++) {
        double error = equations->values[row];

        for (int i = row; i < equations->unknowns; i++)
            error -= CELL(equations, row, i) * now[i];
        for (int i = row; i < equations->unknowns; i++)
            downhill[i] += CELL(equations, row, i) * error;
    }
    for (int i = 0; i < equations->unknowns; i++) {
        double inward = now[i] - low[i] < high[i] - now[i] ? downhill[i] : -downhill[i];

        if (held[i] && low[i] < high[i] && inward > steepest) {
            steepest = inward;
            found = i;
        }
    }
    return found;
}

/* MINPACK knows no bounds, so unknowns are held at them and let go in turn: an active set. */
void equations_solve_within(const struct equations *equations, const double *low,
                            const double *high, double *ret) {
    bool held[UNKNOWNS_MAX] = {0};

    for (int i = 0; i < equations->unknowns; i++) {
        ret[i] = CLAMP(0, low[i], high[i]);
        held[i] = low[i] == high[i];
    }
    for (int round = 0; round < 4 * UNKNOWNS_MAX; round++) {
        double wanted[UNKNOWNS_MAX];
        int changed;

        solve_others(equations, held, ret, wanted);
        changed = advance(equations->unknowns, low, high, wanted, ret);
        if (changed < 0)
            changed = most_hindered(equations, low, high, held, ret);
        if (changed < 0)
            return;
        held[changed] = !held[changed];
    }
}
