/* Runs the state machine, and does what each new state needs. */
#include <math.h>
#include <string.h>

#include "display/internal.h"
#include "util/text.h"

/* A reading shows the field after the read before it. So only the second proves that the
 * deflection locked to the source that was identified, and not to one that came after it. */
#define CONFIRMATIONS 2

/* How soon a timer that had to be put off is looked at again. */
#define PUT_OFF_USEC (20 * USEC_PER_MSEC)

static bool may_run_on(const struct display *d) {
    return d->finder == FINDER_HOST ? board_bears_mode(d->board, stated_mode(d))
                                    : gate_bears_parked_pll(&d->gate);
}

static enum state next_state(const struct display *d, enum event event) {
    return machine_run(
        d->state, event,
        (struct standing_events){.no_calibration = memory_event(d) != EVENT_MEMORY_GOOD,
                                 .stay_off = d->standby_asked,
                                 .unpowered = !gate_powered(&d->gate),
                                 .unsafe_rate = !may_run_on(d)});
}

static void start_timer(struct display *d) {
    uint32_t msec = now_in(d)->timeout_msec;
    uint64_t usec = msec == TIMEOUT_STANDBY ? d->board->standby_after_usec : msec * USEC_PER_MSEC;

    if (usec && now_in(d)->task == TASK_TUNED)
        usec = usec * quirks_patience(d->gate.quirks) + gate_fall_usec(&d->gate);
    d->timeout_usec = usec == 0 || usec == USEC_NEVER ? USEC_NEVER : d->now_usec + usec;
}

static enum detection_state kind_of_search(const struct display *d) {
    const struct state_info *state = now_in(d);

    if (state->task == TASK_NONE)
        return DETECTION_IDLE;
    if (takes(d, EVENT_SIGNAL))
        return DETECTION_EMPTY;
    return state->awaits     ? DETECTION_AWAITING
           : state->unsteady ? DETECTION_UNSTEADY
                             : DETECTION_SEARCHING;
}

/* `afresh`: the task is new, or begins again. */
static void give_task(struct display *d, bool afresh) {
    const struct state_info *state = now_in(d);

    deflection_poll_enter(&d->deflection, afresh);
    if (state->task == TASK_NONE || state->task == TASK_SEARCH) {
        d->candidate = (struct candidate){0};
        detection_search(d->detection, kind_of_search(d), afresh,
                         state->awaits && host_needs_deflection(d->host));
    } else if (afresh && state->task == TASK_WATCH) {
        detection_watch(d->detection, state->fault ? DETECTION_FAILED : DETECTION_REFUSED,
                        &d->candidate);
    } else if (afresh) {
        detection_track(d->detection, &d->candidate, tries_tuning(&d->tries, &d->candidate.format));
    }
}

static void enter(struct display *d, enum state next, bool afresh, const char *reason) {
    const struct state_info *before = now_in(d), *after = state_info(next);
    const struct bench_tool *tool = tool_at_work(d);

    d->state = next;
    d->detail[0] = '\0';
    start_timer(d);
    if (!before->b_plus)
        d->ramp.code = d->board->b_plus_safe;
    /* Tries count only in a row, from one search straight to the next. */
    if (afresh || after->task == TASK_NONE || after->summary == SUMMARY_NO_SIGNAL ||
        after->unsteady)
        d->tries = (struct tries){0};
    give_task(d, afresh || after->task != before->task);
    if (tool && after->activity != before->activity)
        tool->ended(d->bench, reason);
}

void sequence_raise(struct display *d, enum event event) {
    static const char *const reasons[EVENTS] = {
        [EVENT_HALT] = "the daemon is stopping, or the machine is going to sleep",
        [EVENT_X_RAY] = "the X-ray protection tripped",
        [EVENT_BUS_DOWN] = "the bus failed",
        [EVENT_STANDBY] = "the display was put in standby",
        [EVENT_LOST] = "the signal changed",
        [EVENT_TIMEOUT] = "its time is up",
        [EVENT_UNPOWERED] = "the supply was lost",
    };
    enum state next = next_state(d, event);

    assert(event != EVENT_RESTART);
    if (next != d->state)
        enter(d, next, event == EVENT_WAKE, reasons[event]);
}

void sequence_restart(struct display *d, const char *reason) {
    enter(d, next_state(d, EVENT_RESTART), true, reason);
}

