/* What verify finds out by itself. Each check goes through phases, a little at each call. */
#include <stdio.h>

#include "display/bench/internal.h"

/* Enough for several readings at the counter's slowest pace. */
#define LISTEN_USEC (800 * USEC_PER_MSEC)
#define COUNT_USEC (3 * USEC_PER_SEC)
#define READINGS_THAT_AGREE 4

#define UNLOCK_USEC (300 * USEC_PER_MSEC)

/* What a calibration's step and a try at a source leave time for, with room to spare. */
#define H_LOCK_MAX_USEC (150 * USEC_PER_MSEC)
#define V_LOCK_MAX_USEC (800 * USEC_PER_MSEC)

#define NOTE(finding, ...) snprintf((finding)->note, sizeof((finding)->note), __VA_ARGS__)

static enum measured next_phase(struct bench *self) {
    self->verify.measurement.phase++;
    service_write(self->display);
    self->verify.since_usec = gate_now(self->view.gate);
    return MEASURED_NOT_YET;
}

static bool after(const struct bench *self, uint64_t usec) {
    return service_now(self->display) >= self->verify.since_usec + usec;
}

void verify_park(struct bench *self, enum input counted) {
    int free_run = self->view.values->code[self->view.board->h_free_run];

    detection_park(self->view.detection, counted, bench_pll_mode(self, free_run));
}

static enum measured check_idle_input(struct bench *self, struct finding *finding) {
    enum input idle = self->view.board->idle_input;

    if (self->verify.measurement.phase == 0) {
        detection_listen(self->view.detection, idle);
        return next_phase(self);
    }
    if (!after(self, LISTEN_USEC))
        return MEASURED_NOT_YET;
    if (!self->view.gate->sync.pll_has_signal) {
        NOTE(finding, "%s is idle.", input_names[idle]);
        return MEASURED_YES;
    }
    NOTE(finding, "HD-IN reports a signal on %s, the idle input.", input_names[idle]);
    return MEASURED_NO;
}

/* A counter that is never armed may go on showing old counts, so it must also fall silent. */
static enum measured check_counts(struct bench *self, enum input input, struct finding *finding) {
    const struct tally *run = detection_counts(self->view.detection);
    const struct scale *scale = sync_scale(&self->view.gate->sync);

    switch (self->verify.measurement.phase) {
    case 0:
        detection_listen(self->view.detection, input);
        return next_phase(self);
    case 1:
        if (!after(self, LISTEN_USEC))
            return MEASURED_NOT_YET;
        if (!self->view.gate->sync.pll_has_signal) {
            NOTE(finding, "No signal reaches %s.", input_names[input]);
            return MEASURED_NOTHING;
        }
        verify_park(self, input);
        return next_phase(self);
    case 2:
        if (run->n >= READINGS_THAT_AGREE) {
            NOTE(finding, "It counts %.1f kHz and %.0f Hz on %s.",
                 scale_h_hz(scale, span_middle(run->h)) / 1000,
                 scale_v_hz(scale, span_middle(run->v)), input_names[input]);
            detection_listen(self->view.detection, self->view.gate->sync.route.pll);
            return next_phase(self);
        }
        if (!after(self, COUNT_USEC))
            return MEASURED_NOT_YET;
        if (detection_status(self->view.detection).nothing_idle) {
            NOTE(finding, "No input is idle, so the counter has no true time base.");
            return MEASURED_NOTHING;
        }
        NOTE(finding, "%s has H sync, but gives no steady counts.", input_names[input]);
        return MEASURED_NO;
    default:
        if (detection_status(self->view.detection).silent)
            return MEASURED_YES;
        if (!after(self, COUNT_USEC))
            return MEASURED_NOT_YET;
        NOTE(finding, "The counts stay when the source is taken away.");
        return MEASURED_NO;
    }
}

