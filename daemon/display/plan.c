/* Turns the state into a plan for the gate, and sees that it gets written. */
#include <errno.h>
#include <stdio.h>

#include "display/internal.h"
#include "i2c/transfer.h"
#include "util/text.h"

#define RETRY_USEC (5 * USEC_PER_MSEC)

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
        return d->chassis.power && !d->standby && !only_power_stops_drive(d);
    default:
        return false;
    }
}

static struct plan make_plan(const struct display *d) {
    const struct state_info *state = now_in(d);
    struct plan plan = {
        .drive = state->drive,
        .unmuted = state->unmuted,
        .power = wants_power(d),
        .coil =
            d->chassis.coil_usec && gate_now(&d->gate) < d->chassis.coil_usec && bears_degauss(d),
        .b_plus = state->b_plus,
        .tuned = state->task == TASK_TUNED,
        .composite = d->deflection.composite,
        .forced = d->state == STATE_BURN_IN ? d->bench.multiple : 0,
        .values = d->resolutions[CHANNEL_MAIN].values,
        .variants = d->verify.report.variants,
    };

    values_overlay(&plan.values, &d->resolutions[CHANNEL_DECODER].values);
    plan.values.code[d->board->b_plus] = (int16_t)d->b_plus;
    if (sweeping(d))
        plan.values.code[d->board->h_free_run] = (int16_t)d->bench.code;
    if (verifying(d)) {
        plan.variants = d->verify.variants;
        plan.trial = &d->verify.trial;
        /* The parked PLL gives separate sync. */
        plan.composite = (plan.composite && !has(d, ROLE_SYNC)) != d->verify.upset;
        plan.forced = d->verify.upset ? 2 : 0;
    }
    return plan;
}

int plan_write(struct display *d) {
    struct plan plan = make_plan(d);
    /* Before the settings are known, there is nothing else to write. */
    int r = d->lookup ? gate_write(&d->gate, &plan) : gate_secure(&d->gate, &plan);

    d->chassis.power = plan.power;
    /* A pulse that was cut short does not go on. */
    if (!plan.coil)
        d->chassis.coil_usec = 0;
    if (r < 0)
        d->write_usec = gate_now(&d->gate) + RETRY_USEC;
    else
        d->write_usec = r > 0 ? d->gate.sync.wait_usec : USEC_NEVER;
    return r;
}

void plan_write_when_due(struct display *d) {
    /* A failed read or rewrite leaves registers unknown without a word to the state machine. */
    if (written(d) && gate_pending(&d->gate))
        d->write_usec = 0;
    if (d->now_usec >= d->write_usec)
        plan_write(d);
}

static void explain_output(const struct gate *gate, const struct device *device,
                           char ret[MESSAGE_SIZE]) {
    const struct board_part *part = &gate->board->description->parts[device - gate->parts.devices];
    const char *trouble = gate->parts.pins->ops->trouble(gate->parts.pins, part->output);

    snprintf(ret, MESSAGE_SIZE, "The output %s cannot be set: %s.", part->name,
             *trouble ? trouble : i2c_strerror(device->last_error));
}

void plan_explain(const struct gate *gate, const struct device *device, char ret[MESSAGE_SIZE]) {
    if (!device->address) {
        explain_output(gate, device, ret);
        return;
    }
    if (device->last_error == I2C_STUCK) {
        text_copy(ret, MESSAGE_SIZE,
                  "The I2C data line, SDA, is stuck low, so no chip can be reached. Check its "
                  "pull-up, look for a short, or switch the board off and on.");
        return;
    }
    errno = -device->last_error;
    snprintf(ret, MESSAGE_SIZE,
             "The %s at 0x%02x does not answer (%m). Check its power, the wiring, and the address "
             "in the board file.",
             device->type->name, device->address);
}

int plan_error(const struct display *d, int negative_errno, struct error *error) {
    char text[MESSAGE_SIZE];

    for (size_t i = 0; i < ROLES + d->gate.parts.n_devices; i++) {
        const struct device *device =
            i < ROLES ? d->gate.devices[i] : &d->gate.parts.devices[i - ROLES];

        if (device && device->last_error == negative_errno && device_failing(device)) {
            plan_explain(&d->gate, device, text);
            return error_set_errno(error, ERROR_BUS, negative_errno, "%s", text);
        }
    }
    return error_set_errno(error, ERROR_BUS, negative_errno, "The I2C bus failed (%s).",
                           i2c_strerror(negative_errno));
}
