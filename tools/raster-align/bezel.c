/*
 * Rays run outward across each side of a frame. The side of the opening is a step in brightness
 * that nearly all of them meet along one gentle curve. The first frame is the grid's, and the
 * second is the opening as the first pass found it. Lengths are in halves of the frame.
 */
#include "bezel.h"

#include "crossing.h"
#include "equations.h"

#define RAYS 24
#define RAYS_SPAN 0.84 /* clear of rounded corners */
#define SAMPLES 240    /* on a ray */
#define STRIP 9        /* side by side, for each sample */
#define STEP_REACH 2   /* samples to either side of a step */

#define STEP_MIN 2.5 /* grey levels */
#define SLOPE_MAX 0.12
#define BOW_MAX 0.08
#define AGREEMENT_MIN 0.6

#define BORDER_MAX 0.14 /* of unlit glass between the raster and the bezel */

enum step_kind {
    BRIGHTER = 1, /* further out */
    DARKER = -1,
};

/* A side lies `middle` from the frame's centre, and less by `bow` at its ends. */
struct edge {
    bool found;
    double middle, slope, bow;
};

struct rays {
    const struct image *image;
    const struct lit_area *area;
    const struct perspective *frame;
    enum side side;
    double first, step; /* the distance of the first sample, and between two */
    double cell_out, cell_along;
    double line_width; /* as a share of a cell */
    double picture_ends[RAYS];
    float steps[RAYS][SAMPLES]; /* the rise in level at each sample */
    double threshold;
    struct edge brighter, darker; /* the innermost of each kind */
};

void lit_area_add(struct lit_area *area, const struct image *image, const struct grid *grid) {
    area->photos++;
    FOREACH_CROSSING(c, grid)
        for (enum side side = 0; side < SIDES; side++) {
            const struct crossing *inner = grid_find(grid, crossing_numbers(c) - toward(side));

            if (inner && !grid_find(grid, crossing_numbers(c) + toward(side)) &&
                area->counts[side] < LINE_ENDS_MAX)
                area->ends[side][area->counts[side]++] =
                    crossing_line_end(image, c, c->at - inner->at);
        }
}

static double ray_position(int ray) {
    return RAYS_SPAN * (2.0 * ray / (RAYS - 1) - 1);
}

static point side_point(enum side side, double out, double along) {
    return toward(side) * out + (side == LEFT || side == RIGHT ? POINT(0, along) : along);
}

static double edge_at(struct edge edge, double along) {
    return edge.middle + edge.slope * along - edge.bow * along * along;
}

/* The middle levels across a strip: a line of the grid that runs along the ray does not count. */
static double strip_level(const struct rays *rays, double out, double along) {
    double levels[STRIP];

    for (int i = 0; i < STRIP; i++) {
        double aside = 0.8 * rays->cell_along * ((double)i / (STRIP - 1) - 0.5), level;
        point at = perspective_to_image(rays->frame, side_point(rays->side, out, along + aside));
        int k = i;

        if (!image_holds(rays->image, at))
            return NAN;
        for (level = image_level(rays->image, at); k > 0 && levels[k - 1] > level; k--)
            levels[k] = levels[k - 1];
        levels[k] = level;
    }
    return (levels[2] + levels[3] + levels[4] + levels[5]) / 4;
}

/* Cuts off every peak that is narrower than twice `reach`: the lines that cross the ray. */
static void remove_lines(double *levels, int count, int reach) {
    double lowest[SAMPLES];

    for (int i = 0; i < count; i++) {
        lowest[i] = levels[i];
        for (int k = MAX(i - reach, 0); k <= MIN(i + reach, count - 1); k++)
            lowest[i] = MIN(lowest[i], levels[k]);
    }
    for (int i = 0; i < count; i++) {
        levels[i] = lowest[i];
        for (int k = MAX(i - reach, 0); k <= MIN(i + reach, count - 1); k++)
            levels[i] = MAX(levels[i], lowest[k]);
    }
}

static void cast_ray(struct rays *rays, int ray) {
    double levels[SAMPLES], along = ray_position(ray);
    int count = 0;

    while (count < SAMPLES &&
           !isnan(levels[count] = strip_level(rays, rays->first + count * rays->step, along)))
        count++;
    remove_lines(levels, count, (int)ceil((rays->line_width + 0.08) * rays->cell_out / rays->step));
    for (int i = STEP_REACH; i < count - STEP_REACH; i++)
        if (rays->first + i * rays->step > rays->picture_ends[ray] - 0.1 * rays->cell_out)
            rays->steps[ray][i] = (float)(levels[i + STEP_REACH] - levels[i - STEP_REACH]);
}

