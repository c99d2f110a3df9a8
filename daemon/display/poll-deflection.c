/* What the deflection's status says: X-ray, lock, and the kind of sync. */
#include "display/internal.h"

/* Three polls just span a counter interval, as do two at rest. */
#define POLL_USEC 21500
#define POLL_AT_REST_USEC 32250
#define POLL_WITH_LINE_USEC 45000       /* only the X-ray latch is then urgent */
#define POLL_LOCKING_USEC 5000          /* the proof can begin once the lock is seen */
#define POLL_BLIND_USEC 16125           /* a gap in the lock is then the only sign of a new rate */
#define PROBE_USEC (25 * USEC_PER_MSEC) /* the detection bits need 20 ms and a whole field */

/* Polls in a row. A short loss of V lock harms nothing, and a source may just have switched
 * between interlaced and progressive, so alone it gets longer. */
#define V_UNLOCKED_POLLS 6
#define DOUBT_USEC (200 * USEC_PER_MSEC)
#define ODD_POLARITY_POLLS 3
#define SAME_PROBES 3

static bool stands_alone(const struct display *d) {
    return !has(d, ROLE_SYNC) && !has(d, ROLE_DECODER);
}

static bool fed_directly(const struct display *d) {
    return !has(d, ROLE_SYNC) || d->gate.sync.route.pass_through;
}

/* A decoder's source is told apart by its colour system instead. */
static bool sees_polarity(const struct display *d) {
    return has(d, ROLE_SYNC) ? fed_directly(d) : stands_alone(d);
}

static enum polarity polarity(bool negative) {
    return negative ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
}

/* The source's own polarities, before the sync processor flipped them. */
static void read_polarity(const struct display *d, enum polarity *h, enum polarity *v) {
    struct sync_inversion flipped = {0};

    if (has(d, ROLE_SYNC))
        flipped = d->gate.sync.driver->inversion(&d->gate.sync);
    *h = polarity(d->deflection.status.h_negative != flipped.h);
    *v = polarity(d->deflection.status.v_negative != flipped.v);
}

static bool polarity_changed(const struct display *d) {
    enum polarity h, v;

    read_polarity(d, &h, &v);
    return h != d->candidate.h_polarity || v != d->candidate.v_polarity;
}

static bool signal_present(const struct deflection_status *status) {
    return status->h_present && (status->v_present || status->v_extracted);
}

static void choose_sync_type(struct display *d) {
    struct source *source = &d->sources[CHANNEL_MAIN];

    if (!signal_present(&d->deflection.status))
        return;
    d->deflection.composite = !d->deflection.status.v_present;
    d->candidate.sync_type_known = true;

    if (sees_polarity(d)) {
        read_polarity(d, &d->candidate.h_polarity, &d->candidate.v_polarity);
        source->h_polarity = d->candidate.h_polarity;
        source->v_polarity = d->candidate.v_polarity;
        sequence_resolve(d);
    }
}

/* With no counter and no decoder, the detection bits are all there is to find a source by. */
static void sense(struct display *d) {
    struct deflection_poll *self = &d->deflection;
    const struct deflection_status *status = &self->status;
    unsigned bits = status->h_negative | status->v_negative << 1 | status->v_extracted << 2 |
                    status->h_present << 3 | status->v_present << 4;
    struct candidate candidate = {.format = {FORMAT_UNMEASURED, .origin = FORMAT_BUILT_IN}};
    bool present = signal_present(&self->status);

    self->same_probes = bits == self->last_probe ? MIN(self->same_probes + 1, SAME_PROBES) : 1;
    self->last_probe = bits;
    if (self->same_probes < SAME_PROBES)
        return;

    if (now_in(d)->task == TASK_WATCH) {
        if (!present || polarity_changed(d))
            sequence_lost(d, !present);
    } else if (present) {
        read_polarity(d, &candidate.h_polarity, &candidate.v_polarity);
        if (host_judge(d, &candidate) != VERDICT_WAIT)
            sequence_found(d, &candidate);
    } else {
        host_saw_silence(d);
        sequence_raise(d, EVENT_SILENCE);
    }
}

static bool wants_probe(const struct display *d) {
    if (d->state == STATE_LOCKING || d->state == STATE_RETRYING)
        return !d->candidate.sync_type_known;
    return stands_alone(d) && (now_in(d)->task == TASK_SEARCH || now_in(d)->task == TASK_WATCH);
}

void lose_lock(struct display *d) {
    d->deflection.odd_polarity = d->deflection.v_unlocked = 0;
    d->deflection.h_was_locked = false;
    d->totals.lock_losses++;
    sequence_lost(d, false);
}