static bool needs_mute(const struct board *board, const struct values *from,
                       const struct values *to) {
    FOREACH_CONTROL(id, board)
        if (from->code[id] != to->code[id] && board_control_guarded(board, id))
            return true;
    return false;
}

/* A live picture keeps running, unless one of the values needs the mute. */
void sequence_resolve(struct display *d) {
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct resolution *resolution = &d->resolutions[channel];
        struct values before = resolution->values;
        struct source source = d->sources[channel];

        source.title = d->status.title[0] ? d->status.title : NULL;
        d->lookup->resolve(d->lookup, channel, &source, resolution);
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

    if (candidate_announced(&d->candidate))
        return d->candidate.claim.h_hz;
    if (held.h_hz > 0 && last->input == selected_input(d) &&
        (format_was_measured(format) || format_was_measured(&last->format)) &&
        board_formats_alike(d->board, format, &held))
        return held.h_hz;
    return format->h_hz;
}

static void allow_rates(struct line_rate *rate, double low_hz, double high_hz) {
    if (high_hz == 0)
        return;
    rate->low_hz = MIN(rate->low_hz, low_hz);
    rate->high_hz = MAX(rate->high_hz, high_hz);
}

/* A source may stray from its format, as far as its counts allow. */
static struct line_rate line_rate(const struct display *d) {
    const struct candidate *source = &d->candidate;
    struct line_rate rate = {source->format.h_hz, band_rate_hz(d), INFINITY, 0};
    bool only_lost_lock = now_in(d)->drive && takes(d, EVENT_SILENCE) &&
                          strcmp(source->format.name, d->sources[CHANNEL_MAIN].format.name) == 0;

    if (only_lost_lock)
        allow_rates(&rate, d->gate.rate.low_hz, d->gate.rate.high_hz);
    allow_rates(&rate, source->claim.h_hz, source->claim.h_hz);
    if (source->counts.n && !claim_is_blind(d->board, &source->claim)) {
        const struct scale *scale = &source->pll->scale;

        allow_rates(&rate, scale_h_hz(scale, source->counts.h.high - 1) * (1 - scale->drift),
                    scale_h_hz(scale, source->counts.h.low + 1) * (1 + scale->drift));
    }
    return rate;
}

static void note_edge(const struct display *d, struct source *ret) {
    const struct candidate *source = &d->candidate;

    if (!source->counts.n || candidate_announced(source) ||
        !match_at_edge(&d->matcher, &source->pll->scale, &source->counts, &source->format))
        return;
    ret->edge_h_hz = round(scale_h_hz(&source->pll->scale, tally_h(&source->counts)));
    ret->edge_v_hz = round(scale_v_hz(&source->pll->scale, tally_v(&source->counts)) * 100) / 100;
}

static void load_source(struct display *d) {
    const struct candidate *source = &d->candidate;

    gate_set_rate(&d->gate, line_rate(d));
    d->sources[CHANNEL_MAIN] = (struct source){
        .format = source->format,
        .input = selected_input(d),
        .color_system = source->decoded ? d->sources[CHANNEL_DECODER].color_system : COLOR_UNKNOWN,
        .h_polarity = source->polarities.h,
        .v_polarity = source->polarities.v,
        .scan = candidate_scan(source),
        .mode = source->claim,
    };
    note_edge(d, &d->sources[CHANNEL_MAIN]);
    sequence_resolve(d);
}

/* Loads an announced source's values under the running picture, if its line rate allows. A board
 * that sees nothing of its source is always muted, as it could not tell a break in the sync. */
static bool cross_to(struct display *d, struct candidate next) {
    const struct state_info *state = now_in(d);
    struct candidate present = *present_source(d);
    bool first = !crossing(d);

    if (state->task != TASK_TUNED || state->fault || state->activity || d->finder == FINDER_HOST ||
        !claim_is_near(d->board, &next.claim, &present))
        return false;
    next.pll = present.pll;
    next.decoded = present.decoded;
    next.polarities = present.polarities;
    next.polarity_matters = d->lookup->matches_polarity(d->lookup, &next.format);
    if (d->detection) {
        next.counts = claim_counts(d->board, &next.claim, next.pll);
        if (!detection_expect(d->detection, &next))
            return false;
    }
    if (first) {
        d->before.source = present;
        d->before.b_plus = d->resolutions[CHANNEL_MAIN].values.code[d->board->b_plus];
    }
    d->candidate = next;
    load_source(d);
    return true;
}

