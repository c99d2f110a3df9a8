/* Turns the state into a plan for the gate, and sees that it gets written. */
#include <string.h>

#include "display/internal.h"

/* A chip that the supply may feed could never answer again without it. */
static bool only_power_stops_drive(const struct display *d) {
    return d->board->feeds_chips == FEED_NO && device_dead(&d->gate.deflection.device);
}

static bool wants_power(const struct display *d) {
    switch (now_in(d)->power) {
    case POWER_ON:
        return true;
    case POWER_IDLE:
        return d->gate.feeds_chips;
    case POWER_KEPT:
        return d->gate.plan.power && !d->standby_asked && !only_power_stops_drive(d);
    default:
        return false;
    }
}

static void make_plan(const struct display *d, struct plan *plan) {
    const struct state_info *state = now_in(d);
    const struct bench_tool *tool = tool_at_work(d);

    *plan = (struct plan){
        .only_safety = !d->lookup,
        .last = halted(d),
        .drive = state->drive,
        .unmuted = state->unmuted,
        .power = wants_power(d),
        .coil = d->degauss.end_usec && gate_now(&d->gate) < d->degauss.end_usec && bears_degauss(d),
        .b_plus = state->b_plus,
        .tuned = state->task == TASK_TUNED,
        .composite = d->deflection.composite,
        .values = d->resolutions[CHANNEL_MAIN].values,
    };
    memcpy(plan->variants, d->variants, sizeof(d->variants));
    if (d->decoder.gate)
        values_overlay(&plan->values, &d->resolutions[CHANNEL_DECODER].values);
    plan->values.code[d->board->b_plus] = (int16_t)d->ramp.code;
    if (tool)
        tool->edit_plan(d->bench, plan);
}

int plan_write(struct display *d) {
    struct plan plan;
    int r;

    make_plan(d, &plan);
    r = gate_write(&d->gate, &plan);
    /* A pulse that was cut short does not go on. */
    if (!plan.coil)
        d->degauss.end_usec = 0;
    if (!plan.coil && d->gate.coil_on)
        degauss_overrun(&d->degauss, d->board, gate_now(&d->gate));
    return r;
}

bool plan_written(const struct display *d) {
    struct plan plan;

    make_plan(d, &plan);
    return gate_holds(&d->gate, &plan);
}

uint64_t plan_due(const struct display *d) {
    struct plan plan;

    make_plan(d, &plan);
    return gate_due(&d->gate, &plan);
}

void plan_write_when_due(struct display *d) {
    bool waits = d->gate.due_usec != USEC_NEVER;

    if (waits ? d->now_usec >= plan_due(d) : !plan_written(d))
        plan_write(d);
}

void request_begin(struct display *d) {
    d->now_usec = gate_now(&d->gate);
    gate_retry_stalled(&d->gate);
}

int request_end(struct display *d, struct error *error) {
    int r = halted(d) ? 0 : plan_write(d);

    status_update(d);
    return r < 0 ? gate_error(&d->gate, r, error) : 0;
}