/* Finds how far out each ray the picture goes, and the sizes of its cells and lines. */
static void follow_picture(struct rays *rays, const struct grid *grid) {
    struct perspective own = perspective_of_grid(grid);
    point cells = grid_cells(grid), sideways = side_point(rays->side, 0, 1);
    point next = perspective_to_image(&own, POINT(2 / X(cells), 2 / Y(cells)));
    point cell =
        perspective_to_square(rays->frame, next) - perspective_to_square(rays->frame, own.origin);
    double widths[CROSSINGS_MAX];
    int count = 0;

    rays->cell_out = fabs(dot(cell, toward(rays->side)));
    rays->cell_along = dot(cell, sideways);
    for (int i = 0; i < rays->area->counts[rays->side]; i++) {
        point end = perspective_to_square(rays->frame, rays->area->ends[rays->side][i]);

        for (int ray = 0; ray < RAYS; ray++)
            if (fabs(dot(end, sideways) - ray_position(ray)) < 0.6 * rays->cell_along)
                rays->picture_ends[ray] =
                    MAX(rays->picture_ends[ray], dot(end, toward(rays->side)));
    }
    FOREACH_CROSSING(c, grid)
        if (!grid_find(grid, crossing_numbers(c) + toward(rays->side)))
            widths[count++] = c->line_width;
    rays->line_width = median(widths, count);
}

/* From `first` to `last` outward. */
static void cast_rays(struct rays *rays, const struct grid *grid, double first, double last) {
    double sizes[SAMPLES], noise[RAYS];

    follow_picture(rays, grid);
    rays->first = first;
    rays->step = (last - first) / SAMPLES;
    for (int ray = 0; ray < RAYS; ray++) {
        cast_ray(rays, ray);
        for (int i = 0; i < SAMPLES; i++)
            sizes[i] = fabsf(rays->steps[ray][i]);
        noise[ray] = median(sizes, SAMPLES);
    }
    rays->threshold = MAX(STEP_MIN, 5 * median(noise, RAYS));
}

/* 1 where a ray has a clear step of that kind. The glow around a line fades too slowly to count. */
static void mark_steps(const struct rays *rays, enum step_kind kind, float ret[RAYS][SAMPLES]) {
    int far = 3 * STEP_REACH;

    for (int ray = 0; ray < RAYS; ray++)
        for (int i = 0; i < SAMPLES; i++) {
            const float *steps = rays->steps[ray];
            double around = MAX(kind * steps[MAX(i - far, 0)], 0) / 2.0 +
                            MAX(kind * steps[MIN(i + far, SAMPLES - 1)], 0) / 2.0;

            ret[ray][i] = (float)CLAMP((kind * steps[i] - around) / rays->threshold, 0, 1);
        }
}

/* For each distance, the curve that most rays agree on, and the share of them that do. */
static void vote(const struct rays *rays, enum step_kind kind, struct edge edges[SAMPLES],
                 float agreement[SAMPLES]) {
    int slopes = (int)(SLOPE_MAX / rays->step / 2), bows = (int)(BOW_MAX / rays->step / 3);
    float marks[RAYS][SAMPLES];

    mark_steps(rays, kind, marks);
    for (int slope = -slopes; slope <= slopes; slope++)
        for (int bow = -bows; bow <= bows; bow++) {
            struct edge shape = {true, 0, 2 * slope * rays->step, 3 * bow * rays->step};
            /* Of curves that meet the same steps, the plainest wins. */
            float weight = (float)(1 - 0.3 * fabs(shape.slope) - fabs(shape.bow)) / RAYS;
            float sums[SAMPLES] = {0};

            for (int ray = 0; ray < RAYS; ray++) {
                int shift = (int)lround(edge_at(shape, ray_position(ray)) / rays->step);

                for (int i = MAX(-shift, 0); i < MIN(SAMPLES - shift, SAMPLES); i++)
                    sums[i] += marks[ray][i + shift];
            }
            for (int i = 0; i < SAMPLES; i++)
                if (sums[i] * weight > agreement[i]) {
                    agreement[i] = sums[i] * weight;
                    edges[i] = shape;
                    edges[i].middle = rays->first + i * rays->step;
                }
        }
}

