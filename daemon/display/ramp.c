/* Moves B+ to the profile's value in small steps. */
#include "display/internal.h"

/* A step is as many codes as the board's rate gives in a hundredth of a second, or one. */
#define STEPS_PER_SEC 100

static int step_codes(const struct board *board) {
    return MAX(1, board->b_plus_codes_per_sec / STEPS_PER_SEC);
}

static int distance(const struct display *d) {
    return main_value(d, d->board->b_plus) - d->b_plus;
}

uint64_t ramp_deadline(const struct display *d) {
    bool moves = has(d, ROLE_DEFLECTION) && now_in(d)->b_plus &&
                 (distance(d) != 0 || d->state == STATE_RAMPING);

    return moves ? d->ramp_usec : USEC_NEVER;
}

void ramp_step(struct display *d) {
    if (d->now_usec < ramp_deadline(d))
        return;
    if (written(d) && distance(d) == 0) {
        sequence_raise(d, EVENT_RAMPED);
        return;
    }
    d->ramp_usec =
        d->now_usec + step_codes(d->board) * USEC_PER_SEC / d->board->b_plus_codes_per_sec;
    /* B+ must not run ahead of the chip. Nor does it rise on an old status: the source may have
     * changed since, to one that bears less. */
    if (!written(d) || (distance(d) > 0 && (poll_deflection_now(d) < 0 || !now_in(d)->b_plus)))
        return;
    d->b_plus += CLAMP(distance(d), -step_codes(d->board), step_codes(d->board));
}
