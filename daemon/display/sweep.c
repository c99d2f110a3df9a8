/*
 * Calibration's sweep. Sync must lie above the free-running frequency, so it starts at the highest
 * and comes down. The deflection locks without its drive, which stays off throughout.
 */
#include "display/internal.h"

/* The time that each code gets to lock, and the first, which also waits for the route. */
#define DWELL_USEC (200 * USEC_PER_MSEC)
#define FIRST_DWELL_USEC (600 * USEC_PER_MSEC)

/* How near the bottom of the board's range a source must be to count as its lowest. */
#define LOWEST_WITHIN 1.1

static int first_code(const struct display *d) {
    return d->gate.limits.min.code[d->board->h_free_run];
}

static int last_code(const struct display *d) {
    return d->gate.limits.max.code[d->board->h_free_run];
}

static void try_code(struct display *d, int code, uint64_t dwell_usec) {
    d->bench_value = code;
    d->timeout_usec = d->now_usec + dwell_usec;
    d->write_usec = 0;
    status_tell(d, NEWS_PROGRESS, code, last_code(d), "Trying h_free_run = %d.", code);
}

void sweep_begin(struct display *d) {
    sequence_raise(d, EVENT_CALIBRATE);
    /* As on a second try, a field of an odd length is taken for the same source. */
    d->tries.failed = 1;
    route_tune(d);
    try_code(d, first_code(d), FIRST_DWELL_USEC);
}

void sweep_step(struct display *d) {
    int code = (int)d->bench_value;
    bool locked = d->deflection.status.h_locked;

    assert(d->state == STATE_CALIBRATING);
    if (!written(d) || d->gate.deflection.device.reads.count) {
        sequence_restart(d, "the bus is unreliable");
    } else if (!locked && code == last_code(d)) {
        sequence_restart(d,
                         "H did not lock at any step; the line rate is below this board's reach");
    } else if (!locked) {
        try_code(d, code + 1, DWELL_USEC);
    } else if (code == first_code(d) &&
               d->candidate.format.h_hz > d->board->h_min_hz * LOWEST_WITHIN) {
        /* Any faster source locks at once, and storing that would shut the slow ones out. */
        sequence_restart(d, "H locked at the first step; connect the lowest line rate to be shown");
    } else {
        sequence_raise(d, EVENT_CODE_FOUND);
        status_tell(d, NEWS_CODE_FOUND, code, 0, "H locked at h_free_run = %d.", code);
    }
}