/* The first edge of that kind beyond `from`. */
static struct edge innermost_edge(const struct rays *rays, enum step_kind kind, double from) {
    struct edge edges[SAMPLES] = {0};
    float agreement[SAMPLES] = {0};

    vote(rays, kind, edges, agreement);
    for (int i = 0; i < SAMPLES; i++) {
        bool is_peak = agreement[i] >= AGREEMENT_MIN && edges[i].middle > from;

        for (int k = MAX(i - 8, 0); is_peak && k < MIN(i + 9, SAMPLES); k++)
            is_peak = agreement[k] <= agreement[i];
        if (is_peak)
            return edges[i];
    }
    return (struct edge){0};
}

/* The share of the rays on which the picture ends at that edge. */
static double share_at_picture_end(const struct rays *rays, struct edge edge) {
    double near = 0, reach = (0.08 + rays->line_width) * rays->cell_out + STEP_REACH * rays->step;

    for (int ray = 0; ray < RAYS; ray++)
        near += edge_at(edge, ray_position(ray)) < rays->picture_ends[ray] + reach;
    return near / RAYS;
}

/* Whether the glass beyond the pattern's outer line is as bright as within it. */
static bool raster_has_no_edge(const struct rays *rays) {
    bool is_clear = !rays->brighter.found || share_at_picture_end(rays, rays->brighter) < 0.3;

    return is_clear && (!rays->darker.found || share_at_picture_end(rays, rays->darker) < 0.3);
}

/*
 * A step to brighter is a light bezel. A step to darker is a dark bezel, or the gap before a light
 * one. Where the picture ends there, it may be the edge of a raster whose black glows. It is taken
 * for that if such a raster ends with the pattern's outer line, or if a light bezel follows soon.
 */
static struct edge choose_edge(const struct rays *rays, bool raster_ends, enum step_kind *ret) {
    struct edge brighter = rays->brighter, darker = rays->darker;

    while (darker.found && share_at_picture_end(rays, darker) > 0.5 &&
           (raster_ends || (brighter.found && brighter.middle - darker.middle < BORDER_MAX)))
        darker = innermost_edge(rays, DARKER, darker.middle + rays->step);
    *ret = darker.found && (!brighter.found || darker.middle < brighter.middle) ? DARKER : BRIGHTER;
    return *ret == DARKER ? darker : brighter;
}

/* The middle of the steepest step within `reach` of a distance; NAN if there is none. */
static double locate_step(const struct rays *rays, int ray, enum step_kind kind, double near,
                          double reach) {
    const float *steps = rays->steps[ray];
    int first = MAX((int)((near - reach - rays->first) / rays->step), 0), peak = first;
    int last = MIN((int)((near + reach - rays->first) / rays->step), SAMPLES - 1);
    double sum = 0, moment = 0, half;

    if (first > last)
        return NAN;
    for (int i = first; i <= last; i++)
        if (kind * steps[i] > kind * steps[peak])
            peak = i;
    half = kind * steps[peak] / 2.0;
    if (half < rays->threshold / 4)
        return NAN;
    while (peak > 0 && kind * steps[peak - 1] > half)
        peak--;
    for (int i = peak; i < SAMPLES && kind * steps[i] > half; i++) {
        sum += kind * steps[i] - half;
        moment += (kind * steps[i] - half) * i;
    }
    return rays->first + rays->step * moment / sum;
}

/* Fits the curve to the steps themselves, narrowing in on those that agree. */
static struct edge sharpen(const struct rays *rays, enum step_kind kind, struct edge edge,
                           double reach) {
    for (int round = 0; round < 5; round++, reach *= 0.6) {
        struct equations equations = {3};
        double solution[3];
        int agreeing = 0;

        for (int ray = 0; ray < RAYS; ray++) {
            double along = ray_position(ray), near = edge_at(edge, along);
            double out = locate_step(rays, ray, kind, near, MAX(reach, 0.006));

            if (isnan(out))
                continue;
            equations_add(&equations, (double[]){1, along, -along * along}, out,
                          1 / (1 + pow((out - near) / reach, 2)));
            agreeing++;
        }
        if (agreeing < RAYS / 2)
            return (struct edge){0};
        equations_solve(&equations, solution);
        edge = (struct edge){true, solution[0], solution[1], solution[2]};
    }
    return edge;
}

