/* The machine's clocks, in microseconds. */
#pragma once

#include <time.h>

#include "util/macro.h"

static inline uint64_t clock_usec(clockid_t clock) {
    struct timespec now;

    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static inline uint64_t monotonic_usec(void) {
    return clock_usec(CLOCK_MONOTONIC);
}

static inline struct timespec timespec_of(uint64_t usec) {
    return (struct timespec){(time_t)(usec / USEC_PER_SEC), (long)(usec % USEC_PER_SEC * 1000)};
}
