/* What the S1D2512's status says: X-ray, lock, and the kind of sync. */
#include <string.h>

#include "display/internal.h"

/* Three polls just span a counter interval, as do two at rest. */
#define POLL_USEC 21500
#define POLL_AT_REST_USEC 32250
#define PROBE_USEC (25 * USEC_PER_MSEC) /* the detection bits need 20 ms and a whole field */

/* The chip may be reset unseen, and then runs its drive. Both fall on a poll. */
#define GUARD_USEC (60 * USEC_PER_MSEC)
#define REWRITE_USEC (850 * USEC_PER_MSEC)

/* Polls in a row. A short loss of V lock harms nothing, and a source may just have switched
 * between interlaced and progressive, so alone it gets longer. */
#define V_UNLOCKED_POLLS 6
#define DOUBT_USEC (200 * USEC_PER_MSEC)
#define ODD_POLARITY_POLLS 3
#define SAME_PROBES 3

#define DETECTION_BITS 0x1f

static bool stands_alone(const struct display *d) {
    return !has(d, ROLE_SYNC) && !has(d, ROLE_DECODER);
}

static bool fed_directly(const struct display *d) {
    return !has(d, ROLE_SYNC) || d->outputs.sync.route.pass_through;
}

/* A decoder's source is told apart by its colour system instead. */
static bool sees_polarity(const struct display *d) {
    return has(d, ROLE_SYNC) ? fed_directly(d) : stands_alone(d);
}

static enum polarity polarity(bool negative) {
    return negative ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
}

/* The source's own polarities. Left to itself, the sync processor inverts H and not V. */
static void read_polarity(const struct display *d, enum polarity *h, enum polarity *v) {
    bool h_flipped = has(d, ROLE_SYNC) && !main_value(d, board_control_id(d->board, "hd1_invert"));
    bool v_flipped = has(d, ROLE_SYNC) && main_value(d, board_control_id(d->board, "vd1_invert"));

    *h = polarity(d->deflection.status.h_negative != h_flipped);
    *v = polarity(d->deflection.status.v_negative != v_flipped);
}

static bool polarity_changed(const struct display *d) {
    enum polarity h, v;

    read_polarity(d, &h, &v);
    return h != d->candidate.h_polarity || v != d->candidate.v_polarity;
}

static bool signal_present(const struct s1d2512_status *status) {
    return status->h_present && (status->v_present || status->v_extracted);
}

static void choose_sync_type(struct display *d) {
    struct source *source = &d->sources[CHANNEL_MAIN];

    if (!signal_present(&d->deflection.status))
        return;
    s1d2512_stage_composite(&d->outputs.deflection, !d->deflection.status.v_present);
    d->candidate.sync_type_known = true;

    if (sees_polarity(d)) {
        read_polarity(d, &d->candidate.h_polarity, &d->candidate.v_polarity);
        source->h_polarity = d->candidate.h_polarity;
        source->v_polarity = d->candidate.v_polarity;
        sequence_resolve(d, CHANNEL_MAIN);
    }
}

/* With no counter and no decoder, the detection bits are all there is to find a source by. */
static void sense(struct display *d) {
    struct deflection *self = &d->deflection;
    uint8_t bits = d->outputs.deflection.device.status[0] & DETECTION_BITS;
    struct candidate candidate = {.format = {FORMAT_UNMEASURED, .origin = FORMAT_BUILT_IN}};
    bool present = signal_present(&self->status);

    self->same_probes = bits == self->last_probe ? MIN(self->same_probes + 1, SAME_PROBES) : 1;
    self->last_probe = bits;
    if (self->same_probes < SAME_PROBES)
        return;

    if (d->phase == PHASE_REJECTED) {
        if (!present || polarity_changed(d))
            sequence_lost(d, !present);
    } else if (present) {
        read_polarity(d, &candidate.h_polarity, &candidate.v_polarity);
        sequence_found(d, &candidate);
    } else {
        sequence_no_signal(d);
    }
}

static bool wants_probe(const struct display *d) {
    if (d->phase == PHASE_SETTLE)
        return !d->candidate.sync_type_known;
    return stands_alone(d) && (searching(d) || d->phase == PHASE_REJECTED);
}

static void watch_lock(struct display *d) {
    struct deflection *self = &d->deflection;
    bool by_polarity = sees_polarity(d) && (d->candidate.polarity_matters || stands_alone(d));

    self->odd_polarity = by_polarity && polarity_changed(d) ? self->odd_polarity + 1 : 0;
    self->v_unlocked = self->status.v_locked ? 0 : self->v_unlocked + 1;
    if (self->v_unlocked)
        self->doubt_usec = d->now_usec + DOUBT_USEC;

    if (!self->status.h_locked || self->v_unlocked >= V_UNLOCKED_POLLS ||
        self->odd_polarity >= ODD_POLARITY_POLLS) {
        self->odd_polarity = self->v_unlocked = 0;
        d->totals.lock_losses++;
        sequence_lost(d, false);
    }
}

/* One garbled byte must not take the picture away, let alone start a lockout that needs a service
 * visit. So bad news is read twice, which costs 0.2 ms. If the second read fails, it stands. */
static int read_status(struct display *d) {
    struct s1d2512_status *status = &d->deflection.status;
    int r = s1d2512_read(&d->outputs.deflection, status);
    bool trips = status->x_ray && !d->protection.locked_out;

    if (r < 0 || !(trips || (showing(d) && !status->h_locked)))
        return r;
    s1d2512_read(&d->outputs.deflection, status);
    if (status->x_ray && !d->protection.locked_out)
        protect_trip(d);
    return 0;
}

void deflection_check_x_ray(struct display *d) {
    read_status(d);
}

/* Behind the PLL, a source at another rate keeps the lock away until it is dealt with. Fed
 * directly, the chip soon locks to it, and only a quick poll sees the gap. */
static uint64_t poll_period_usec(const struct display *d) {
    bool steady = d->phase == PHASE_PICTURE || d->phase <= PHASE_NO_SIGNAL;

    return steady && !fed_directly(d) ? POLL_AT_REST_USEC : POLL_USEC;
}

void deflection_poll(struct display *d) {
    struct deflection *self = &d->deflection;

    if (d->now_usec < self->poll_usec)
        return;
    self->poll_usec = d->now_usec + poll_period_usec(d);
    if (read_status(d) < 0)
        return;

    if (!self->status.h_locked || !self->status.v_locked)
        d->candidate.confirmations = 0;
    else if (stands_alone(d))
        sequence_confirmed(d);

    if (showing(d))
        watch_lock(d);

    if (self->probing) {
        self->probing = false;
        if (d->phase == PHASE_SETTLE)
            choose_sync_type(d);
        else
            sense(d);
    } else if (d->written && wants_probe(d)) {
        self->probing = s1d2512_refresh(&d->outputs.deflection) >= 0;
        self->poll_usec = device_now(&d->outputs.deflection.device) + PROBE_USEC;
    }
}

/* Failures here leave registers pending, which commit() then takes up. */
void deflection_refresh_registers(struct display *d) {
    struct deflection *self = &d->deflection;

    if (d->written && d->now_usec >= self->rewrite_usec) {
        self->rewrite_usec = d->now_usec + REWRITE_USEC;
        self->guard_usec = d->now_usec + GUARD_USEC;
        s1d2512_rewrite(&d->outputs.deflection);
    } else if (!d->drive && d->now_usec >= self->guard_usec) {
        self->guard_usec = d->now_usec + GUARD_USEC;
        s1d2512_force_drive_off(&d->outputs.deflection);
    }
}
