/* What verify finds out by itself. Each check goes through phases, a little at each call. */
#include <stdio.h>

#include "display/internal.h"

/* Enough for several readings at the counter's slowest pace. */
#define GLANCE_USEC (800 * USEC_PER_MSEC)
#define COUNT_USEC (3 * USEC_PER_SEC)
#define READINGS_THAT_AGREE 4

#define UPSET_USEC (300 * USEC_PER_MSEC)

/* What a calibration's step and a try at a source leave time for, with room to spare. */
#define H_LOCK_MAX_USEC (150 * USEC_PER_MSEC)
#define V_LOCK_MAX_USEC (800 * USEC_PER_MSEC)

#define NOTE(finding, ...) snprintf((finding)->note, sizeof((finding)->note), __VA_ARGS__)

static enum measured next_phase(struct display *d) {
    d->verify.measurement.phase++;
    plan_write_when_due(d);
    d->verify.since_usec = gate_now(&d->gate);
    return MEASURED_NOT_YET;
}

static bool after(const struct display *d, uint64_t usec) {
    return d->now_usec >= d->verify.since_usec + usec;
}

void verify_park(struct display *d, enum input counted) {
    const struct pll_mode *mode =
        has(d, ROLE_DEFLECTION) ? bench_pll_mode(d, main_value(d, d->board->h_free_run)) : NULL;

    route_park(d, counted, mode ? mode : d->gate.sync.route.setting.mode);
}

static void listen_to(struct display *d, enum input input) {
    sync_stage_route(&d->gate.sync,
                     &(struct sync_route){input, input, {d->gate.sync.route.setting.mode}});
    counter_restart(&d->counter);
}

static enum measured check_idle_input(struct display *d, struct finding *finding) {
    enum input idle = d->board->idle_input;

    if (d->verify.measurement.phase == 0) {
        listen_to(d, idle);
        return next_phase(d);
    }
    if (!after(d, GLANCE_USEC))
        return MEASURED_NOT_YET;
    if (!d->gate.sync.pll_has_signal) {
        NOTE(finding, "%s is idle.", input_names[idle]);
        return MEASURED_YES;
    }
    NOTE(finding, "HD-IN reports a signal on %s, the idle input.", input_names[idle]);
    return MEASURED_NO;
}

/* A counter that is never armed may go on showing old counts, so it must also fall silent. */
static enum measured check_counts(struct display *d, enum input input, struct finding *finding) {
    const struct tally *run = &d->counter.run;
    const struct scale *scale = sync_scale(&d->gate.sync);

    switch (d->verify.measurement.phase) {
    case 0:
        listen_to(d, input);
        return next_phase(d);
    case 1:
        if (!after(d, GLANCE_USEC))
            return MEASURED_NOT_YET;
        if (!d->gate.sync.pll_has_signal) {
            NOTE(finding, "No signal reaches %s.", input_names[input]);
            return MEASURED_NOTHING;
        }
        verify_park(d, input);
        return next_phase(d);
    case 2:
        if (run->n >= READINGS_THAT_AGREE) {
            NOTE(finding, "It counts %.1f kHz and %.0f Hz on %s.",
                 scale_h_hz(scale, span_middle(run->h)) / 1000,
                 scale_v_hz(scale, span_middle(run->v)), input_names[input]);
            listen_to(d, d->gate.sync.route.pll);
            return next_phase(d);
        }
        if (!after(d, COUNT_USEC))
            return MEASURED_NOT_YET;
        if (d->counter.park_busy) {
            NOTE(finding, "No input is idle, so the counter has no true time base.");
            return MEASURED_NOTHING;
        }
        NOTE(finding, "%s has H sync, but gives no steady counts.", input_names[input]);
        return MEASURED_NO;
    default:
        if (counter_no_signal(&d->counter))
            return MEASURED_YES;
        if (!after(d, COUNT_USEC))
            return MEASURED_NOT_YET;
        NOTE(finding, "The counts stay when the source is taken away.");
        return MEASURED_NO;
    }
}

