/* Small helpers. raster-osd shares no code with the daemon. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/param.h> /* MIN, MAX */
#include <time.h>

#define NEVER INT64_MAX
#define NAME_SIZE 96
#define TEXT_SIZE 320

#define CLEANUP(function) __attribute__((cleanup(function)))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct box {
    double x, y, width, height;
};

static inline struct box box_grown(struct box box, double by) {
    return (struct box){box.x - by, box.y - by, box.width + 2 * by, box.height + 2 * by};
}

static inline bool equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

static inline int64_t now_msec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
