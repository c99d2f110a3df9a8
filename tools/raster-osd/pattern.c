#include "pattern.h"

#include <errno.h>
#include <math.h>

#include "util.h"

#define ROWS 12

/* Lines cover whole pixels, so they are sharp at any size. */
struct grid {
    int width, height, columns, line;
};

static double grid_x(const struct grid *grid, int column) {
    return round((double)column * (grid->width - grid->line) / grid->columns);
}

static double grid_y(const struct grid *grid, int row) {
    return round((double)row * (grid->height - grid->line) / ROWS);
}

static void draw_safe_area(cairo_t *cr, const struct grid *grid, double share) {
    double x = round(grid->width * (1 - share) / 2) + grid->line / 2.0;
    double y = round(grid->height * (1 - share) / 2) + grid->line / 2.0;

    cairo_rectangle(cr, x, y, grid->width - 2 * x, grid->height - 2 * y);
    cairo_stroke(cr);
}

static void draw_circles(cairo_t *cr, const struct grid *grid) {
    double cell = (double)(grid->height - grid->line) / ROWS, half = grid->line / 2.0;

    cairo_arc(cr, grid->width / 2.0, grid->height / 2.0, 4 * cell, 0, 2 * M_PI);
    for (int corner = 0; corner < 4; corner++) {
        cairo_new_sub_path(cr);
        cairo_arc(cr, grid_x(grid, corner & 1 ? grid->columns - 3 : 3) + half,
                  grid_y(grid, corner & 2 ? ROWS - 3 : 3) + half, cell, 0, 2 * M_PI);
    }
    cairo_stroke(cr);
}

static void draw_crosshatch(cairo_t *cr, const struct grid *grid) {
    cairo_set_line_width(cr, grid->line);
    cairo_set_source_rgb(cr, 0.1, 0.6, 0.25);
    draw_safe_area(cr, grid, 0.9); /* action */
    cairo_set_source_rgb(cr, 0.7, 0.5, 0.05);
    draw_safe_area(cr, grid, 0.8); /* titles */

    cairo_set_source_rgb(cr, 1, 1, 1);
    for (int column = 0; column <= grid->columns; column++)
        cairo_rectangle(cr, grid_x(grid, column), 0, grid->line, grid->height);
    for (int row = 0; row <= ROWS; row++)
        cairo_rectangle(cr, 0, grid_y(grid, row), grid->width, grid->line);
    cairo_fill(cr);
    draw_circles(cr, grid);
}

static void draw_dots(cairo_t *cr, const struct grid *grid) {
    int grow = (grid->line + 1) / 2, size = grid->line + 2 * grow;

    for (int row = 0; row <= ROWS; row++)
        for (int column = 0; column <= grid->columns; column++)
            cairo_rectangle(cr, grid_x(grid, column) - grow, grid_y(grid, row) - grow, size, size);
    cairo_fill(cr);
}

/* Single pixels beat hardest against the shadow mask. Upright lines show H moiré, level lines
 * V moiré, and the chequers both. */
static void draw_moire(cairo_t *cr, const struct grid *grid) {
    int third = grid->width / 3;

    for (int x = 0; x < grid->width - third; x += 2) {
        cairo_rectangle(cr, x, 0, 1, grid->height);
        cairo_fill(cr);
    }
    cairo_set_operator(cr, CAIRO_OPERATOR_DIFFERENCE);
    for (int y = 0; y < grid->height; y += 2) {
        cairo_rectangle(cr, third, y, grid->width - third, 1);
        cairo_fill(cr);
    }
}

static void fill_part(cairo_t *cr, const struct grid *grid, int part, int parts, double top) {
    double left = round((double)part * grid->width / parts);

    cairo_rectangle(cr, left, top, round((part + 1.0) * grid->width / parts) - left,
                    grid->height - top);
    cairo_fill(cr);
}

/* 75 % bars in order of brightness, above a grey scale. */
static void draw_bars(cairo_t *cr, const struct grid *grid) {
    for (int bar = 0; bar < 8; bar++) {
        cairo_set_source_rgb(cr, bar & 2 ? 0 : 0.75, bar & 4 ? 0 : 0.75, bar & 1 ? 0 : 0.75);
        fill_part(cr, grid, bar, 8, 0);
    }
    for (int step = 0; step < 16; step++) {
        cairo_set_source_rgb(cr, step / 15.0, step / 15.0, step / 15.0);
        fill_part(cr, grid, step, 16, round(grid->height * 0.75));
    }
}

static void draw_white(cairo_t *cr, const struct grid *grid) {
    fill_part(cr, grid, 0, 1, 0);
}

static const struct {
    const char *name, *label;
    void (*draw)(cairo_t *cr, const struct grid *grid);
} patterns[PATTERNS] = {
    [PATTERN_CROSSHATCH] = {"crosshatch", "Crosshatch", draw_crosshatch},
    [PATTERN_DOTS] = {"dots", "Dots", draw_dots},
    [PATTERN_MOIRE] = {"moire", "Moiré", draw_moire},
    [PATTERN_BARS] = {"bars", "Colour bars", draw_bars},
    [PATTERN_WHITE] = {"white", "White", draw_white},
    [PATTERN_BLACK] = {"black", "Black"},
};

const char *pattern_name(enum pattern pattern) {
    return patterns[pattern].name;
}

const char *pattern_label(enum pattern pattern) {
    return pattern == PATTERN_NONE ? "Off" : patterns[pattern].label;
}

int pattern_find(const char *name) {
    for (int pattern = 0; pattern < PATTERNS; pattern++)
        if (equal(patterns[pattern].name, name))
            return pattern;
    return -ENOENT;
}

void pattern_draw(cairo_t *cr, enum pattern pattern, int width, int height) {
    /* An even number of columns puts a line through the centre. */
    struct grid grid = {width, height, 2 * MAX((int)lround(ROWS / 2.0 * width / height), 4),
                        MAX((int)lround(height / 400.0), 1)};

    cairo_save(cr);
    cairo_set_source_rgb(cr, 0, 0, 0);
    cairo_paint(cr);
    cairo_set_source_rgb(cr, 1, 1, 1);
    if (patterns[pattern].draw)
        patterns[pattern].draw(cr, &grid);
    cairo_restore(cr);
}
