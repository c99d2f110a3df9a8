/* The crossings of a crosshatch, each with the numbers of its two lines. */
#pragma once

#include "base.h"

#define CELLS_MIN 4
#define CELLS_MAX 64
#define CROSSINGS_MAX ((CELLS_MAX + 1) * (CELLS_MAX + 1))

struct crossing {
    point at;
    int column, row;
    unsigned arms;     /* a bit for each side to which a line leaves it */
    double contrast;   /* of those lines, in grey levels */
    double line_width; /* as a share of a cell */
};

/* In reading order. Some crossings may be missing. */
struct grid {
    int count;
    struct crossing crossings[CROSSINGS_MAX];
};

#define FOREACH_CROSSING(c, grid) \
    for (__auto_type(c) = (grid)->crossings; (c) < (grid)->crossings + (grid)->count; (c)++)

static inline bool crossing_has_arm(const struct crossing *crossing, enum side side) {
    return crossing->arms & 1U << side;
}

/* Its column and row. */
static inline point crossing_numbers(const struct crossing *crossing) {
    return POINT(crossing->column, crossing->row);
}

/* Its column for the left or the right, and its row for the top or the bottom. */
static inline int crossing_line(const struct crossing *crossing, enum side side) {
    return side == LEFT || side == RIGHT ? crossing->column : crossing->row;
}

void grid_sort(struct grid *grid);
const struct crossing *grid_find(const struct grid *grid, point numbers); /* or NULL */

/* The number of the outermost line on that side. */
int grid_outer_line(const struct grid *grid, enum side side);
point grid_first(const struct grid *grid); /* the leftmost column and the top row */
point grid_cells(const struct grid *grid); /* between the outermost lines, across and down */

/* Whether most of the lines that meet the outermost one on that side end there. */
bool grid_is_closed(const struct grid *grid, enum side side);

void grid_renumber(struct grid *grid, point by);

/* Drops outer lines that have too few crossings to be believed, or less than that share of theirs.
 * Returns whether a grid is left. */
bool grid_trim(struct grid *grid, double share);
