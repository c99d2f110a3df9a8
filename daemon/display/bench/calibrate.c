/*
 * Calibration's sweep. Sync must lie above the free-running frequency, so it starts at the highest
 * and comes down. The deflection locks without its drive, which stays off throughout.
 *
 * A faster source that arrives meanwhile locks at any code, sooner than the counter can tell. So
 * the end of the sweep is made twice, and both must find the same edge. One that the PLL
 * captures hides from the counter, so the PLL is then parked, and the source measured again.
 */
#include <math.h>
#include <stdio.h>

#include "display/bench/internal.h"

/* The time that each code gets to lock, and the first, which also waits for the route. */
#define DWELL_USEC (200 * USEC_PER_MSEC)
#define FIRST_DWELL_USEC (600 * USEC_PER_MSEC)
#define RECOUNT_USEC USEC_PER_SEC

/* How near the bottom of the board's range a source must be to count as its lowest. */
#define LOWEST_WITHIN 1.1

/* Two measurements of one source differ by a count at most. */
#define SAME_WITHIN_COUNTS 1.25

static int first_code(const struct bench *self) {
    return self->view.gate->limits.min.code[self->view.board->h_free_run];
}

static int last_code(const struct bench *self) {
    return self->view.gate->limits.max.code[self->view.board->h_free_run];
}

static double line_rate_hz(const struct bench *self) {
    return self->view.source->format.h_hz > 0 ? self->view.source->format.h_hz
                                              : self->view.board->h_min_hz;
}

/* How many codes lower the frequency by `hz`, where the first sweep locked. */
static int codes_for(const struct bench *self, double hz) {
    const struct control *control = board_control(self->view.board, self->view.board->h_free_run);
    double step = (control->low - control->high) / control_max(control);
    double edge_hz = line_rate_hz(self) - self->view.gate->deflection.driver->capture_margin_hz;
    double f0_hz = edge_hz / (control->low - step * self->calibration.edge);

    return (int)ceil(hz / (step * f0_hz));
}

/* A chip may capture, and will hold a lock, so much nearer than its datasheet promises. */
static int capture_codes(const struct bench *self) {
    return codes_for(self, self->view.gate->deflection.driver->capture_margin_hz);
}

static int margin_codes(const struct bench *self) {
    const struct deflection_driver *driver = self->view.gate->deflection.driver;

    return codes_for(self, driver->capture_margin_hz + driver->free_run_drift * line_rate_hz(self));
}

static void try_code(struct bench *self, int code, uint64_t dwell_usec) {
    self->calibration.code = code;
    service_wake_in(self->display, dwell_usec * quirks_patience(self->view.gate->quirks));
    news_tell(self->view.news, NEWS_PROGRESS, code, last_code(self), "Trying h_free_run = %d.",
              code);
}

bool calibration_begin(struct bench *self) {
    const struct candidate *source = self->view.source;

    if (!service_raise(self->display, EVENT_CALIBRATE))
        return false;
    self->calibration = (struct calibration){
        CALIBRATION_SEEKING,
        .counted_hz = source->counts.n ? candidate_counted_rates(source).h_hz : 0};
    /* The route stays as the tries have left it. A field of an odd length is the same source. */
    detection_track(
        self->view.detection, source,
        (struct tuning){.lenient = true, .avoid_pll = self->view.gate->sync.route.pass_through});
    try_code(self, first_code(self), FIRST_DWELL_USEC);
    return true;
}

static void seek_edge(struct bench *self, int code, bool locked) {
    if (!locked && code == last_code(self)) {
        service_end(self->display,
                    "H did not lock at any step; the line rate is below this board's reach");
    } else if (!locked) {
        try_code(self, code + 1, DWELL_USEC);
    } else if (code == first_code(self) &&
               line_rate_hz(self) > self->view.board->h_min_hz * LOWEST_WITHIN) {
        /* Any faster source locks at once, and storing that would shut the slow ones out. */
        service_end(self->display,
                    "H locked at the first step; connect the lowest line rate to be shown");
    } else {
        self->calibration.edge = code;
        self->calibration.stage = CALIBRATION_CONFIRMING;
        try_code(self, MAX(code - capture_codes(self) - 1, first_code(self)), FIRST_DWELL_USEC);
    }
}