void sequence_stay(struct display *d) {
    host_give_up(d->host);
    detection_stay(d->detection);
    d->candidate = d->before.source;
    load_source(d);
}

/* A second announcement gets its full time too. */
static void await_announced(struct display *d) {
    sequence_raise(d, EVENT_ANNOUNCE);
    if (!now_in(d)->awaits)
        return;
    d->tries = (struct tries){0};
    start_timer(d);
}

void sequence_announced(struct display *d, const struct candidate *next) {
    if (!cross_to(d, *next))
        await_announced(d);
}

/* With no tube to protect, a source that is hardly in question need not wait for its proof. */
static bool may_show_early(const struct display *d) {
    return !d->gate.devices[ROLE_DEFLECTION] && d->tries.made == 0 &&
           d->candidate.format.origin != FORMAT_UNLISTED && d->candidate.counts.n != 1;
}

void sequence_found(struct display *d, const struct candidate *candidate) {
    char refusal[MESSAGE_SIZE];
    enum event event;

    assert(now_in(d)->task == TASK_SEARCH);
    tries_take(&d->tries, d->board, &candidate->format);
    if (!candidate_announced(candidate))
        host_saw_other(d->host, host_scene(d), candidate);
    d->candidate = *candidate;
    d->candidate.polarity_matters = d->lookup->matches_polarity(d->lookup, &candidate->format);

    if (candidate_refusal(d->board, candidate, selected_input(d), refusal, sizeof(refusal))) {
        sequence_raise(d, EVENT_FOUND_BEYOND);
        TEXT_COPY(d->detail, refusal);
        return;
    }
    event = tries_verdict(&d->tries);
    if (event == EVENT_FOUND)
        load_source(d);
    sequence_raise(d, event == EVENT_FOUND && may_show_early(d) ? EVENT_FOUND_SAFE : event);
}

void sequence_confirmed(struct display *d) {
    struct deflection_poll *poll = &d->deflection;

    if (!takes(d, EVENT_LOCKED))
        return;
    if (poll->gate &&
        (!deflection_poll_ready(poll, plan_written(d)) || ++poll->confirmations < CONFIRMATIONS))
        return;

    if (now_in(d)->fault == FAULT_NO_LOCK)
        tries_allow_one(&d->tries);
    sequence_raise(d, EVENT_LOCKED);
    if (!now_in(d)->b_plus)
        return;
    d->tries = (struct tries){0};
    if (!gate_has_b_plus(&d->gate))
        sequence_raise(d, EVENT_RAMPED);
}

static void count_failed_try(struct display *d) {
    const struct deflection_status *status = &d->deflection.status;

    if (takes(d, EVENT_LOCKED))
        tries_fail(&d->tries,
                   (struct failure){d->deflection.lock_broke, status->h_locked && !status->v_locked,
                                    detection_status(d->detection).pll_failed});
}

/* The source that was shown, tried or refused is no longer what the chips see. */
void sequence_lost(struct display *d, bool signal_gone) {
    bool announced_yet_to_come = crossing(d);

    if (now_in(d)->b_plus || now_in(d)->unmuted)
        host_lost_picture(d->host, host_scene(d), &d->candidate);
    if (signal_gone || now_in(d)->task == TASK_WATCH)
        d->tries = (struct tries){0};
    else
        count_failed_try(d);
    sequence_raise(d, EVENT_LOST);
    if (announced_yet_to_come)
        await_announced(d);
}

void sequence_timeout(struct display *d) {
    struct detection_status counter = detection_status(d->detection);

    /* The next try is for the source that failed, so the counter must have seen it since. */
    if (now_in(d)->task == TASK_WATCH && d->detection &&
        (!counter.seen_again || counter.counted != counter.input)) {
        d->timeout_usec = d->now_usec + PUT_OFF_USEC;
        return;
    }
    count_failed_try(d);
    sequence_raise(d, EVENT_TIMEOUT);
    if (now_in(d)->unsteady)
        TEXT_COPY(d->detail,
                  counter.nothing_idle
                      ? "No input is idle, so the PLL cannot be parked to measure the source. "
                        "Check idle_input in the board file. If nothing feeds that input, the "
                        "sync processor's HD-IN bit is stuck high: run `rasterctl verify hd_in`."
                      : "The signal is unstable: its rates do not hold still. Check the source and "
                        "its cable, or try another sync_level.");
}
