/* Polls the board's parts, and turns what they see into the machine's events. */
#include "display/internal.h"

/* The source, whatever finds it */

static enum verdict judge(void *userdata, struct candidate *seen) {
    struct display *d = userdata;
    enum verdict verdict = host_judge(d->host, host_scene(d), seen);

    if (verdict == VERDICT_AGREES)
        seen->format = match_exact(&d->matcher, seen->claim.h_hz, seen->claim.v_hz);
    return verdict;
}

static void saw_silence(struct display *d) {
    host_saw_silence(d->host, host_scene(d));
    sequence_raise(d, EVENT_SILENCE);
}

/* For a board with no counter, which has no readings to gather. */
static void saw_source(struct display *d, struct candidate seen) {
    if (judge(d, &seen) != VERDICT_WAIT)
        sequence_found(d, &seen);
}

/* The deflection */

static bool polls_deflection(const struct display *d) {
    return d->deflection.gate && gate_supplied(&d->gate);
}

static void lose_lock(struct display *d) {
    d->deflection.h_was_locked = false;
    d->totals.lock_losses++;
    sequence_lost(d, false);
}

int events_read_deflection(struct display *d) {
    int seen = polls_deflection(d) ? deflection_poll_read(&d->deflection, now_in(d)) : 0;

    if (seen == SAW_TRIP) {
        d->totals.x_ray_trips++;
        sequence_raise(d, EVENT_X_RAY);
    } else if (seen == SAW_LOSS) {
        lose_lock(d);
    }
    return MIN(seen, 0);
}

/* A trip since the last poll must not be lost with the chip's supply. */
void events_before_power_off(struct display *d) {
    if (d->board->feeds_chips != FEED_NO && gate_powered(&d->gate) &&
        !device_failing(&d->gate.deflection.device))
        events_read_deflection(d);
}

static void take_polarities(struct display *d) {
    struct source *source = &d->sources[CHANNEL_MAIN];

    d->candidate.polarities = deflection_poll_polarities(&d->deflection);
    source->h_polarity = d->candidate.polarities.h;
    source->v_polarity = d->candidate.polarities.v;
    sequence_resolve(d);
}

static void saw_sync(struct display *d, bool present) {
    struct polarities polarities = deflection_poll_polarities(&d->deflection);

    if (now_in(d)->task == TASK_WATCH) {
        if (!present || !polarities_equal(polarities, d->candidate.polarities))
            sequence_lost(d, !present);
    } else if (present) {
        saw_source(d, (struct candidate){{FORMAT_UNMEASURED, .origin = FORMAT_BUILT_IN},
                                         .polarities = polarities});
    } else {
        saw_silence(d);
    }
}

static struct deflection_scene deflection_scene(const struct display *d) {
    return (struct deflection_scene){d->now_usec, d->state, &d->candidate, plan_written(d)};
}

static void judge_deflection(struct display *d) {
    struct deflection_scene scene = deflection_scene(d);
    unsigned seen = deflection_poll_judge(&d->deflection, &scene);

    if (seen & SAW_H_BREAK)
        host_saw_break(d->host, host_scene(d));
    if (seen & SAW_H_LOCK)
        host_saw_lock(d->host, host_scene(d));
    if (seen & SAW_SAME)
        sequence_confirmed(d);
    if (seen & SAW_LOSS)
        lose_lock(d);
    if (seen & SAW_POLARITY)
        take_polarities(d);
    if (seen & (SAW_SIGNAL | SAW_SILENCE))
        saw_sync(d, seen & SAW_SIGNAL);
}

static bool sample_lock_line(struct display *d, struct lock_sample *ret) {
    bool heeded = lock_line_heeded(d);

    if (!lock_line_sample(&d->lock_line, d->now_usec, heeded, ret))
        return false;
    if (heeded && ret->fell)
        lose_lock(d);
    return true;
}

void events_take_edge(struct display *d) {
    sample_lock_line(d, &(struct lock_sample){0});
}