static void store(struct bench *self) {
    self->calibration.stage = CALIBRATION_STORING;
    service_raise(self->display, EVENT_CODE_FOUND);
    news_tell(self->view.news, NEWS_CODE_FOUND, MIN(self->calibration.code, last_code(self)), 0,
              "H locked at h_free_run = %d.", self->calibration.edge);
}

static void recount(struct bench *self) {
    const struct tally *run = detection_counts(self->view.detection);
    double before = scale_h_count(sync_scale(&self->view.gate->sync), self->calibration.counted_hz);

    if (run->n >= 2 && fabs(span_middle(run->h) - before) <= SAME_WITHIN_COUNTS)
        store(self);
    else
        service_end(self->display, "the signal changed");
}

static void confirm_edge(struct bench *self, int code, bool locked) {
    int edge = self->calibration.edge;

    /* Noise may move the edge by a code. */
    if (locked ? code < edge - capture_codes(self) : code > edge || code == last_code(self)) {
        service_end(self->display, "the signal changed");
    } else if (!locked) {
        try_code(self, code + 1, DWELL_USEC);
    } else {
        self->calibration.edge = MAX(edge, code);
        self->calibration.code = self->calibration.edge + margin_codes(self);
        self->calibration.stage = CALIBRATION_RECOUNTING;
        service_raise(self->display, EVENT_CODE_FOUND);
        service_wake_in(self->display, RECOUNT_USEC);
        if (self->calibration.counted_hz == 0)
            store(self);
    }
}

static void step(struct bench *self) {
    bool locked = self->view.lock->h_locked;

    if (!service_written(self->display) || self->view.gate->deflection.device.reads.count)
        service_end(self->display, "the bus is unreliable");
    else if (self->calibration.stage == CALIBRATION_SEEKING)
        seek_edge(self, self->calibration.code, locked);
    else if (self->calibration.stage == CALIBRATION_CONFIRMING)
        confirm_edge(self, self->calibration.code, locked);
    else
        recount(self);
}

static void edit_plan(const struct bench *self, struct plan *plan) {
    if (plan->tuned)
        plan->values.code[self->view.board->h_free_run] = (int16_t)self->calibration.code;
}

/* The code on trial was never stored, so the old one comes back by itself. */
static void tell_failure(const struct bench *self, const char *reason) {
    news_tell(self->view.news, NEWS_CALIBRATED, -1, 0,
              "Calibration failed: %s. The old value is back.", reason);
}

static void ended(struct bench *self, const char *reason) {
    if (self->calibration.stage != CALIBRATION_STORING)
        tell_failure(self, reason);
    self->calibration.stage = CALIBRATION_NONE;
}

void calibration_end(struct bench *self, int code, const char *failure) {
    struct news outcome = {NEWS_CALIBRATED, code};

    if (self->calibration.stage == CALIBRATION_STORING)
        service_end(self->display, NULL);
    snprintf(outcome.message, sizeof(outcome.message),
             "H locked at h_free_run = %d, and %d is stored, which leaves %s.",
             self->calibration.edge, code,
             code == self->calibration.code
                 ? "the datasheet's margin"
                 : "less than the datasheet's margin: lower the oscillator's f0");
    /* Whoever waits for it can then adjust the picture at once. */
    if (!failure)
        service_tell_with_picture(self->display, &outcome);
    service_end_request(self->display, NULL);
    if (failure)
        tell_failure(self, failure);
}

const struct bench_tool calibration_tool = {edit_plan, step, NULL, ended};
