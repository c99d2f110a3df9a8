/*
 * Calibration's sweep. Sync must lie above the free-running frequency, so it starts at the highest
 * and comes down. The deflection locks without its drive, which stays off throughout.
 *
 * A faster source that arrives meanwhile locks at any code, sooner than the counter can tell. So
 * the end of the sweep is made twice, and both must find the same edge. One that the PLL
 * captures hides from the counter, so the PLL is then parked, and the source measured again.
 */
#include <math.h>

#include "display/internal.h"

/* The time that each code gets to lock, and the first, which also waits for the route. */
#define DWELL_USEC (200 * USEC_PER_MSEC)
#define FIRST_DWELL_USEC (600 * USEC_PER_MSEC)
#define RECOUNT_USEC USEC_PER_SEC

/* How near the bottom of the board's range a source must be to count as its lowest. */
#define LOWEST_WITHIN 1.1

/* Two measurements of one source differ by a count at most. */
#define SAME_WITHIN_COUNTS 1.25

static int first_code(const struct display *d) {
    return d->gate.limits.min.code[d->board->h_free_run];
}

static int last_code(const struct display *d) {
    return d->gate.limits.max.code[d->board->h_free_run];
}

static double line_rate_hz(const struct display *d) {
    return d->candidate.format.h_hz > 0 ? d->candidate.format.h_hz : d->board->h_min_hz;
}

/* How many codes lower the frequency by `hz`, where the first sweep locked. */
static int codes_for(const struct display *d, double hz) {
    const struct control *control = board_control(d->board, d->board->h_free_run);
    double step = (control->low - control->high) / control_max(control);
    double edge_hz = line_rate_hz(d) - d->gate.deflection.driver->capture_margin_hz;
    double f0_hz = edge_hz / (control->low - step * d->bench.edge);

    return (int)ceil(hz / (step * f0_hz));
}

/* A chip may capture, and will hold a lock, so much nearer than its datasheet promises. */
static int capture_codes(const struct display *d) {
    return codes_for(d, d->gate.deflection.driver->capture_margin_hz);
}

static int margin_codes(const struct display *d) {
    const struct deflection_driver *driver = d->gate.deflection.driver;

    return codes_for(d, driver->capture_margin_hz + driver->free_run_drift * line_rate_hz(d));
}

static void try_code(struct display *d, int code, uint64_t dwell_usec) {
    d->bench.code = code;
    d->timeout_usec = d->now_usec + dwell_usec * quirks_patience(d->gate.quirks);
    news_tell(&d->news, NEWS_PROGRESS, code, last_code(d), "Trying h_free_run = %d.", code);
}

void sweep_begin(struct display *d) {
    const struct candidate *source = &d->candidate;

    d->bench.counted_hz =
        source->counts.n ? scale_h_hz(&source->mode->scale, span_middle(source->counts.h)) : 0;
    sequence_raise(d, EVENT_CALIBRATE);
    /* As on a second try, a field of an odd length is taken for the same source. */
    d->tries.made = 1;
    route_tune(d);
    try_code(d, first_code(d), FIRST_DWELL_USEC);
}

static void seek_edge(struct display *d, int code, bool locked) {
    if (!locked && code == last_code(d)) {
        sequence_restart(d,
                         "H did not lock at any step; the line rate is below this board's reach");
    } else if (!locked) {
        try_code(d, code + 1, DWELL_USEC);
    } else if (code == first_code(d) && line_rate_hz(d) > d->board->h_min_hz * LOWEST_WITHIN) {
        /* Any faster source locks at once, and storing that would shut the slow ones out. */
        sequence_restart(d, "H locked at the first step; connect the lowest line rate to be shown");
    } else {
        d->bench.edge = code;
        sequence_raise(d, EVENT_CODE_FOUND);
        try_code(d, MAX(code - capture_codes(d) - 1, first_code(d)), FIRST_DWELL_USEC);
    }
}

static void store(struct display *d) {
    sequence_raise(d, EVENT_CODE_FOUND);
    news_tell(&d->news, NEWS_CODE_FOUND, MIN(d->bench.code, last_code(d)), 0,
              "H locked at h_free_run = %d.", d->bench.edge);
}

static void recount(struct display *d) {
    const struct tally *run = &d->counter.run;
    double before = scale_h_count(sync_scale(&d->gate.sync), d->bench.counted_hz);

    if (run->n >= 2 && fabs(span_middle(run->h) - before) <= SAME_WITHIN_COUNTS)
        store(d);
    else
        sequence_restart(d, "the signal changed");
}

static void confirm_edge(struct display *d, int code, bool locked) {
    int edge = d->bench.edge;

    /* Noise may move the edge by a code. */
    if (locked ? code < edge - capture_codes(d) : code > edge || code == last_code(d)) {
        sequence_restart(d, "the signal changed");
    } else if (!locked) {
        try_code(d, code + 1, DWELL_USEC);
    } else {
        d->bench.edge = MAX(edge, code);
        d->bench.code = d->bench.edge + margin_codes(d);
        sequence_raise(d, EVENT_CODE_FOUND);
        d->timeout_usec = d->now_usec + RECOUNT_USEC;
        if (d->bench.counted_hz == 0)
            store(d);
    }
}

void sweep_step(struct display *d) {
    bool locked = d->deflection.status.h_locked;

    if (!written(d) || d->gate.deflection.device.reads.count)
        sequence_restart(d, "the bus is unreliable");
    else if (d->state == STATE_CALIBRATING)
        seek_edge(d, d->bench.code, locked);
    else if (d->state == STATE_CONFIRMING)
        confirm_edge(d, d->bench.code, locked);
    else
        recount(d);
}
