/* Turns the state into a plan for the gate, and sees that it gets written. */
#include <string.h>

#include "display/internal.h"

/* A chip that the supply may feed could never answer again without it. */
static bool only_power_stops_drive(const struct display *d) {
    return has(d, ROLE_DEFLECTION) && d->board->feeds_chips == FEED_NO &&
           device_dead(&d->gate.deflection.device);
}

static bool wants_power(const struct display *d) {
    switch (now_in(d)->power) {
    case POWER_ON:
        return true;
    case POWER_IDLE:
        return d->gate.feeds_chips;
    case POWER_KEPT:
        return d->gate.plan.power && !d->standby && !only_power_stops_drive(d);
    default:
        return false;
    }
}

static struct plan make_plan(const struct display *d) {
    const struct state_info *state = now_in(d);
    struct plan plan = {
        .only_safety = !d->lookup,
        .drive = state->drive,
        .unmuted = state->unmuted,
        .power = wants_power(d),
        .coil =
            d->chassis.coil_usec && gate_now(&d->gate) < d->chassis.coil_usec && bears_degauss(d),
        .b_plus = state->b_plus,
        .tuned = state->task == TASK_TUNED,
        .composite = d->deflection.composite,
        .forced = d->state == STATE_BURN_IN ? d->bench.multiple : 0,
        .force_again = d->state == STATE_BURN_IN && d->bench.force_again,
        .values = d->resolutions[CHANNEL_MAIN].values,
    };

    memcpy(plan.variants, d->verify.report.variants, POINTS_MAX);
    values_overlay(&plan.values, &d->resolutions[CHANNEL_DECODER].values);
    plan.values.code[d->board->b_plus] = (int16_t)d->b_plus;
    if (sweeping(d))
        plan.values.code[d->board->h_free_run] = (int16_t)d->bench.code;
    if (verifying(d)) {
        memcpy(plan.variants, d->verify.variants, POINTS_MAX);
        plan.on_trial = true;
        plan.trial = d->verify.trial;
        /* The parked PLL gives separate sync. */
        plan.composite = (plan.composite && !has(d, ROLE_SYNC)) != d->verify.upset;
        plan.forced = d->verify.upset ? 2 : 0;
    }
    return plan;
}

int plan_write(struct display *d) {
    struct plan plan = make_plan(d);

    /* A pulse that was cut short does not go on. */
    if (!plan.coil)
        d->chassis.coil_usec = 0;
    return gate_write(&d->gate, &plan);
}

bool written(const struct display *d) {
    struct plan plan = make_plan(d);

    return gate_holds(&d->gate, &plan);
}

uint64_t plan_due(const struct display *d) {
    struct plan plan = make_plan(d);

    return gate_due(&d->gate, &plan);
}

void plan_write_when_due(struct display *d) {
    uint64_t due_usec = plan_due(d);

    if (due_usec == USEC_NEVER ? !written(d) : d->now_usec >= due_usec)
        plan_write(d);
}