static void compare_lock_line(struct display *d) {
    const struct deflection_status *status = &d->deflection.status;
    struct lock_sample sample;

    if (device_failing(&d->gate.deflection.device) || !sample_lock_line(d, &sample))
        return;
    /* The lock may have come or gone since the poll, so a difference is read again. */
    if (sample.locked != status->h_locked &&
        (sample.fell || (!d->lock_line.trouble && events_read_deflection(d) < 0)))
        return;
    lock_line_compare(&d->lock_line, d->now_usec, sample.locked, status->h_locked);
}

/* Fed directly, only a line that has been seen to fall is known not to be stuck. */
static bool lock_line_tells(const struct display *d) {
    return lock_line_heeded(d) && (d->lock_line.agreed[false] || !gate_feeds_directly(&d->gate));
}

static uint64_t deflection_deadline(const struct display *d) {
    return polls_deflection(d) ? d->deflection.due_usec : USEC_NEVER;
}

static void poll_deflection(struct display *d) {
    /* A dead bus is tried at a pace of its own. */
    if (!polls_deflection(d) || (d->now_usec < d->deflection.due_usec && !d->probe_usec))
        return;

    struct deflection_scene scene = deflection_scene(d);

    deflection_poll_pace(&d->deflection, &scene, claim_is_blind(d->board, host_mode(d->host)),
                         lock_line_tells(d));
    if (events_read_deflection(d) < 0)
        return;
    judge_deflection(d);
    if (d->lock_line.pins) {
        plan_write_when_due(d);
        compare_lock_line(d);
    }
}

const struct work deflection_work = {poll_deflection, deflection_deadline};

/* The counter */

static void saw_move(struct display *d, bool pll_slipped) {
    struct tries tries = tries_after_move(&d->candidate.format, pll_slipped);

    sequence_lost(d, false);
    d->tries = tries;
}

static void on_detected(void *userdata, enum detected what, const struct candidate *found) {
    struct display *d = userdata;

    switch (what) {
    case DETECTED_SILENCE:
        saw_silence(d);
        break;
    case DETECTED_SIGNAL:
        sequence_raise(d, EVENT_SIGNAL);
        break;
    case DETECTED_TOO_FAST:
        sequence_raise(d, EVENT_UNSAFE_RATE);
        break;
    case DETECTED_SOURCE:
        sequence_found(d, found);
        break;
    case DETECTED_OTHER_INPUT:
        sequence_restart(d, NULL);
        break;
    case DETECTED_CHIP_RESET:
        news_notice(&d->news, NEWS_CHIP_RESET, d->gate.sync.device.type->name);
        break;
    case DETECTED_SAME:
        if (crossing(d) && host_overdue(d->host, host_scene(d)))
            sequence_stay(d);
        sequence_confirmed(d);
        break;
    case DETECTED_UNSURE:
        /* The read began a measurement, which proves the source if the lock holds from here on. */
        d->deflection.confirmations = deflection_poll_ready(&d->deflection, plan_written(d)) &&
                                      !detection_status(d->detection).departing;
        break;
    case DETECTED_MOVED:
    case DETECTED_PLL_SLIPPED:
        saw_move(d, what == DETECTED_PLL_SLIPPED);
        break;
    case DETECTED_CHANGED:
    case DETECTED_GONE:
        sequence_lost(d, what == DETECTED_GONE);
    }
}

struct detection_listener events_listener(struct display *d) {
    return (struct detection_listener){on_detected, judge, d};
}

static enum lock_hint lock_hint(const struct display *d) {
    const struct deflection_poll *poll = &d->deflection;

    if (poll->gate && now_in(d)->b_plus)
        return d->now_usec < poll->shaky_usec ? LOCK_SHAKY : LOCK_HELD;
    return now_in(d)->drive && takes(d, EVENT_LOCKED) && poll->status.h_locked &&
                   !deflection_poll_ready(poll, plan_written(d))
               ? LOCK_NEAR
               : LOCK_UNKNOWN;
}

static bool polls_counter(const struct display *d) {
    return d->detection && d->lookup && gate_supplied(&d->gate);
}