/* Where the edges meet, in the image. */
static void corners_of(const struct perspective *frame, const struct edge edges[SIDES],
                       point ret[CORNERS]) {
    for (int i = 0; i < CORNERS; i++) {
        point sign = square_corner(i), at = sign;

        for (int round = 0; round < 8; round++)
            at = stretched(sign, POINT(edge_at(edges[X(sign) < 0 ? LEFT : RIGHT], Y(at)),
                                       edge_at(edges[Y(sign) < 0 ? TOP : BOTTOM], X(at))));
        ret[i] = perspective_to_image(frame, at);
    }
}

static void cast_near_frame(struct rays *rays, const struct grid *grid) {
    cast_rays(rays, grid, 0.8, 1.2);
}

static bool find_edges(const struct image *image, const struct grid *grid,
                       const struct lit_area *area, const struct perspective *frame,
                       struct edge edges[SIDES], enum step_kind kinds[SIDES]) {
    struct rays rays[SIDES] = {0};
    /* Over several photos, the edge of such a raster has moved, and lies within the lit area. */
    bool black_glows = area->photos == 1;

    for (enum side side = 0; side < SIDES; side++) {
        rays[side] = (struct rays){image, area, frame, side};
        cast_rays(&rays[side], grid, 0.85, 1.75);
        rays[side].brighter = innermost_edge(&rays[side], BRIGHTER, 0);
        rays[side].darker = innermost_edge(&rays[side], DARKER, 0);
        if (grid_is_closed(grid, side) && raster_has_no_edge(&rays[side]))
            black_glows = false;
    }
    for (enum side side = 0; side < SIDES; side++) {
        edges[side] =
            choose_edge(&rays[side], black_glows && grid_is_closed(grid, side), &kinds[side]);
        if (edges[side].found)
            edges[side] = sharpen(&rays[side], kinds[side], edges[side], 0.02);
        if (!edges[side].found)
            return false;
    }
    return true;
}

bool bezel_find(const struct image *image, const struct grid *grid, const struct lit_area *area,
                struct face *ret) {
    struct perspective frame = perspective_of_grid(grid);
    enum step_kind kinds[SIDES];
    struct edge edges[SIDES];
    point corners[CORNERS];
    double bows[SIDES];

    if (!find_edges(image, grid, area, &frame, edges, kinds))
        return false;
    corners_of(&frame, edges, corners);

    frame = perspective_of_corners(corners);
    for (enum side side = 0; side < SIDES; side++) {
        struct edge rough = {true, 1 + edges[side].bow, 0, edges[side].bow};
        struct rays rays = {image, area, &frame, side};

        cast_near_frame(&rays, grid);
        edges[side] = sharpen(&rays, kinds[side], rough, 0.012);
        if (!edges[side].found)
            edges[side] = rough;
        bows[side] = edges[side].bow;
    }
    corners_of(&frame, edges, corners);
    *ret = face_new(corners, bows);
    return true;
}

/* The edge of that kind which runs from corner to corner of the frame. */
static struct edge edge_through_corners(const struct rays *rays, enum step_kind kind) {
    struct edge best = {0};
    float marks[RAYS][SAMPLES];
    double most = AGREEMENT_MIN * RAYS;
    int bows = (int)(BOW_MAX / rays->step);

    mark_steps(rays, kind, marks);
    for (int bow = -bows; bow <= bows; bow++) {
        struct edge edge = {true, 1 + bow * rays->step, 0, bow * rays->step};
        double sum = 0;

        for (int ray = 0; ray < RAYS; ray++)
            sum +=
                marks[ray][lround((edge_at(edge, ray_position(ray)) - rays->first) / rays->step)];
        if (sum > most) {
            most = sum;
            best = edge;
        }
    }
    if (best.found)
        best = sharpen(rays, kind, best, 0.008);
    best.found =
        best.found && fabs(edge_at(best, -1) - 1) < 0.008 && fabs(edge_at(best, 1) - 1) < 0.008;
    return best;
}

struct face bezel_at_corners(const struct image *image, const struct grid *grid,
                             const struct lit_area *area, const point corners[CORNERS]) {
    struct perspective frame = perspective_of_corners(corners);
    double bows[SIDES];

    for (enum side side = 0; side < SIDES; side++) {
        struct rays rays = {image, area, &frame, side};
        struct edge edge;

        cast_near_frame(&rays, grid);
        edge = edge_through_corners(&rays, BRIGHTER);
        if (!edge.found)
            edge = edge_through_corners(&rays, DARKER);
        if (!edge.found)
            return face_new(corners, NULL);
        bows[side] = edge.bow;
    }
    return face_new(corners, bows);
}
