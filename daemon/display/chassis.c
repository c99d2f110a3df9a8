/* The chassis around the chips: its supply, its degauss coil, and parts that cannot be read. */
#include "display/internal.h"

/* All slots are rewritten within this, a few at each poll, so that no step is long. */
#define REWRITE_USEC (850 * USEC_PER_MSEC)
#define REWRITE_SLACK_USEC (100 * USEC_PER_MSEC)

/* A deflection wakes with its drive on, at some moment while its supply rises. */
#define WAKING_USEC (10 * USEC_PER_MSEC)

/* A step that has begun, or a late wake-up, must not make a pulse too long. */
#define PULSE_MARGIN_USEC (40 * USEC_PER_MSEC)
#define PULSE_MARGIN_SHARE 50

#define MINUTE_USEC (60 * USEC_PER_SEC)

static bool chips_waking(const struct display *d) {
    return d->gate.supply == SUPPLY_RISING && d->board->feeds_chips != FEED_NO;
}

/* The gate may have lost the supply during a request. */
static bool state_lags_supply(const struct display *d) {
    return machine_next(d->state, gate_powered(&d->gate) ? EVENT_SETTLED : EVENT_UNPOWERED) !=
           d->state;
}

uint64_t chassis_deadline(const struct display *d) {
    uint64_t deadline = d->chassis.coil_usec ? d->chassis.coil_usec : USEC_NEVER;

    if (state_lags_supply(d))
        return 0;
    if (d->gate.supply == SUPPLY_RISING)
        deadline = MIN(deadline, d->gate.settled_usec);
    if (chips_waking(d))
        deadline = MIN(deadline, d->chassis.waking_usec);
    if (d->gate.parts.n_slots)
        deadline = MIN(deadline, d->chassis.rewrite_usec + REWRITE_SLACK_USEC);
    return deadline;
}

static bool chips_silent(const struct gate *gate) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate_essential(gate, role) && device_dead(gate->devices[role]))
            return true;
    return false;
}

static void follow_supply(struct display *d) {
    struct gate *gate = &d->gate;

    if (!gate_chips_due(gate) && !gate->feeds_chips && chips_silent(gate)) {
        gate->feeds_chips = true;
        d->write_usec = 0;
    }
    /* Their power-on flags will be no news. */
    if (!gate_supplied(gate)) {
        d->counter.polled = false;
        d->decoder = (struct decoder_poll){0};
    }
    if (gate->supply == SUPPLY_RISING && d->now_usec >= gate->settled_usec) {
        gate_settle(gate);
    } else if (chips_waking(d) && d->now_usec >= d->chassis.waking_usec) {
        d->chassis.waking_usec = d->now_usec + WAKING_USEC;
        gate_forget_safety(gate);
        d->write_usec = 0;
    }
    if (state_lags_supply(d))
        sequence_raise(d, gate_powered(gate) ? EVENT_SETTLED : EVENT_UNPOWERED);
}

static void forget_parts(struct display *d) {
    size_t count = d->gate.parts.n_slots;
    uint64_t *due_usec = &d->chassis.rewrite_usec;

    if (d->now_usec > *due_usec + REWRITE_USEC)
        *due_usec = d->now_usec;
    for (; count && *due_usec <= d->now_usec; *due_usec += REWRITE_USEC / count)
        parts_forget_next(&d->gate.parts);
}

static void degauss_at_power_on(struct display *d) {
    if (now_in(d)->power == POWER_OFF || now_in(d)->power == POWER_IDLE)
        d->chassis.greeted = false;
    if (d->chassis.greeted || !bears_degauss(d))
        return;
    d->chassis.greeted = true;
    if (d->now_usec >= d->chassis.rested_usec)
        status_tell(d, NEWS_DEGAUSS_DUE, 0, 0, "The tube has been switched on.");
}

void chassis_step(struct display *d) {
    if (d->chassis.coil_usec && d->now_usec >= d->chassis.coil_usec)
        d->write_usec = 0;
    follow_supply(d);
    forget_parts(d);
    if (d->board->degauss_at_power_on)
        degauss_at_power_on(d);
}

/* A trip since the last poll must not be lost with the chip's supply. */
void chassis_before_power_off(struct display *d) {
    if (d->board->feeds_chips != FEED_NO && has(d, ROLE_DEFLECTION) && gate_powered(&d->gate) &&
        !device_failing(&d->gate.deflection.device))
        poll_deflection_now(d);
}

int power_refusal(const struct display *d, struct error *error) {
    if (gate_powered(&d->gate))
        return 0;
    return error_set(error, ERROR_BUSY,
                     d->state == STATE_POWERING
                         ? "The supply is still settling. Try again."
                         : "The supply is off. Run `rasterctl standby off` first.");
}

void display_recall_pulse(struct display *d, uint64_t age_usec) {
    uint64_t cycle_usec = d->board->pulse_usec + d->board->rest_usec;

    if (age_usec < cycle_usec)
        d->chassis.rested_usec = gate_now(&d->gate) + cycle_usec - age_usec;
}

int display_check_degauss(const struct display *d, struct error *error) {
    uint64_t now_usec = gate_now(&d->gate);
    int r;

    if (!d->board->degauss.fitted)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "This board cannot degauss: its board file describes no coil.");
    if ((r = status_refusal(&d->status, error)) < 0 || (r = power_refusal(d, error)) < 0)
        return r;
    if (!bears_degauss(d))
        return error_set(error, ERROR_BUSY,
                         "The display is in standby. Run `rasterctl standby off` first.");
    if (d->chassis.coil_usec)
        return error_set(error, ERROR_BUSY, "The degauss coil is on already.");
    if (now_usec < d->chassis.rested_usec)
        return error_set(error, ERROR_BUSY, "The degauss coil must cool. Try again in %u min.",
                         (unsigned)((d->chassis.rested_usec - now_usec - 1) / MINUTE_USEC + 1));
    return 0;
}

void chassis_begin_pulse(struct display *d) {
    status_notice(d, "Degaussing.");
    d->chassis.coil_usec = d->now_usec + d->board->pulse_usec -
                           MAX(PULSE_MARGIN_USEC, d->board->pulse_usec / PULSE_MARGIN_SHARE);
    d->chassis.rested_usec = d->now_usec + d->board->pulse_usec + d->board->rest_usec;
}
