/*
 * The mode change: mute, B+ to its safe value, identify, load the profile, wait for lock, ramp B+,
 * unmute. The chips' pollers report what they see, and these functions move the phase. They only
 * stage; commit() writes.
 */
#include <stdio.h>
#include <string.h>

#include "display/internal.h"

#define UNSTABLE_AFTER_USEC (3 * USEC_PER_SEC)
#define LOCK_TIMEOUT_USEC (1200 * USEC_PER_MSEC) /* V alone may take 0.5 s */
#define TRIES_MAX 3

/* A source that did not lock is tried again now and then, with the drive left off until it does,
 * so that a passing fault does not strand an unattended display. */
#define QUIET_TRY_USEC (30 * USEC_PER_SEC)

/* A reading shows the field after the read before it. So only the second proves that the
 * deflection locked to the source that was identified, and not to one that came after it. */
#define CONFIRMATIONS 2

#define RAMP_CODES 2
#define RAMP_STEP_USEC (10 * USEC_PER_MSEC)

void sequence_enter(struct display *d, enum phase phase, uint64_t duration_usec) {
    d->phase = phase;
    d->phase_usec = duration_usec == USEC_NEVER ? USEC_NEVER : d->now_usec + duration_usec;
    d->detail[0] = '\0';
    d->deflection.probing = false;
    d->written = false;
    d->write_usec = 0;

    /* While searching, the drive stays as it is: running on through a change or a short gap. */
    if (phase == PHASE_SETTLE)
        d->drive = !d->tries.given_up;
    else if (phase == PHASE_BURN_IN)
        d->drive = true;
    else if (phase <= PHASE_ASLEEP || phase == PHASE_UNSTABLE || phase == PHASE_CALIBRATE)
        d->drive = false;
}

static void search(struct display *d) {
    /* The fault outlasts the search between two tries, and so must its format's name. */
    if (!d->tries.given_up)
        d->candidate = (struct candidate){0};
    d->deflection.same_probes = 0;
    sequence_enter(d, PHASE_SEARCH, UNSTABLE_AFTER_USEC);
    route_park(d, d->input);
}

/* Starts afresh: searches, unless something forbids a picture. */
void sequence_restart(struct display *d) {
    d->tries = (struct tries){0};
    search(d);
    if (d->halted || d->standby || d->protection.locked_out || d->protection.bus_dead)
        sequence_enter(d, PHASE_IDLE, USEC_NEVER);
}

/* Something has appeared on an input that was empty. */
void sequence_stirring(struct display *d) {
    if (d->phase == PHASE_NO_SIGNAL || d->phase == PHASE_ASLEEP)
        sequence_enter(d, PHASE_SEARCH, UNSTABLE_AFTER_USEC);
}

static void forget_source(struct display *d) {
    d->tries = (struct tries){0};
    d->candidate = (struct candidate){0};
}

void sequence_no_signal(struct display *d) {
    if (d->phase != PHASE_SEARCH && d->phase != PHASE_UNSTABLE)
        return;
    forget_source(d);
    sequence_enter(d, PHASE_NO_SIGNAL, d->board->standby_after_usec);
}

static void settle(struct display *d) {
    d->candidate.confirmations = 0;
    d->candidate.proven = false;
    sequence_enter(d, PHASE_SETTLE, LOCK_TIMEOUT_USEC);
}

static bool needs_mute(const struct board *board, const struct values *from,
                       const struct values *to) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (from->code[id] != to->code[id] &&
            (board_control(board, id)->flags & CONTROL_NEEDS_MUTE))
            return true;
    return false;
}

static void ramp(struct display *d) {
    int target = main_value(d, d->outputs.b_plus);

    /* The last step has been written, or B+ would run ahead of the chip. */
    if (d->b_plus == target) {
        d->phase_usec = USEC_NEVER;
        if (d->phase == PHASE_RAMP)
            sequence_enter(d, PHASE_PICTURE, USEC_NEVER);
        return;
    }
    d->b_plus += CLAMP(target - d->b_plus, -RAMP_CODES, RAMP_CODES);
    d->phase_usec = d->now_usec + RAMP_STEP_USEC;
    d->write_usec = 0;
}

/* Puts new values in force. A live picture keeps running, unless one of them needs a mute. */
void sequence_load(struct display *d, enum channel channel, const struct resolution *resolution) {
    bool live = showing(d) && has(d, ROLE_DEFLECTION) && channel == CHANNEL_MAIN;
    bool mutes = live && needs_mute(d->board, &d->resolutions[channel].values, &resolution->values);

    d->resolutions[channel] = *resolution;
    outputs_stage_values(&d->outputs, &resolution->values);
    d->write_usec = 0;

    if (mutes)
        settle(d);
    else if (live && d->phase_usec == USEC_NEVER)
        ramp(d);
}

