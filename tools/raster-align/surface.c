#include "surface.h"

#include "equations.h"

#define ROUNDS 3
#define OUTLIER_FACTOR 5   /* times the median distance */
#define OUTLIER_MIN 0.0003 /* of the screen's width */

/* The powers of the column and of the row in each term. Each kind takes the first so many. */
static const struct {
    int across, down;
} powers[SURFACE_TERMS] = {
    {0, 0}, {1, 0}, {0, 1},

    {1, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {0, 4}, {1, 4}, {2, 0}, {3, 0}, {2, 1}, {2, 2},

    {3, 1}, {3, 2}, {2, 3}, {3, 3}, {4, 0}, {4, 1}, {4, 2}, {2, 4}, {3, 4}, {5, 0}, {0, 5},
    {1, 5}, {0, 6}, {1, 6},
};

static const int terms_of[] = {[SURFACE_FLAT] = 3, [SURFACE_MOVEMENT] = 14, [SURFACE_PICTURE] = 28};

static void factors_at(const struct surface *surface, point numbers, double ret[SURFACE_TERMS]) {
    double across[7] = {1}, down[7] = {1};

    for (int i = 1; i < 7; i++) {
        across[i] = across[i - 1] * (2 * X(numbers) / X(surface->cells) - 1);
        down[i] = down[i - 1] * (2 * Y(numbers) / Y(surface->cells) - 1);
    }
    for (int i = 0; i < SURFACE_TERMS; i++)
        ret[i] = across[powers[i].across] * down[powers[i].down];
}

point surface_at(const struct surface *surface, point numbers) {
    double factors[SURFACE_TERMS];
    point sum = 0;

    factors_at(surface, numbers, factors);
    for (int i = 0; i < SURFACE_TERMS; i++)
        sum += surface->terms[i] * factors[i];
    return sum;
}

void surface_scale(struct surface *surface, double factor) {
    for (int i = 0; i < SURFACE_TERMS; i++)
        surface->terms[i] *= factor;
}

void surface_add(struct surface *surface, const struct surface *other, double factor) {
    for (int i = 0; i < SURFACE_TERMS; i++)
        surface->terms[i] += other->terms[i] * factor;
}

double surface_reach(const struct surface *surface) {
    double reach = 0;

    for (int row = 0; row <= 4; row++)
        for (int column = 0; column <= 4; column++)
            reach = fmax(reach, length(surface_at(
                                    surface, stretched(POINT(column, row), surface->cells) / 4)));
    return reach;
}

/* High powers are held back, or they would run wild beyond the lines that were seen. */
static double damping_of(int term) {
    int degree = powers[term].across + powers[term].down;

    return degree < 2 ? 0 : term < terms_of[SURFACE_MOVEMENT] ? 0.002 : 0.01 * degree;
}

static void fit_weighted(struct surface *surface, const struct grid *grid, int terms,
                         const double *weights) {
    struct equations xs = {terms}, ys = {terms};
    double x[SURFACE_TERMS], y[SURFACE_TERMS];

    for (int i = 0; i < grid->count; i++) {
        double factors[SURFACE_TERMS];

        factors_at(surface, crossing_numbers(&grid->crossings[i]), factors);
        equations_add(&xs, factors, X(grid->crossings[i].at), weights[i]);
        equations_add(&ys, factors, Y(grid->crossings[i].at), weights[i]);
    }
    for (int i = 0; i < terms; i++) {
        equations_damp(&xs, i, damping_of(i));
        equations_damp(&ys, i, damping_of(i));
    }
    equations_solve(&xs, x);
    equations_solve(&ys, y);
    for (int i = 0; i < terms; i++)
        surface->terms[i] = POINT(x[i], y[i]);
}

struct surface surface_fit(const struct grid *grid, point cells, enum surface_kind kind) {
    double weights[CROSSINGS_MAX], distances[CROSSINGS_MAX], sorted[CROSSINGS_MAX];
    struct surface surface = {cells};

    for (int i = 0; i < grid->count; i++)
        weights[i] = 1;
    for (int round = 1;; round++) {
        double limit;

        fit_weighted(&surface, grid, terms_of[kind], weights);
        if (round == ROUNDS)
            return surface;
        for (int i = 0; i < grid->count; i++)
            distances[i] = sorted[i] =
                length(surface_at(&surface, crossing_numbers(&grid->crossings[i])) -
                       grid->crossings[i].at);
        limit = fmax(OUTLIER_FACTOR * median(sorted, grid->count), OUTLIER_MIN);
        for (int i = 0; i < grid->count; i++)
            weights[i] = 1 / (1 + pow(distances[i] / limit, 2));
    }
}

void surface_renumber(struct surface *surface, point by) {
    struct grid samples = {0};

    for (int row = 0; row <= Y(surface->cells); row++)
        for (int column = 0; column <= X(surface->cells); column++)
            samples.crossings[samples.count++] =
                (struct crossing){surface_at(surface, POINT(column, row) - by), column, row};
    *surface = surface_fit(&samples, surface->cells, SURFACE_MOVEMENT);
}

struct surface surface_even(point cells, point corner) {
    return (struct surface){cells, {0, POINT(X(corner), 0), POINT(0, Y(corner))}};
}
