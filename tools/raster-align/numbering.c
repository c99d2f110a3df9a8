#include "numbering.h"

#define SIZE_OFF_MAX 1.45 /* a grid that is so much too large or small is another grid */

/* The way to the next column and to the next row, in the middle of a pattern. */
static void cell_of(const struct surface *surface, point *right, point *down) {
    point middle = surface->cells / 2, at = surface_at(surface, middle);

    *right = surface_at(surface, middle + POINT(1, 0)) - at;
    *down = surface_at(surface, middle + POINT(0, 1)) - at;
}

void numbering_follow(struct grid *grid, const struct surface *expected) {
    double across[CROSSINGS_MAX], downward[CROSSINGS_MAX];
    point right, down;

    cell_of(expected, &right, &down);
    for (int pass = 0; pass < 3; pass++) {
        for (int i = 0; i < grid->count; i++) {
            const struct crossing *c = &grid->crossings[i];
            point off = c->at - surface_at(expected, crossing_numbers(c));

            across[i] = CLAMP(cross(off, down) / cross(right, down), -CELLS_MAX, CELLS_MAX);
            downward[i] = CLAMP(cross(right, off) / cross(right, down), -CELLS_MAX, CELLS_MAX);
        }
        grid_renumber(
            grid, POINT(round(median(across, grid->count)), round(median(downward, grid->count))));
    }
}

/* For the columns if `low` is the left, and for the rows if it is the top. */
static bool anchor_lines(const struct grid *grid, enum side low, int cells, int *shift,
                         bool *sure) {
    int first = grid_outer_line(grid, low), last = grid_outer_line(grid, opposite(low));
    bool starts = grid_is_closed(grid, low), ends = grid_is_closed(grid, opposite(low));

    *sure = starts || ends || last - first == cells;
    *shift = starts ? -first : ends ? cells - last : CLAMP(0, -first, cells - last);
    return last - first == cells || (last - first < cells && !(starts && ends));
}

int numbering_anchor(struct grid *grid, point cells, struct numbering *ret,
                     struct failure *failure) {
    int across, down;

    if (!anchor_lines(grid, LEFT, (int)X(cells), &across, &ret->sure_across) ||
        !anchor_lines(grid, TOP, (int)Y(cells), &down, &ret->sure_down))
        return fail(failure, -ENOENT,
                    "The photo shows a grid of %.0fx%.0f cells, not %.0fx%.0f. Count the cells "
                    "between the outer lines, and give them with --grid. If the bezel hides the "
                    "rest, give --corners.",
                    X(grid_cells(grid)), Y(grid_cells(grid)), X(cells), Y(cells));
    ret->shift = POINT(across, down);
    grid_renumber(grid, ret->shift);
    return 0;
}

point numbering_turn(const struct grid *grid, const struct face *face, point cells) {
    struct surface flat = surface_fit(grid, cells, SURFACE_FLAT);
    double given = X(cells) / Y(cells), seen;
    point right, down;

    cell_of(&flat, &right, &down);
    seen = X(face->half) / length(right) / (Y(face->half) / length(down));
    return fabs(log(seen * given)) + 0.15 < fabs(log(seen / given)) ? POINT(Y(cells), X(cells))
                                                                    : cells;
}

int numbering_check_size(const struct grid *grid, const struct face *face, point cells, double fill,
                         struct failure *failure) {
    struct surface flat = surface_fit(grid, cells, SURFACE_FLAT);
    point span = surface_at(&flat, cells) - surface_at(&flat, 0), half = face->half;
    double wide = X(span) / X(half) / 2, tall = Y(span) / Y(half) / 2;

    if (fabs(log(wide / fill)) < log(SIZE_OFF_MAX) && fabs(log(tall / fill)) < log(SIZE_OFF_MAX))
        return 0;
    return fail(
        failure, -ENOENT,
        "A grid of %.0fx%.0f such cells spans %.0f %% of the opening's width and %.0f %% of "
        "its height, and should span %.0f %%. Check --grid, --fill and --corners, or set the "
        "size roughly by hand.",
        X(cells), Y(cells), 100 * wide, 100 * tall, 100 * fill);
}
