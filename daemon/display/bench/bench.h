/* The bench tools: calibrate, burn-in and verify. They are clients of the display: see service.h.
 * Their requests are in display.h. */
#pragma once

#include "display/service.h"

/* NULL when out of memory. Free it with free(). */
struct bench *bench_new(struct display *display);

/* By enum activity. */
extern const struct bench_tool *const bench_tools[];