static uint64_t counter_deadline(const struct display *d) {
    const struct state_info *state = now_in(d);
    bool hurried = (state->summary == SUMMARY_DETECTING && !state->unsteady) ||
                   (state->drive && state->task == TASK_SEARCH) ||
                   (state->b_plus && detection_status(d->detection).departing);

    /* At rest the read waits for the deflection's next poll, which saves a wake-up. */
    if (!polls_counter(d) || (d->deflection.gate && !hurried))
        return USEC_NEVER;
    return detection_due(d->detection, lock_hint(d));
}

static void poll_counter(struct display *d) {
    bool runs_on = d->deflection.gate && now_in(d)->drive;

    if (polls_counter(d))
        detection_poll(d->detection, d->now_usec,
                       (struct detection_hints){lock_hint(d), now_in(d)->b_plus,
                                                runs_on ? &d->sources[CHANNEL_MAIN].format : NULL});
}

const struct work counter_work = {poll_counter, counter_deadline};

/* The decoder */

static void follow_decoder(struct display *d, const struct decoder_source *seen) {
    struct source source = {.format = *decoder_format(seen), .color_system = seen->color_system};

    if (sources_equal(&source, &d->sources[CHANNEL_DECODER]))
        return;
    d->sources[CHANNEL_DECODER] = source;
    sequence_resolve(d);
}

static void lead_by_decoder(struct display *d, const struct decoder_source *seen) {
    struct source *source = &d->sources[CHANNEL_MAIN];
    const struct format *format = decoder_format(seen);
    enum task task = now_in(d)->task;

    if (task == TASK_SEARCH && seen->h_locked) {
        saw_source(d, (struct candidate){.format = *format, .decoded = format});
    } else if (task == TASK_SEARCH) {
        saw_silence(d);
    } else if (seen->h_locked && format == d->candidate.decoded) {
        if (task == TASK_TUNED && source->color_system != seen->color_system) {
            source->color_system = seen->color_system;
            sequence_resolve(d);
        }
        sequence_confirmed(d);
    } else if (task != TASK_NONE) {
        sequence_lost(d, !seen->h_locked);
    }
}

static bool polls_decoder(const struct display *d) {
    return d->decoder.gate && d->lookup && gate_supplied(&d->gate);
}

/* Where there is a deflection, this rides on its polls. */
static uint64_t decoder_deadline(const struct display *d) {
    return polls_decoder(d) && !d->deflection.gate ? d->decoder.due_usec : USEC_NEVER;
}

static void poll_decoder(struct display *d) {
    const struct decoder_source *seen = &d->decoder.steady.source;

    if (!polls_decoder(d) || d->now_usec < d->decoder.due_usec)
        return;
    if (decoder_poll_read(&d->decoder, d->now_usec)) {
        if (seen->h_locked)
            follow_decoder(d, seen);
        if (d->decoder.leads)
            lead_by_decoder(d, seen);
    }
    if (gate_essential(&d->gate, ROLE_DECODER))
        return;
    plan_write_when_due(d);
    decoder_poll_tend(&d->decoder, now_in(d)->fault == FAULT_BUS);
}

const struct work decoder_work = {poll_decoder, decoder_deadline};

/* A board that can see nothing of its source believes the host, or the board file. */

static uint64_t stated_mode_deadline(const struct display *d) {
    bool searches =
        now_in(d)->task == TASK_SEARCH && (stated_mode(d)->h_hz > 0 || takes(d, EVENT_SILENCE));

    return d->finder == FINDER_HOST && searches ? 0 : USEC_NEVER;
}

static void take_stated_mode(struct display *d) {
    const struct mode *mode = stated_mode(d);

    if (d->finder != FINDER_HOST)
        return;
    if (now_in(d)->task == TASK_SEARCH && mode->h_hz == 0)
        sequence_raise(d, EVENT_SILENCE);
    else if (now_in(d)->task == TASK_SEARCH)
        sequence_found(d, &(struct candidate){match_exact(&d->matcher, mode->h_hz, mode->v_hz),
                                              .claim = *mode});
    sequence_confirmed(d);
}

