/* What this machine's video output may send to the board, for telling the host's tools. */
#pragma once

#include "board/board.h"
#include "chips/deflection.h"

#define REACH_RANGES_MAX 8

/* A multisync has ranges, lowest first; any pair of rates within one can be shown. A chassis that
 * was built for a few modes has those, the best first. With no deflection, neither is known. */
struct reach {
    struct rate_ranges ranges[REACH_RANGES_MAX];
    struct mode modes[NAMED_MODES_MAX];
    size_t n_ranges, n_modes;
};

struct reach board_reach(const struct board *board);