/* The signs of another source that count only if they last. */
static void watch_v_and_polarity(struct display *d) {
    struct deflection_poll *self = &d->deflection;
    bool by_polarity = sees_polarity(d) && (d->candidate.polarity_matters || stands_alone(d));

    self->odd_polarity = by_polarity && polarity_changed(d) ? self->odd_polarity + 1 : 0;
    self->v_unlocked = self->status.v_locked ? 0 : self->v_unlocked + 1;
    if (self->v_unlocked)
        self->doubt_usec = d->now_usec + DOUBT_USEC;
    if (self->v_unlocked >= V_UNLOCKED_POLLS || self->odd_polarity >= ODD_POLARITY_POLLS)
        lose_lock(d);
}

static bool trips(const struct display *d) {
    return d->deflection.status.x_ray && now_in(d)->fault != FAULT_X_RAY;
}

static bool unlocks(const struct display *d) {
    return !d->deflection.status.h_locked && now_in(d)->b_plus;
}

/* Reads the status, and acts on the two things that cannot wait. */
int poll_deflection_now(struct display *d) {
    int r = deflection_read(&d->gate.deflection, &d->deflection.status);

    if (r < 0)
        return r;
    /* One garbled byte must not take the picture away, let alone start a lockout that needs a
     * technician. So bad news is read twice, which costs 0.2 ms. If that fails, it stands. */
    if (trips(d) || unlocks(d))
        deflection_read(&d->gate.deflection, &d->deflection.status);
    if (trips(d)) {
        d->totals.x_ray_trips++;
        sequence_raise(d, EVENT_X_RAY);
    } else if (unlocks(d)) {
        lose_lock(d);
    }
    return 0;
}

/* Behind the PLL, a source at another rate keeps the lock away until it is dealt with. Fed
 * directly, the chip soon locks to it, and only a quick poll sees the gap. */
static uint64_t poll_period_usec(const struct display *d) {
    bool steady =
        now_in(d)->summary != SUMMARY_DETECTING && d->state != STATE_RETRYING && !sweeping(d);

    /* A line that has never been seen to fall may be stuck. */
    if (d->state == STATE_PICTURE && lock_line_heeded(d) && d->deflection.status.v_locked &&
        (d->lock_line.agreed[false] || !fed_directly(d)))
        return POLL_WITH_LINE_USEC;
    if (d->state == STATE_LOCKING && has(d, ROLE_SYNC) && !deflection_ready(d))
        return POLL_LOCKING_USEC;
    if (host_blind(d, &d->host.said))
        return POLL_BLIND_USEC;
    return steady && !fed_directly(d) ? POLL_AT_REST_USEC : POLL_USEC;
}

static void judge_status(struct display *d) {
    struct deflection_poll *self = &d->deflection;

    bool locked = self->status.h_locked && self->status.v_locked;

    if (self->h_was_locked && !self->status.h_locked && fed_directly(d))
        host_saw_break(d);
    if (self->status.h_locked && fed_directly(d))
        host_saw_lock(d);
    d->candidate.lock_broke |= self->was_ready && !locked && d->state == STATE_LOCKING;
    self->was_ready = deflection_ready(d);
    self->h_was_locked = self->status.h_locked;

    if (!locked)
        d->candidate.confirmations = 0;
    else if (stands_alone(d))
        sequence_confirmed(d);

    if (now_in(d)->b_plus)
        watch_v_and_polarity(d);

    if (self->probe_usec && d->now_usec >= self->probe_usec) {
        self->probe_usec = 0;
        if (now_in(d)->task == TASK_TUNED)
            choose_sync_type(d);
        else
            sense(d);
    } else if (!self->probe_usec && written(d) && wants_probe(d) &&
               gate_refresh_detection(&d->gate) >= 0) {
        self->probe_usec = device_now(&d->gate.deflection.device) + PROBE_USEC;
    }
    if (self->probe_usec)
        self->poll_usec = MIN(self->poll_usec, self->probe_usec);
}

void undo_unseen_reset(struct display *d) {
    gate_rewrite_deflection(&d->gate, d->now_usec);
}

void poll_deflection(struct display *d) {
    /* A dead bus is tried at a pace of its own. */
    if (d->now_usec < d->deflection.poll_usec && !d->probe_usec)
        return;
    d->deflection.poll_usec = d->now_usec + poll_period_usec(d);
    if (poll_deflection_now(d) >= 0)
        judge_status(d);
}
