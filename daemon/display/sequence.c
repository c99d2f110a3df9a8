/* Runs the state machine: turns what the polls see into events, and does what a new state needs. */
#include <math.h>
#include <string.h>

#include "display/internal.h"
#include "util/text.h"

#define TRIES_MAX 3
#define UNSTEADY_TRIES_MAX 30 /* at a source whose lock comes and goes */
#define ROUNDS_MAX 3

/* A reading shows the field after the read before it. So only the second proves that the
 * deflection locked to the source that was identified, and not to one that came after it. */
#define CONFIRMATIONS 2

/* These outlast any event: a standby, which also follows verify; the supply; and the parked PLL's
 * rate. */
static enum state next_state(const struct display *d, enum event event) {
    enum state next = machine_next(d->state, event);

    if ((d->standby || verifying(d)) && state_info(next)->task == TASK_SEARCH)
        return machine_next(next, EVENT_STANDBY);
    if (!gate_powered(&d->gate))
        next = machine_next(next, EVENT_UNPOWERED);
    if (state_info(next)->task != TASK_SEARCH)
        return next;
    if (has(d, ROLE_SYNC) && !gate_bears_free_run(&d->gate, d->gate.sync.route.setting.mode))
        return machine_next(next, EVENT_UNSAFE_RATE);
    return next;
}

static void start_timer(struct display *d) {
    uint32_t msec = now_in(d)->timeout_msec;
    uint64_t usec = msec == TIMEOUT_STANDBY ? d->board->standby_after_usec : msec * USEC_PER_MSEC;

    if (now_in(d)->task == TASK_TUNED)
        usec = usec ? usec * quirks_patience(d->gate.quirks) + gate_fall_usec(&d->gate) : 0;
    d->timeout_usec = usec == 0 || usec == USEC_NEVER ? USEC_NEVER : d->now_usec + usec;
}

static void begin_task(struct display *d, enum task before) {
    switch (now_in(d)->task) {
    case TASK_NONE:
    case TASK_SEARCH:
        d->candidate = (struct candidate){0};
        d->deflection.same_probes = 0;
        /* The mode stays, so that the deflection runs on at its present rate. */
        route_park(d, d->input, d->gate.sync.route.setting.mode);
        break;
    case TASK_WATCH:
        if (before == TASK_TUNED)
            route_park(d, d->input, d->candidate.mode);
        if (has(d, ROLE_SYNC))
            watch_parked(&d->watch, d->candidate.mode, &d->candidate.counts);
        break;
    case TASK_TUNED:
        d->candidate.sync_type_known = false;
        route_tune(d);
    }
}

static const char *const reasons[EVENTS] = {
    [EVENT_HALT] = "the daemon is stopping, or the machine is going to sleep",
    [EVENT_X_RAY] = "the X-ray protection tripped",
    [EVENT_BUS_DOWN] = "the bus failed",
    [EVENT_STANDBY] = "the display was put in standby",
    [EVENT_LOST] = "the signal changed",
    [EVENT_TIMEOUT] = "its time is up",
    [EVENT_UNPOWERED] = "the supply was lost",
};

/* Someone has probes on the board, so the picture does not come back by itself. */
static void end_verify(struct display *d, const char *reason) {
    d->standby = true;
    d->verify.report.running = false;
    d->verify.report.asked = NULL;
    d->verify.report.ended = reason;
    news_notice(&d->news, "verify ended%s%s.", reason ? ": " : "", reason ? reason : "");
}

static void enter(struct display *d, enum state next, bool afresh, const char *reason) {
    enum state left = d->state;
    const struct state_info *before = now_in(d), *after = state_info(next);

    d->state = next;
    d->detail[0] = '\0';
    d->deflection.probe_usec = 0;
    d->candidate.confirmations = 0;
    start_timer(d);
    if (!before->b_plus)
        d->b_plus = d->board->b_plus_safe;
    /* Tries count only in a row, from one search straight to the next. */
    if (afresh || after->task == TASK_NONE || after->summary == SUMMARY_NO_SIGNAL ||
        next == STATE_UNSTABLE)
        d->tries = (struct tries){0};
    if (afresh || after->task != before->task)
        begin_task(d, before->task);

    /* The code on trial was never stored, so leaving the state brings the old one back. */
    if (before->activity == ACTIVITY_CALIBRATE && left != STATE_STORING &&
        after->activity != ACTIVITY_CALIBRATE)
        news_tell(&d->news, NEWS_CALIBRATED, -1, 0,
                  "Calibration failed: %s. The old value is back.", reason);
    else if (left == STATE_BURN_IN)
        news_notice(&d->news, "The burn-in ended: %s.", reason);
    else if (before->activity == ACTIVITY_VERIFY && !verifying(d))
        end_verify(d, reason);
}

