#include "display/ramp.h"

/* A step is as many codes as the board's rate gives in a hundredth of a second, or one. */
#define STEPS_PER_SEC 100

static int step_codes(const struct board *board) {
    return MAX(1, board->b_plus_codes_per_sec / STEPS_PER_SEC);
}

void ramp_pace(struct ramp *self, const struct board *board, uint64_t now_usec) {
    self->due_usec = now_usec + step_codes(board) * USEC_PER_SEC / board->b_plus_codes_per_sec;
}

void ramp_move(struct ramp *self, const struct board *board, int target) {
    self->code += CLAMP(target - self->code, -step_codes(board), step_codes(board));
}
