/* The chassis around the chips: its supply, its degauss coil, and parts that cannot be read. */
#include "display/internal.h"

/* A step that has begun, or a late wake-up, must not make a pulse too long. */
#define PULSE_MARGIN_USEC (40 * USEC_PER_MSEC)
#define PULSE_MARGIN_SHARE 50

#define MINUTE_USEC (60 * USEC_PER_SEC)

/* The gate may have lost the supply during a request. */
static bool state_lags_supply(const struct display *d) {
    return machine_next(d->state, gate_powered(&d->gate) ? EVENT_SETTLED : EVENT_UNPOWERED) !=
           d->state;
}

uint64_t chassis_deadline(const struct display *d) {
    uint64_t deadline = d->chassis.coil_usec ? d->chassis.coil_usec : USEC_NEVER;

    return state_lags_supply(d) ? 0 : MIN(deadline, gate_upkeep_deadline(&d->gate));
}

static void follow_supply(struct display *d) {
    struct gate *gate = &d->gate;

    gate_upkeep(gate, d->now_usec);
    /* Their power-on flags will be no news. */
    if (!gate_supplied(gate)) {
        d->counter.polled = false;
        d->decoder = (struct decoder_poll){0};
    }
    if (state_lags_supply(d))
        sequence_raise(d, gate_powered(gate) ? EVENT_SETTLED : EVENT_UNPOWERED);
}

static void degauss_at_power_on(struct display *d) {
    if (now_in(d)->power == POWER_OFF || now_in(d)->power == POWER_IDLE)
        d->chassis.greeted = false;
    if (d->chassis.greeted || !bears_degauss(d))
        return;
    d->chassis.greeted = true;
    if (d->now_usec >= d->chassis.rested_usec)
        news_tell(&d->news, NEWS_DEGAUSS_DUE, 0, 0, "The tube has been switched on.");
}

void chassis_step(struct display *d) {
    follow_supply(d);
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
    news_notice(&d->news, "Degaussing.");
    d->chassis.coil_usec = d->now_usec + d->board->pulse_usec -
                           MAX(PULSE_MARGIN_USEC, d->board->pulse_usec / PULSE_MARGIN_SHARE);
    d->chassis.rested_usec = d->now_usec + d->board->pulse_usec + d->board->rest_usec;
}
