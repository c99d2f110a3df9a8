/* Small helpers. raster-osd shares no code with the daemon. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h> /* MIN, MAX */
#include <time.h>

#define NEVER INT64_MAX
#define NAME_SIZE 96
#define TEXT_SIZE 320

#define CLEANUP(function) __attribute__((cleanup(function)))
#define AUTO_FREE CLEANUP(free_indirect)
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define COPY_TEXT(array, text) copy_text(array, sizeof(array), text)
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct box {
    double x, y, width, height;
};

static inline struct box box_grown(struct box box, double by) {
    return (struct box){box.x - by, box.y - by, box.width + 2 * by, box.height + 2 * by};
}

static inline void free_indirect(void *pointer) {
    free(*(void **)pointer);
}

/* Cuts what does not fit. */
static inline void copy_text(char *to, size_t size, const char *text) {
    *(char *)mempcpy(to, text, strnlen(text, size - 1)) = '\0';
}

static inline bool equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

static inline int64_t now_msec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* As poll() takes it. */
static inline int msec_until(int64_t due_msec) {
    int64_t left_msec = due_msec - now_msec();

    return due_msec == NEVER ? -1 : (int)CLAMP(left_msec, 0, INT32_MAX);
}
