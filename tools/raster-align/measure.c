#include "measure.h"

#include "numbering.h"

/* Makers allow about this much: 1.5 mm of pincushion and 3 mm of size on a 17-inch tube. */
#define SHAPE_TOLERANCE 0.4
#define SIZE_TOLERANCE 1.0
#define LINEARITY_TOLERANCE 3.0

/* `s` and `t` run from -1 to 1 between the outer lines. */
static point at(const struct surface *picture, double s, double t) {
    return surface_at(picture, stretched(POINT(s + 1, t + 1), picture->cells) / 2);
}

/* The middle of a row, and its length, by its ends. */
static double middle_of(const struct surface *picture, double t) {
    return X(at(picture, -1, t) + at(picture, 1, t)) / 2;
}

static double width_at(const struct surface *picture, double t) {
    return X(at(picture, 1, t) - at(picture, -1, t));
}

static double height_at(const struct surface *picture, double s) {
    return Y(at(picture, s, 1) - at(picture, s, -1));
}

static struct figure judged(const char *key, const char *label, double percent, double excess,
                            const char *if_more, const char *if_less) {
    return (struct figure){key, label, percent,
                           excess > 1    ? if_more
                           : excess < -1 ? if_less
                                         : NULL};
}

static struct figure shape(const char *key, const char *label, double share, const char *if_more,
                           const char *if_less) {
    return judged(key, label, 100 * share, 100 * share / SHAPE_TOLERANCE, if_more, if_less);
}

struct spacing {
    double spread;     /* between the largest and the smallest cell, over their sum */
    double lopsided;   /* how much larger the first cell is than the last */
    double ends_large; /* and those two than the middle one */
};

static struct spacing spacing_along(const struct surface *picture, point way) {
    int cells = (int)dot(picture->cells, way);
    point start = picture->cells / 2 - way * cells / 2.0;
    double sizes[CELLS_MAX] = {0}, low = INFINITY, high = 0;

    for (int i = 0; i < cells; i++) {
        sizes[i] = length(surface_at(picture, start + way * (i + 1)) -
                          surface_at(picture, start + way * i));
        low = fmin(low, sizes[i]);
        high = fmax(high, sizes[i]);
    }
    return (struct spacing){(high - low) / (high + low), sizes[0] - sizes[cells - 1],
                            (sizes[0] + sizes[cells - 1]) / 2 - sizes[cells / 2]};
}

/* The advice is for the larger of its two parts. */
static struct figure linearity(const char *key, const char *label, struct spacing spacing,
                               const char *const advice[4]) {
    bool lopsided = fabs(spacing.lopsided) > fabs(spacing.ends_large);
    int which = lopsided ? spacing.lopsided < 0 : 2 + (spacing.ends_large < 0);

    return (struct figure){key, label, 100 * spacing.spread,
                           100 * spacing.spread > LINEARITY_TOLERANCE ? advice[which] : NULL};
}

/* The four figures that say where the picture lies in the opening. */
static void measure_place(const struct surface *picture, point half, double fill,
                          struct figure *ret) {
    double width = 100 * width_at(picture, 0), height = 50 * height_at(picture, 0) / Y(half);
    double right = 100 * middle_of(picture, 0);
    double down = 25 * Y(at(picture, 0, -1) + at(picture, 0, 1)) / Y(half);

    ret[0] = judged("width", "Width", width, (width - 100 * fill) / SIZE_TOLERANCE,
                    "H size: make it narrower", "H size: make it wider");
    ret[1] = judged("height", "Height", height, (height - 100 * fill) / SIZE_TOLERANCE,
                    "V size: make it shorter", "V size: make it taller");
    ret[2] = judged("h_centre", "H centre", right, right / SIZE_TOLERANCE,
                    "H position: move it left", "H position: move it right");
    ret[3] = judged("v_centre", "V centre", down, down / SIZE_TOLERANCE, "V position: move it up",
                    "V position: move it down");
}

/* The three that a camera at an angle would show in a perfect picture too. */
static void measure_angles(const struct surface *picture, struct figure *ret) {
    point level = at(picture, 1, 0) - at(picture, -1, 0);
    double tilt = Y(level) / X(level);
    double lean = (middle_of(picture, -1) - middle_of(picture, 1)) / height_at(picture, 0);

    ret[0] = shape("tilt", "Tilt", tilt, "Rotation: turn it anticlockwise",
                   "Rotation: turn it clockwise");
    ret[1] = shape("parallelogram", "Parallelogram", lean - tilt,
                   "Parallelogram: move the top left", "Parallelogram: move the top right");
    ret[2] =
        shape("keystone", "Keystone", (width_at(picture, -1) - width_at(picture, 1)) / X(level),
              "Keystone: make the top narrower", "Keystone: make the top wider");
}

