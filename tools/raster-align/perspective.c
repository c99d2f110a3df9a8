#include "perspective.h"

#include "equations.h"

point square_corner(int corner) {
    return POINT(corner == 1 || corner == 2 ? 1 : -1, corner >= 2 ? 1 : -1);
}

static void add_pair(struct equations *equations, point in_square, point in_image) {
    double s = X(in_square), t = Y(in_square), x = X(in_image), y = Y(in_image);

    equations_add(equations, (double[]){1, 0, s, 0, t, 0, -s * x, -t * x}, x, 1);
    equations_add(equations, (double[]){0, 1, 0, s, 0, t, -s * y, -t * y}, y, 1);
}

static struct perspective solve(const struct equations *equations) {
    double h[8];

    equations_solve(equations, h);
    return (struct perspective){POINT(h[0], h[1]), POINT(h[2], h[3]), POINT(h[4], h[5]),
                                POINT(h[6], h[7])};
}

struct perspective perspective_of_corners(const point corners[CORNERS]) {
    struct equations equations = {8};

    for (int i = 0; i < CORNERS; i++)
        add_pair(&equations, square_corner(i), corners[i]);
    return solve(&equations);
}

struct perspective perspective_of_grid(const struct grid *grid) {
    point first = grid_first(grid), cells = grid_cells(grid);
    struct equations equations = {8};

    FOREACH_CROSSING(c, grid)
        add_pair(&equations,
                 stretched(crossing_numbers(c) - first, POINT(2 / X(cells), 2 / Y(cells))) -
                     POINT(1, 1),
                 c->at);
    return solve(&equations);
}

point perspective_to_image(const struct perspective *perspective, point in_square) {
    return (perspective->origin + perspective->right * X(in_square) +
            perspective->down * Y(in_square)) /
           (1 + dot(perspective->depth, in_square));
}

point perspective_to_square(const struct perspective *perspective, point in_image) {
    point right = perspective->right - in_image * X(perspective->depth);
    point down = perspective->down - in_image * Y(perspective->depth);
    point way = in_image - perspective->origin;

    return POINT(cross(way, down), cross(right, way)) / cross(right, down);
}
