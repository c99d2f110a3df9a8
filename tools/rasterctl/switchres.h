/* The ranges from which switchres, in MAME and RetroArch, makes a mode for each game. */
#pragma once

#include "board/reach.h"

#define CRT_RANGES_MAX 10

struct crt_range {
    struct rate_ranges rates;
    double h_usec[3], v_msec[3];            /* the front porch, the sync and the back porch */
    unsigned progressive[2], interlaced[2]; /* the fewest and the most lines; 0 for none */
    bool positive;                          /* both syncs */
};

/* Returns how many. */
size_t crt_ranges(const struct reach *reach, struct crt_range ret[static CRT_RANGES_MAX]);

/* What follows `crt_rangeN` in switchres.ini. The caller frees it. */
char *crt_range_text(const struct crt_range *range);

/* A progressive mode from its middle. */
struct mode crt_range_mode(const struct crt_range *range);
