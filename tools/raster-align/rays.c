#include "rays.h"

#include "crossing.h"
#include "equations.h"

#define RAYS_SPAN 0.84 /* clear of rounded corners */
#define STRIP 9        /* side by side, for each sample */
#define STEP_REACH 2   /* samples to either side of a step */

/* In grey levels. In the dark, the blocks of a JPEG make straight steps of 2 or 3. */
#define STEP_MIN 6
#define SLOPE_MAX 0.12
#define BOW_MAX 0.08
#define AGREEMENT_MIN 0.6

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

double edge_at(struct edge edge, double along) {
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

void rays_cast(struct rays *rays, const struct grid *grid, double first, double last) {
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

struct edge rays_innermost_edge(const struct rays *rays, enum step_kind kind, double from) {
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

double rays_share_at_picture_end(const struct rays *rays, struct edge edge) {
    double near = 0, reach = (0.08 + rays->line_width) * rays->cell_out + STEP_REACH * rays->step;

    for (int ray = 0; ray < RAYS; ray++)
        near += edge_at(edge, ray_position(ray)) < rays->picture_ends[ray] + reach;
    return near / RAYS;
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

struct edge rays_sharpen(const struct rays *rays, enum step_kind kind, struct edge edge,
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

struct edge rays_edge_through_corners(const struct rays *rays, enum step_kind kind) {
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
        best = rays_sharpen(rays, kind, best, 0.008);
    best.found =
        best.found && fabs(edge_at(best, -1) - 1) < 0.008 && fabs(edge_at(best, 1) - 1) < 0.008;
    return best;
}
