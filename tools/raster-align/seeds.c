/* One small filter finds plus signs. It runs on the photo at full size, half size and so on. */
#include "seeds.h"

#define LAYERS_MAX 6
#define LAYER_SIDE_MIN 32
#define MARKS_MAX 1500
#define SEEDS_PER_LAYER 80

#define REACH 3        /* of the filter, in pixels */
#define STRENGTH_MIN 5 /* grey levels */
#define CELL_MIN 7     /* pixels */

struct layer {
    int width, height, scale;
    uint8_t *levels;
};

struct mark {
    point at;
    int strength;
};

struct marks {
    int count;
    struct mark items[2 * MARKS_MAX];
};

static void halve(struct layer *layer) {
    int from_width = layer->width;

    layer->width /= 2;
    layer->height /= 2;
    layer->scale *= 2;
    for (int y = 0; y < layer->height; y++)
        for (int x = 0; x < layer->width; x++) {
            const uint8_t *p = layer->levels + 2 * y * from_width + 2 * x;

            layer->levels[y * layer->width + x] =
                (p[0] + p[1] + p[from_width] + p[from_width + 1] + 2) / 4;
        }
}

static void blur(const struct layer *layer, uint8_t *ret) {
    int w = layer->width;

    for (int i = w + 1; i < w * (layer->height - 1) - 1; i++) {
        const uint8_t *p = layer->levels + i;

        ret[i] = (2 * p[0] + p[-1] + p[1] + p[-w] + p[w]) / 6;
    }
}

/* By how much the middle and four arms are all brighter than the four corners between them. */
static inline int plus_strength(const uint8_t *p, int width) {
    int down = REACH * width;
    int corners =
        MAX(MAX(p[-down - REACH], p[-down + REACH]), MAX(p[down - REACH], p[down + REACH]));

    if (p[0] < corners + STRENGTH_MIN)
        return 0;
    return MIN(MIN(p[-REACH], p[REACH]), MIN(p[-down], p[down])) - corners;
}

static bool is_strongest_nearby(const uint8_t *p, int width, int strength) {
    for (int y = -2; y <= 2; y++)
        for (int x = -2; x <= 2; x++) {
            int offset = y * width + x; /* of equals, the first wins */

            if (plus_strength(p + offset, width) + (offset < 0) > strength)
                return false;
        }
    return true;
}

static int stronger_first(const void *a, const void *b) {
    return ((const struct mark *)b)->strength - ((const struct mark *)a)->strength;
}

static void keep_strongest(struct marks *marks) {
    qsort(marks->items, marks->count, sizeof(*marks->items), stronger_first);
    marks->count = MIN(marks->count, MARKS_MAX);
}

static void find_marks(const struct layer *layer, const uint8_t *blurred, struct marks *ret) {
    int margin = REACH + 3, weakest = STRENGTH_MIN;

    ret->count = 0;
    for (int y = margin; y < layer->height - margin; y++)
        for (int x = margin; x < layer->width - margin; x++) {
            const uint8_t *p = blurred + y * layer->width + x;
            int strength = plus_strength(p, layer->width);

            if (strength < weakest || !is_strongest_nearby(p, layer->width, strength))
                continue;
            ret->items[ret->count++] = (struct mark){POINT(x, y), strength};
            if (ret->count == COUNT_OF(ret->items)) {
                keep_strongest(ret);
                weakest = ret->items[MARKS_MAX - 1].strength;
            }
        }
    keep_strongest(ret);
}

/* The way to the nearest mark on each side, within 25 degrees. False if a side has none. */
static bool find_neighbours(const struct marks *marks, const struct mark *from, point ret[SIDES]) {
    double nearest[SIDES] = {INFINITY, INFINITY, INFINITY, INFINITY};

    for (const struct mark *to = marks->items;
         to < marks->items + marks->count && 3 * to->strength >= from->strength; to++) {
        point way = to->at - from->at;
        double far = MAX(fabs(X(way)), fabs(Y(way))), aside = MIN(fabs(X(way)), fabs(Y(way)));
        enum side side =
            far == fabs(X(way)) ? (X(way) < 0 ? LEFT : RIGHT) : (Y(way) < 0 ? TOP : BOTTOM);

        if (far >= CELL_MIN && aside < 0.47 * far && far < nearest[side]) {
            nearest[side] = far;
            ret[side] = way;
        }
    }
    return isfinite(nearest[LEFT] + nearest[RIGHT] + nearest[TOP] + nearest[BOTTOM]);
}

static bool are_opposite(point a, point b) {
    return length(a + b) < 1.5 + 0.12 * length(a);
}

static int seeds_of_layer(const struct layer *layer, const struct marks *marks, struct guess *ret) {
    double scale = layer->scale;
    int count = 0;

    for (int i = 0; i < marks->count && count < SEEDS_PER_LAYER; i++) {
        point ways[SIDES] = {0};

        if (find_neighbours(marks, &marks->items[i], ways) &&
            are_opposite(ways[LEFT], ways[RIGHT]) && are_opposite(ways[TOP], ways[BOTTOM]))
            ret[count++] = (struct guess){
                .at = marks->items[i].at * scale + POINT(1, 1) * (scale - 1) / 2,
                .right = (ways[RIGHT] - ways[LEFT]) * scale / 2,
                .down = (ways[BOTTOM] - ways[TOP]) * scale / 2,
            };
    }
    return count;
}

static int larger_first(const void *a, const void *b) {
    const struct guess *first = a, *second = b;
    double difference = cross(second->right, second->down) - cross(first->right, first->down);

    return (difference > 0) - (difference < 0);
}

int seeds_find(const struct image *image, struct guess ret[SEEDS_MAX]) {
    size_t size = (size_t)image->width * image->height;
    AUTO_FREE uint8_t *levels = calloc(2, size);
    struct layer layer = {image->width, image->height, 1, levels};
    struct marks marks;
    int count = 0;

    _Static_assert(LAYERS_MAX * SEEDS_PER_LAYER <= SEEDS_MAX, "every layer's seeds must fit");
    if (!levels)
        return -ENOMEM;
    memcpy(levels, image->grey, size);
    for (int i = 0; i < LAYERS_MAX && MIN(layer.width, layer.height) >= LAYER_SIDE_MIN; i++) {
        blur(&layer, levels + size);
        find_marks(&layer, levels + size, &marks);
        count += seeds_of_layer(&layer, &marks, ret + count);
        halve(&layer);
    }
    qsort(ret, count, sizeof(*ret), larger_first);
    return count;
}