void sequence_raise(struct display *d, enum event event) {
    enum state next = next_state(d, event);

    assert(event != EVENT_RESTART);
    if (next != d->state)
        enter(d, next, false, reasons[event]);
}

void sequence_restart(struct display *d, const char *reason) {
    enum state next = next_state(d, EVENT_RESTART);

    assert(reason || now_in(d)->activity == ACTIVITY_NONE || d->state == STATE_STORING ||
           verifying(d));
    enter(d, next, true, reason);
}

/* A second announcement gets its full time too. */
void sequence_announced(struct display *d) {
    sequence_raise(d, EVENT_ANNOUNCE);
    if (!awaits(d))
        return;
    if (has(d, ROLE_SYNC) && d->gate.sync.route.counted != d->input)
        route_park(d, d->input, d->gate.sync.route.setting.mode);
    d->tries = (struct tries){0};
    start_timer(d);
}

static bool needs_mute(const struct board *board, const struct values *from,
                       const struct values *to) {
    FOREACH_CONTROL(id, board)
        if (from->code[id] != to->code[id] && board_control_guarded(board, id))
            return true;
    return false;
}

/* Puts the sources' values in force. A live picture keeps running, unless one needs the mute. */
void sequence_resolve(struct display *d) {
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct resolution *resolution = &d->resolutions[channel];
        struct values before = resolution->values;

        d->lookup->resolve(d->lookup, channel, &d->sources[channel], resolution);
        resolution_hold(d->board, &d->gate.limits, resolution);
        if (needs_mute(d->board, &before, &resolution->values))
            sequence_raise(d, EVENT_REWIRE);
    }
}

/* What picks the band's controls. A source that has only been measured may get another rate each
 * time, on either side of an edge, and must not get other capacitors for that. */
static double band_rate_hz(const struct display *d) {
    const struct source *last = &d->sources[CHANNEL_MAIN];
    const struct format *format = &d->candidate.format;
    struct format held = {.h_hz = d->gate.rate.hz, .v_hz = last->format.v_hz};

    if (d->candidate.claim.h_hz > 0)
        return d->candidate.claim.h_hz;
    if (held.h_hz > 0 && last->input == d->input &&
        (format_was_measured(format) || format_was_measured(&last->format)) &&
        board_formats_alike(d->board, format, &held))
        return held.h_hz;
    return format->h_hz;
}

static void widen(struct line_rate *rate, double low_hz, double high_hz) {
    if (high_hz == 0)
        return;
    rate->low_hz = MIN(rate->low_hz, low_hz);
    rate->high_hz = MAX(rate->high_hz, high_hz);
}

/* The format's band, and any that the counts allow: a source may stray from its format. One that
 * only lost its lock keeps the limits that it had. */
static void set_limits(struct display *d) {
    const struct candidate *candidate = &d->candidate;
    struct span h = candidate->counts.h;

    struct line_rate rate = {candidate->format.h_hz, band_rate_hz(d), INFINITY, 0};

    if (d->state == STATE_CHANGING &&
        strcmp(candidate->format.name, d->sources[CHANNEL_MAIN].format.name) == 0)
        widen(&rate, d->gate.rate.low_hz, d->gate.rate.high_hz);
    widen(&rate, candidate->claim.h_hz, candidate->claim.h_hz);
    if (candidate->counts.n && !host_blind(d, &candidate->claim)) {
        const struct scale *scale = &candidate->mode->scale;

        widen(&rate, scale_h_hz(scale, h.high - 1) * (1 - scale->drift),
              scale_h_hz(scale, h.low + 1) * (1 + scale->drift));
    }
    gate_set_rate(&d->gate, rate);
}

/* A source at the edge between two names may get either, from one try to the next. */
static bool same_source(const struct display *d, const struct format *a, const struct format *b) {
    if (a->origin == FORMAT_UNLISTED && b->origin == FORMAT_UNLISTED)
        return board_formats_alike(d->board, a, b);
    return strcmp(a->name, b->name) == 0;
}

