/*
 * Rays run outward across one side of a frame. An edge is a step in brightness that most of them
 * meet along one gentle curve. Lengths are in halves of the frame.
 */
#pragma once

#include "image.h"
#include "perspective.h"

#define RAYS 24
#define SAMPLES 240 /* on a ray */
#define LINE_ENDS_MAX 1024

/* Where the pattern's lines ended, in each photo so far. The opening holds them all. */
struct lit_area {
    int photos, counts[SIDES];
    point ends[SIDES][LINE_ENDS_MAX];
};

void lit_area_add(struct lit_area *area, const struct image *image, const struct grid *grid);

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
    /* The caller sets these four, and the rest to zero. */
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

/* From `first` to `last` outward. */
void rays_cast(struct rays *rays, const struct grid *grid, double first, double last);

/* The first edge of that kind beyond `from`. */
struct edge rays_innermost_edge(const struct rays *rays, enum step_kind kind, double from);

/* The share of the rays on which the picture ends at that edge. */
double rays_share_at_picture_end(const struct rays *rays, struct edge edge);

/* Fits the curve to the steps themselves, narrowing in on those that agree. */
struct edge rays_sharpen(const struct rays *rays, enum step_kind kind, struct edge edge,
                         double reach);

/* The edge of that kind which runs from corner to corner of the frame. */
struct edge rays_edge_through_corners(const struct rays *rays, enum step_kind kind);

double edge_at(struct edge edge, double along);
