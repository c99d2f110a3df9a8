/* The first search starts from the grid, and the second from the opening as the first found it. */
#include "bezel.h"

#define EDGE_WIDTH 0.02 /* two edges that are closer are one, blurred */
#define BORDER_MAX 0.14 /* of unlit glass between the raster and the bezel */

/* Whether the glass beyond the pattern's outer line is as bright as within it. */
static bool raster_has_no_edge(const struct rays *rays) {
    bool is_clear = !rays->brighter.found || rays_share_at_picture_end(rays, rays->brighter) < 0.3;

    return is_clear && (!rays->darker.found || rays_share_at_picture_end(rays, rays->darker) < 0.3);
}

static bool follows_soon(struct edge edge, struct edge next) {
    return next.found && next.middle - edge.middle < BORDER_MAX;
}

/*
 * A step to brighter is a light bezel. A step to darker is a dark bezel, or the gap before a light
 * one. Where the picture ends there, it may be the edge of a raster whose black glows. It is taken
 * for that if such a raster ends with the pattern's outer line, or if a bezel follows soon.
 */
static struct edge choose_edge(const struct rays *rays, bool raster_ends, enum step_kind *ret) {
    struct edge brighter = rays->brighter, darker = rays->darker;

    while (darker.found && rays_share_at_picture_end(rays, darker) > 0.5) {
        struct edge next = rays_innermost_edge(rays, DARKER, darker.middle + EDGE_WIDTH);

        if (!raster_ends && !follows_soon(darker, brighter) && !follows_soon(darker, next))
            break;
        darker = next;
    }
    *ret = darker.found && (!brighter.found || darker.middle < brighter.middle) ? DARKER : BRIGHTER;
    return *ret == DARKER ? darker : brighter;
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
    rays_cast(rays, grid, 0.8, 1.2);
}

static bool find_edges(const struct image *image, const struct grid *grid,
                       const struct lit_area *area, const struct perspective *frame,
                       struct edge edges[SIDES], enum step_kind kinds[SIDES]) {
    struct rays rays[SIDES] = {0};
    /* Over several photos, the edge of such a raster has moved, and lies within the lit area. */
    bool black_glows = area->photos == 1;

    for (enum side side = 0; side < SIDES; side++) {
        rays[side] = (struct rays){image, area, frame, side};
        rays_cast(&rays[side], grid, 0.85, 1.75);
        rays[side].brighter = rays_innermost_edge(&rays[side], BRIGHTER, 0);
        rays[side].darker = rays_innermost_edge(&rays[side], DARKER, 0);
        if (grid_is_closed(grid, side) && raster_has_no_edge(&rays[side]))
            black_glows = false;
    }
    for (enum side side = 0; side < SIDES; side++) {
        edges[side] =
            choose_edge(&rays[side], black_glows && grid_is_closed(grid, side), &kinds[side]);
        if (edges[side].found)
            edges[side] = rays_sharpen(&rays[side], kinds[side], edges[side], 0.02);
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
        edges[side] = rays_sharpen(&rays, kinds[side], rough, 0.012);
        if (!edges[side].found)
            edges[side] = rough;
        bows[side] = edges[side].bow;
    }
    corners_of(&frame, edges, corners);
    *ret = face_new(corners, bows);
    return true;
}

struct face bezel_at_corners(const struct image *image, const struct grid *grid,
                             const struct lit_area *area, const point corners[CORNERS]) {
    struct perspective frame = perspective_of_corners(corners);
    double bows[SIDES];

    for (enum side side = 0; side < SIDES; side++) {
        struct rays rays = {image, area, &frame, side};
        struct edge edge;

        cast_near_frame(&rays, grid);
        edge = rays_edge_through_corners(&rays, BRIGHTER);
        if (!edge.found)
            edge = rays_edge_through_corners(&rays, DARKER);
        if (!edge.found)
            return face_new(corners, NULL);
        bows[side] = edge.bow;
    }
    return face_new(corners, bows);
}