static void measure_curves(const struct surface *picture, struct figure *ret) {
    static const char *const across[] = {
        "H linearity: shrink the left cells", "H linearity: shrink the right cells",
        "S capacitor: the outer cells are too wide", "S capacitor: the outer cells are too narrow"};
    static const char *const down[] = {
        "C linearity: shrink the top cells", "C linearity: shrink the bottom cells",
        "S linearity: shrink the top and bottom cells", "S linearity: shrink the middle cells"};
    double width = width_at(picture, 0), height = height_at(picture, 0);

    ret[0] = shape("pincushion", "Pincushion",
                   ((width_at(picture, -1) + width_at(picture, 1)) / 2 - width) / 2 / width,
                   "Pincushion: bend the sides outward", "Pincushion: bend the sides inward");
    ret[1] = shape(
        "bow", "Bow",
        (middle_of(picture, 0) - (middle_of(picture, -1) + middle_of(picture, 1)) / 2) / width,
        "Pin balance: bend the middle to the left", "Pin balance: bend the middle to the right");
    ret[2] = shape("v_pincushion", "V pincushion",
                   ((height_at(picture, -1) + height_at(picture, 1)) / 2 - height) / 2 / height,
                   "Yoke magnets: bend the top and bottom outward",
                   "Yoke magnets: bend the top and bottom inward");
    ret[3] = linearity("h_linearity", "H linearity", spacing_along(picture, POINT(1, 0)), across);
    ret[4] = linearity("v_linearity", "V linearity", spacing_along(picture, POINT(0, 1)), down);
}

static int number_lines(struct sight *sight, point *cells, double fill, struct failure *failure) {
    struct numbering numbering;
    struct surface ideal;
    int r;

    *cells = numbering_turn(&sight->grid, &sight->face, *cells);
    ideal = surface_even(*cells, sight->face.half * fill);
    numbering_follow(&sight->grid, &ideal);
    r = numbering_anchor(&sight->grid, *cells, &numbering, failure);
    return r < 0 ? r : numbering_check_size(&sight->grid, &sight->face, *cells, fill, failure);
}

/* With no --grid, the figures are of the lines that are mostly seen. They are numbered from 0. */
static void keep_whole_lines(struct grid *all, struct grid *ret) {
    *ret = *all;
    if (!grid_trim(ret, 0.5))
        *ret = *all;
    grid_renumber(all, -grid_first(ret));
    grid_renumber(ret, -grid_first(ret));
}

int measure(struct sight *sight, point cells, double fill, struct measurement *ret,
            struct failure *failure) {
    bool counted = cells != 0 && sight->has_bezel;
    struct grid whole, *grid = counted ? &sight->grid : &whole;
    struct surface picture;
    int r = counted ? number_lines(sight, &cells, fill, failure) : 0;

    if (r < 0)
        return r;
    if (!counted) {
        keep_whole_lines(&sight->grid, &whole);
        cells = grid_cells(grid);
    }
    /* Beyond the lines that are seen, only the gentler surface can be trusted. */
    picture =
        surface_fit(grid, cells, grid_cells(grid) == cells ? SURFACE_PICTURE : SURFACE_MOVEMENT);
    measure_place(&picture, sight->face.half, fill, ret->figures);
    measure_angles(&picture, ret->figures + 4);
    measure_curves(&picture, ret->figures + 7);

    ret->ideal = surface_even(cells, POINT(width_at(&picture, 0), height_at(&picture, 0)) / 2);
    ret->ideal.terms[0] =
        POINT(middle_of(&picture, 0), Y(at(&picture, 0, -1) + at(&picture, 0, 1)) / 2);

    ret->note = NULL;
    if (!sight->has_bezel) {
        for (int i = 0; i < 7; i++)
            ret->figures[i] = (struct figure){ret->figures[i].key, ret->figures[i].label, NAN};
        ret->note = "The bezel's opening was not found, so size, centre and angles are unknown. "
                    "Photograph all of it with some light on it, or give --corners.";
    } else if (!counted && !(grid_is_closed(grid, LEFT) && grid_is_closed(grid, RIGHT) &&
                             grid_is_closed(grid, TOP) && grid_is_closed(grid, BOTTOM))) {
        for (int i = 0; i < 4; i++)
            ret->figures[i].advice = NULL;
        ret->note = "The grid may go on behind the bezel. Size and centre are those of the lines "
                    "that are seen. For advice on them, give --grid and --fill.";
    }
    return 0;
}