const struct work stated_mode_work = {take_stated_mode, stated_mode_deadline};

/* A deflection's sequences, and its factory memory */

static uint64_t sequence_deadline(const struct display *d) {
    if (!d->lookup)
        return gate_sequence_deadline(&d->gate);
    if (takes(d, memory_event(d)))
        return 0;
    return MIN(gate_sequence_deadline(&d->gate),
               start_up_deadline(&d->start_up, &d->gate.sequencer));
}

static void step_sequence(struct display *d) {
    if (!gate_sequenced(&d->gate))
        return;
    gate_step_sequence(&d->gate);
    if (!d->lookup)
        return;
    start_up_follow(&d->start_up, &d->gate.sequencer, &d->news, d->now_usec);
    if (takes(d, memory_event(d)))
        sequence_raise(d, memory_event(d));
}

const struct work sequence_work = {step_sequence, sequence_deadline};

/* The supply and the coil */

static enum event supply_event(const struct display *d) {
    return gate_powered(&d->gate) ? EVENT_SETTLED : EVENT_UNPOWERED;
}

static uint64_t chassis_deadline(const struct display *d) {
    /* The gate may have lost the supply during a request. */
    if (takes(d, supply_event(d)))
        return 0;
    return MIN(d->degauss.end_usec ? d->degauss.end_usec : USEC_NEVER,
               gate_upkeep_deadline(&d->gate));
}

/* A deflection with a coil of its own uses it in its long start. A supply that was off before the
 * first picture does not count, since a restart of the daemon switches it off too. */
static bool offers_degauss(struct display *d) {
    if (!d->board->degauss.fitted)
        return degauss_offer(&d->degauss, d->now_usec,
                             d->gate.supply == SUPPLY_OFF && d->totals.pictures > 0,
                             now_in(d)->drive && !d->gate.sequencer.warm);
    return degauss_offer(&d->degauss, d->now_usec,
                         now_in(d)->power == POWER_OFF || now_in(d)->power == POWER_IDLE,
                         bears_degauss(d));
}

static void follow_chassis(struct display *d) {
    if (!gate_supplied(&d->gate)) {
        detection_lose_supply(d->detection);
        decoder_poll_init(&d->decoder, &d->gate, &d->news);
    }
    gate_upkeep(&d->gate, d->now_usec);
    if (takes(d, supply_event(d)))
        sequence_raise(d, supply_event(d));
    if (d->board->degauss_at_power_on && offers_degauss(d))
        news_tell(&d->news, NEWS_DEGAUSS_DUE, 0, 0, "The tube has been switched on.");
}

const struct work chassis_work = {follow_chassis, chassis_deadline};

/* B+ */

/* It does not rise for an announced source that has yet to be measured. */
static int b_plus_to_go(const struct display *d) {
    int target = d->resolutions[CHANNEL_MAIN].values.code[d->board->b_plus];

    if (!gate_has_b_plus(&d->gate))
        return 0;
    return (crossing(d) ? MIN(target, d->before.b_plus) : target) - d->ramp.code;
}

static uint64_t ramp_deadline(const struct display *d) {
    bool moves = now_in(d)->b_plus && (b_plus_to_go(d) != 0 || takes(d, EVENT_RAMPED));

    return moves ? d->ramp.due_usec : USEC_NEVER;
}

static void ramp_b_plus(struct display *d) {
    int to_go = b_plus_to_go(d);

    if (d->now_usec < ramp_deadline(d))
        return;
    if (to_go == 0 && plan_written(d)) {
        sequence_raise(d, EVENT_RAMPED);
        return;
    }
    ramp_pace(&d->ramp, d->board, d->now_usec);
    /* B+ must not run ahead of the chip. Nor does it rise on an old status: the source may have
     * changed since, to one that bears less. */
    if (plan_written(d) && (to_go < 0 || (events_read_deflection(d) >= 0 && now_in(d)->b_plus)))
        ramp_move(&d->ramp, d->board, d->ramp.code + to_go);
}

const struct work ramp_work = {ramp_b_plus, ramp_deadline};
