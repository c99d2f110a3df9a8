#include "grid.h"

#define LINE_CROSSINGS_MIN 3

static int in_reading_order(const void *a, const void *b) {
    const struct crossing *first = a, *second = b;

    return first->row != second->row ? first->row - second->row : first->column - second->column;
}

void grid_sort(struct grid *grid) {
    qsort(grid->crossings, grid->count, sizeof(*grid->crossings), in_reading_order);
}

const struct crossing *grid_find(const struct grid *grid, point numbers) {
    struct crossing key = {.column = (int)X(numbers), .row = (int)Y(numbers)};

    return bsearch(&key, grid->crossings, grid->count, sizeof(key), in_reading_order);
}

int grid_outer_line(const struct grid *grid, enum side side) {
    int outer = grid->count > 0 ? crossing_line(grid->crossings, side) : 0;

    FOREACH_CROSSING(c, grid)
        outer = side == LEFT || side == TOP ? MIN(outer, crossing_line(c, side))
                                            : MAX(outer, crossing_line(c, side));
    return outer;
}

point grid_first(const struct grid *grid) {
    return POINT(grid_outer_line(grid, LEFT), grid_outer_line(grid, TOP));
}

point grid_cells(const struct grid *grid) {
    return POINT(grid_outer_line(grid, RIGHT), grid_outer_line(grid, BOTTOM)) - grid_first(grid);
}

bool grid_is_closed(const struct grid *grid, enum side side) {
    int line = grid_outer_line(grid, side), votes = 0;

    FOREACH_CROSSING(c, grid)
        if (crossing_line(c, side) == line)
            votes += crossing_has_arm(c, side) ? -1 : 1;
    return votes > 0;
}

void grid_renumber(struct grid *grid, point by) {
    FOREACH_CROSSING(c, grid) {
        c->column += (int)X(by);
        c->row += (int)Y(by);
    }
}

static bool trim_side(struct grid *grid, enum side side, double share) {
    double whole = 1 + (side == LEFT || side == RIGHT ? Y(grid_cells(grid)) : X(grid_cells(grid)));
    int line = grid_outer_line(grid, side), on_line = 0, kept = 0;

    FOREACH_CROSSING(c, grid)
        on_line += crossing_line(c, side) == line;
    if (on_line == 0 || on_line >= fmax(LINE_CROSSINGS_MIN, share * whole))
        return false;
    FOREACH_CROSSING(c, grid)
        if (crossing_line(c, side) != line)
            grid->crossings[kept++] = *c;
    grid->count = kept;
    return true;
}

bool grid_trim(struct grid *grid, double share) {
    point cells;

    while (trim_side(grid, LEFT, share) || trim_side(grid, RIGHT, share) ||
           trim_side(grid, TOP, share) || trim_side(grid, BOTTOM, share))
        continue;
    cells = grid_cells(grid);
    return MIN(X(cells), Y(cells)) >= CELLS_MIN &&
           grid->count >= (X(cells) + 1) * (Y(cells) + 1) / 2;
}
