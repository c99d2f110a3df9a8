/* Moves B+ to its value in small steps. */
#pragma once

#include "board/board.h"

struct ramp {
    int code;          /* where it has got to */
    uint64_t due_usec; /* when it may move again */
};

/* Begins a step's time, whether or not it then moves. */
void ramp_pace(struct ramp *self, const struct board *board, uint64_t now_usec);
void ramp_move(struct ramp *self, const struct board *board, int target);