void sequence_resolve(struct display *d, enum channel channel) {
    struct resolution resolution;

    settings_resolve(d->settings, channel, &d->sources[channel], &resolution);
    sequence_load(d, channel, &resolution);
}

static void reject(struct display *d, uint64_t duration_usec) {
    sequence_enter(d, PHASE_REJECTED, duration_usec);
    watch_parked(&d->watch, &d->candidate.counts);
}

/* With no deflection to protect, a source that was named at once need not wait to be verified. */
static bool shows_at_once(const struct display *d) {
    return !has(d, ROLE_DEFLECTION) && d->tries.failed == 0 &&
           d->candidate.format.origin != FORMAT_UNLISTED;
}

void sequence_found(struct display *d, const struct candidate *candidate) {
    char refusal[MESSAGE_SIZE];

    if (strcmp(d->tries.format, candidate->format.name) != 0) {
        d->tries = (struct tries){0};
        memcpy(d->tries.format, candidate->format.name, NAME_SIZE);
    }
    d->candidate = *candidate;
    d->candidate.polarity_matters = settings_match_polarity(d->settings, &candidate->format);

    if (route_refusal(d, candidate, refusal, sizeof(refusal))) {
        d->tries.given_up = false;
        reject(d, USEC_NEVER);
        memcpy(d->detail, refusal, sizeof(refusal));
        return;
    }
    if (d->tries.failed >= TRIES_MAX) {
        d->tries.given_up = true;
        reject(d, QUIET_TRY_USEC);
        return;
    }

    d->sources[CHANNEL_MAIN] = (struct source){
        .format = candidate->format,
        .input = d->input,
        .color_system =
            has(d, ROLE_SYNC) ? COLOR_UNKNOWN : d->sources[CHANNEL_DECODER].color_system,
        .h_polarity = candidate->h_polarity,
        .v_polarity = candidate->v_polarity,
    };
    settle(d);
    sequence_resolve(d, CHANNEL_MAIN);
    route_tune(d);
    if (shows_at_once(d))
        sequence_enter(d, PHASE_PICTURE, USEC_NEVER);
}

static bool deflection_ready(const struct display *d) {
    const struct s1d2512_status *status = &d->deflection.status;

    return d->written && d->candidate.sync_type_known && status->h_locked && status->v_locked;
}

/* The source was seen again, as it was identified. */
void sequence_confirmed(struct display *d) {
    if (d->candidate.proven || d->phase == PHASE_CALIBRATE || !tuned(d))
        return;
    if (has(d, ROLE_DEFLECTION) &&
        (!deflection_ready(d) || ++d->candidate.confirmations < CONFIRMATIONS))
        return;
    if (d->tries.given_up) {
        d->tries.given_up = false;
        settle(d);
        return;
    }

    d->candidate.proven = true;
    d->tries.failed = d->tries.pll_failed = 0;
    if (has(d, ROLE_DEFLECTION)) {
        d->b_plus = d->board->b_plus_safe;
        /* The lock may have been lost to a reset of the chip, which nothing reports. */
        d->deflection.rewrite_usec = 0;
        sequence_enter(d, PHASE_RAMP, RAMP_STEP_USEC);
    } else if (d->phase != PHASE_PICTURE) {
        sequence_enter(d, PHASE_PICTURE, USEC_NEVER);
    }
}

/* The source that was shown, tried or rejected is no longer what the chips see. */
void sequence_lost(struct display *d, bool signal_gone) {
    if (signal_gone || d->phase == PHASE_REJECTED) {
        d->tries = (struct tries){0};
    } else if (!d->candidate.proven) {
        d->tries.failed++;
        d->tries.pll_failed += has(d, ROLE_SYNC) && !d->watch.verified;
    }
    search(d);
}

static void declare_unstable(struct display *d) {
    forget_source(d);
    sequence_enter(d, PHASE_UNSTABLE, USEC_NEVER);
    snprintf(d->detail, sizeof(d->detail), "%s",
             d->counter.park_busy
                 ? "No input is idle, so the PLL cannot be parked to measure the source. Check "
                   "idle_input in the board file."
                 : "The signal is unstable: its rates do not hold still. Check the source and its "
                   "cable, or try another sync_level.");
}

void sequence_timer(struct display *d) {
    switch (d->phase) {
    case PHASE_SEARCH:
        declare_unstable(d);
        break;
    case PHASE_NO_SIGNAL:
        sequence_enter(d, PHASE_ASLEEP, USEC_NEVER);
        break;
    case PHASE_SETTLE:
        sequence_lost(d, false);
        break;
    case PHASE_REJECTED:
        d->tries.failed = TRIES_MAX - 1;
        search(d);
        break;
    default:
        if (d->written)
            ramp(d);
        else
            d->phase_usec = d->now_usec + RAMP_STEP_USEC;
    }
}