static enum measured judge_lock_times(struct display *d, const struct variant *variant,
                                      struct finding *finding) {
    const struct measurement *self = &d->verify.measurement;
    uint64_t patience = quirks_patience(variant->quirks);

    if (self->h_usec == USEC_NEVER || self->v_usec == USEC_NEVER) {
        NOTE(finding, "%s did not lock. Check its sync input and its oscillator.",
             self->h_usec == USEC_NEVER ? "H" : "V");
        return MEASURED_FAULT;
    }
    NOTE(finding, "H locks in %u ms, and V in %u ms.%s", (unsigned)(self->h_usec / USEC_PER_MSEC),
         (unsigned)(self->v_usec / USEC_PER_MSEC),
         self->never_let_go ? " One never reported a loss of lock, so its time means nothing."
                            : "");
    if (self->never_let_go)
        return MEASURED_NOTHING;
    return self->h_usec <= H_LOCK_MAX_USEC * patience && self->v_usec <= V_LOCK_MAX_USEC * patience
               ? MEASURED_YES
               : MEASURED_NO;
}

/* A forced frequency breaks the H lock, and the wrong kind of sync the V lock. */
static enum measured check_lock_times(struct display *d, const struct variant *variant,
                                      struct finding *finding) {
    struct measurement *self = &d->verify.measurement;
    const struct deflection_status *status = &d->deflection.status;

    if (self->phase == 0) {
        d->verify.upset = true;
        return next_phase(d);
    }
    if ((self->phase == 1 && !after(d, UPSET_USEC)) || poll_deflection_now(d) < 0)
        return MEASURED_NOT_YET;
    if (self->phase == 1) {
        self->never_let_go = status->h_locked || status->v_locked;
        self->h_usec = self->v_usec = USEC_NEVER;
        d->verify.upset = false;
        return next_phase(d);
    }
    if (status->h_locked)
        self->h_usec = MIN(self->h_usec, d->now_usec - d->verify.since_usec);
    if (status->v_locked)
        self->v_usec = MIN(self->v_usec, d->now_usec - d->verify.since_usec);
    if (!(status->h_locked && status->v_locked) && !after(d, 2 * SLOW_LOCK_TIMES * V_LOCK_MAX_USEC))
        return MEASURED_NOT_YET;
    return judge_lock_times(d, variant, finding);
}

static enum measured check_lock_line(struct display *d, struct finding *finding) {
    const struct board *board = d->board;
    struct measurement *self = &d->verify.measurement;
    struct pins *pins = d->gate.parts.pins;
    struct lock_sample sample;

    if (self->phase == 1 && !after(d, UPSET_USEC))
        return MEASURED_NOT_YET;
    if (pins->ops->sample(pins, &sample) < 0) {
        NOTE(finding, "The line cannot be read.");
        return MEASURED_FAULT;
    }
    if (self->phase == 0) {
        self->line_in_lock = sample.locked;
        d->verify.upset = true;
        return next_phase(d);
    }
    d->verify.upset = false;
    if (d->deflection.status.h_locked) {
        NOTE(finding, "H kept its lock at a forced frequency, so the line cannot be judged.");
        return MEASURED_NOTHING;
    }
    if (sample.locked == self->line_in_lock) {
        NOTE(finding, "The line stays as it is when H loses its lock.");
        return MEASURED_FAULT;
    }
    /* It is read by the board file's variants. */
    return sample.locked == (board_lock_line_inverted(board, d->verify.variants) !=
                             board_lock_line_inverted(board, board->variants))
               ? MEASURED_YES
               : MEASURED_NO;
}

enum measured verify_measure(struct display *d, const struct ambiguity *ambiguity,
                             const struct variant *variant, struct finding *finding) {
    switch (d->verify.step->kind) {
    case TEST_IDLE_INPUT:
        return check_idle_input(d, finding);
    case TEST_LOCK_LINE:
        return check_lock_line(d, finding);
    case TEST_COUNTS:
        return check_counts(d, ambiguity->input ? ambiguity->input : d->input, finding);
    default:
        assert(d->verify.step->kind == TEST_LOCK_TIMES);
        return check_lock_times(d, variant, finding);
    }
}