static enum measured judge_lock_times(struct bench *self, const struct variant *variant,
                                      struct finding *finding) {
    const struct measurement *measurement = &self->verify.measurement;
    uint64_t patience = quirks_patience(variant->quirks);

    if (measurement->h_usec == USEC_NEVER || measurement->v_usec == USEC_NEVER) {
        NOTE(finding, "%s did not lock. Check its sync input and its oscillator.",
             measurement->h_usec == USEC_NEVER ? "H" : "V");
        return MEASURED_FAULT;
    }
    NOTE(finding, "H locks in %u ms, and V in %u ms.%s",
         (unsigned)(measurement->h_usec / USEC_PER_MSEC),
         (unsigned)(measurement->v_usec / USEC_PER_MSEC),
         measurement->never_let_go
             ? " One never reported a loss of lock, so its time means nothing."
             : "");
    if (measurement->never_let_go)
        return MEASURED_NOTHING;
    return measurement->h_usec <= H_LOCK_MAX_USEC * patience &&
                   measurement->v_usec <= V_LOCK_MAX_USEC * patience
               ? MEASURED_YES
               : MEASURED_NO;
}

/* A forced frequency breaks the H lock, and the wrong kind of sync the V lock. */
static enum measured check_lock_times(struct bench *self, const struct variant *variant,
                                      struct finding *finding) {
    struct measurement *measurement = &self->verify.measurement;
    const struct deflection_status *status = self->view.lock;

    if (measurement->phase == 0) {
        self->verify.break_locks = true;
        return next_phase(self);
    }
    if ((measurement->phase == 1 && !after(self, UNLOCK_USEC)) ||
        service_read_lock(self->display) < 0)
        return MEASURED_NOT_YET;
    if (measurement->phase == 1) {
        measurement->never_let_go = status->h_locked || status->v_locked;
        measurement->h_usec = measurement->v_usec = USEC_NEVER;
        self->verify.break_locks = false;
        return next_phase(self);
    }
    if (status->h_locked)
        measurement->h_usec =
            MIN(measurement->h_usec, service_now(self->display) - self->verify.since_usec);
    if (status->v_locked)
        measurement->v_usec =
            MIN(measurement->v_usec, service_now(self->display) - self->verify.since_usec);
    if (!(status->h_locked && status->v_locked) &&
        !after(self, 2 * SLOW_LOCK_TIMES * V_LOCK_MAX_USEC))
        return MEASURED_NOT_YET;
    return judge_lock_times(self, variant, finding);
}

static enum measured check_lock_line(struct bench *self, struct finding *finding) {
    const struct board *board = self->view.board;
    struct measurement *measurement = &self->verify.measurement;
    struct pins *pins = self->view.gate->parts.pins;
    struct lock_sample sample;

    if (measurement->phase == 1 && !after(self, UNLOCK_USEC))
        return MEASURED_NOT_YET;
    if (pins->ops->sample(pins, &sample) < 0) {
        NOTE(finding, "The line cannot be read.");
        return MEASURED_FAULT;
    }
    if (measurement->phase == 0) {
        measurement->line_in_lock = sample.locked;
        self->verify.break_locks = true;
        return next_phase(self);
    }
    self->verify.break_locks = false;
    if (self->view.lock->h_locked) {
        NOTE(finding, "H kept its lock at a forced frequency, so the line cannot be judged.");
        return MEASURED_NOTHING;
    }
    if (sample.locked == measurement->line_in_lock) {
        NOTE(finding, "The line stays as it is when H loses its lock.");
        return MEASURED_FAULT;
    }
    /* It is read by the board file's variants. */
    return sample.locked == (board_lock_line_inverted(board, self->verify.variants) !=
                             board_lock_line_inverted(board, board->variants))
               ? MEASURED_YES
               : MEASURED_NO;
}

enum measured verify_measure(struct bench *self, const struct ambiguity *ambiguity,
                             const struct variant *variant, struct finding *finding) {
    switch (self->verify.step->kind) {
    case TEST_IDLE_INPUT:
        return check_idle_input(self, finding);
    case TEST_LOCK_LINE:
        return check_lock_line(self, finding);
    case TEST_COUNTS:
        return check_counts(self, ambiguity->input ? ambiguity->input : bench_input(self), finding);
    default:
        assert(self->verify.step->kind == TEST_LOCK_TIMES);
        return check_lock_times(self, variant, finding);
    }
}