void sequence_found(struct display *d, const struct candidate *candidate) {
    const struct format *format = &candidate->format;
    bool second_look = d->tries.moved && strcmp(d->tries.format.name, format->name) == 0;
    char refusal[MESSAGE_SIZE];

    assert(now_in(d)->task == TASK_SEARCH);
    if (!same_source(d, &d->tries.format, format))
        d->tries = (struct tries){*format};
    if (candidate->claim.h_hz == 0)
        host_found_other(d, candidate);
    d->candidate = *candidate;
    d->candidate.second_look = second_look;
    d->candidate.polarity_matters = d->lookup->matches_polarity(d->lookup, format);

    if (route_refusal(d, candidate, d->input, refusal, sizeof(refusal))) {
        sequence_raise(d, EVENT_FOUND_BEYOND);
        TEXT_COPY(d->detail, refusal);
        return;
    }
    if (d->tries.failed >= TRIES_MAX || d->tries.made >= UNSTEADY_TRIES_MAX) {
        d->tries.rounds += d->tries.failed >= TRIES_MAX;
        sequence_raise(d, d->tries.rounds > ROUNDS_MAX ? EVENT_FOUND_FUTILE : EVENT_FOUND_FAILED);
        return;
    }

    set_limits(d);
    d->sources[CHANNEL_MAIN] = (struct source){
        .format = *format,
        .input = d->input,
        .color_system =
            has(d, ROLE_SYNC) ? COLOR_UNKNOWN : d->sources[CHANNEL_DECODER].color_system,
        .h_polarity = candidate->h_polarity,
        .v_polarity = candidate->v_polarity,
        .scan = scan_of(&candidate->claim),
        .mode = candidate->claim,
    };
    sequence_resolve(d);
    if (has(d, ROLE_DEFLECTION) || d->tries.made > 0 || format->origin == FORMAT_UNLISTED ||
        candidate->counts.n == 1)
        sequence_raise(d, EVENT_FOUND);
    else
        sequence_raise(d, EVENT_FOUND_SAFE);
}

bool deflection_ready(const struct display *d) {
    const struct deflection_status *status = &d->deflection.status;

    return written(d) && d->candidate.sync_type_known && status->h_locked && status->v_locked;
}

/* The source was seen again, as it was identified. */
void sequence_confirmed(struct display *d) {
    if (machine_next(d->state, EVENT_LOCKED) == d->state)
        return;
    if (has(d, ROLE_DEFLECTION) &&
        (!deflection_ready(d) || ++d->candidate.confirmations < CONFIRMATIONS))
        return;

    /* A quiet try that locks earns the source one more with the drive. */
    if (d->state == STATE_RETRYING) {
        d->tries.made = 1;
        d->tries.failed = TRIES_MAX - 1;
    }
    sequence_raise(d, EVENT_LOCKED);
    if (!now_in(d)->b_plus)
        return;
    d->tries = (struct tries){0};
    memset(d->glance.no_lock, 0, sizeof(d->glance.no_lock));
    if (!has(d, ROLE_DEFLECTION))
        sequence_raise(d, EVENT_RAMPED);
}

static void count_failed_try(struct display *d) {
    if (d->state != STATE_LOCKING && d->state != STATE_EARLY_PICTURE && d->state != STATE_RETRYING)
        return;
    d->tries.made = MIN(d->tries.made + 1, UNSTEADY_TRIES_MAX);
    if (d->candidate.lock_broke)
        return;
    d->tries.failed++;
    d->tries.only_v_failed = d->deflection.status.h_locked && !d->deflection.status.v_locked;
    d->tries.pll_failed += has(d, ROLE_SYNC) && !d->watch.verified;
}

/* The source that was shown, tried or refused is no longer what the chips see. */
void sequence_lost(struct display *d, bool signal_gone) {
    if (now_in(d)->b_plus || now_in(d)->unmuted)
        host_lost_picture(d);
    if (signal_gone || now_in(d)->task == TASK_WATCH)
        d->tries = (struct tries){0};
    else
        count_failed_try(d);
    sequence_raise(d, EVENT_LOST);
}

void sequence_timeout(struct display *d) {
    /* A quiet try is for the source that failed, so the counter must have seen it since. */
    if (now_in(d)->task == TASK_WATCH && has(d, ROLE_SYNC) &&
        (!d->watch.same || d->gate.sync.route.counted != d->input)) {
        d->timeout_usec = counter_due(&d->counter) + 1;
        return;
    }
    count_failed_try(d);
    sequence_raise(d, EVENT_TIMEOUT);
    if (d->state == STATE_UNSTABLE)
        TEXT_COPY(d->detail,
                  d->counter.park_busy
                      ? "No input is idle, so the PLL cannot be parked to measure the source. "
                        "Check idle_input in the board file. If nothing feeds that input, the "
                        "sync processor's HD-IN bit is stuck high: run `rasterctl verify hd_in`."
                      : "The signal is unstable: its rates do not hold still. Check the source and "
                        "its cable, or try another sync_level.");
}
