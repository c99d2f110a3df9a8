/* Turns the state into a plan for the gate, and sees that it gets written. */
#include <errno.h>
#include <stdio.h>

#include "display/internal.h"
#include "i2c/transfer.h"
#include "util/text.h"

#define RETRY_USEC (5 * USEC_PER_MSEC)

static struct plan make_plan(const struct display *d) {
    const struct state_info *state = now_in(d);
    struct plan plan = {
        .drive = state->drive,
        .unmuted = state->unmuted,
        .b_plus = state->b_plus,
        .tuned = state->task == TASK_TUNED,
        .composite = d->deflection.composite,
        .forced = d->state == STATE_BURN_IN ? d->bench.multiple : 0,
        .values = d->resolutions[CHANNEL_MAIN].values,
    };

    values_overlay(&plan.values, &d->resolutions[CHANNEL_DECODER].values);
    plan.values.code[d->board->b_plus] = (int16_t)d->b_plus;
    if (sweeping(d))
        plan.values.code[d->board->h_free_run] = (int16_t)d->bench.code;
    return plan;
}

int plan_write(struct display *d) {
    struct plan plan = make_plan(d);
    /* Before the settings are known, there is nothing else to write. */
    int r = d->lookup ? gate_write(&d->gate, &plan) : gate_secure(&d->gate, &plan);

    if (r < 0)
        d->write_usec = d->gate.bus->ops->now_usec(d->gate.bus) + RETRY_USEC;
    else
        d->write_usec = r > 0 ? d->gate.sync.wait_usec : USEC_NEVER;
    return r;
}

void plan_write_when_due(struct display *d) {
    /* A failed read or rewrite leaves registers unknown without a word to the state machine. */
    for (enum chip_role role = 0; written(d) && role < ROLES; role++)
        if (gate_essential(&d->gate, role) && device_pending(d->gate.devices[role]))
            d->write_usec = 0;

    if (d->now_usec >= d->write_usec)
        plan_write(d);
}

void plan_explain(const struct device *device, char ret[MESSAGE_SIZE]) {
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

    for (enum chip_role role = 0; role < ROLES; role++) {
        const struct device *device = d->gate.devices[role];

        if (device && device->last_error == negative_errno && device_failing(device)) {
            plan_explain(device, text);
            return error_set_errno(error, ERROR_BUS, negative_errno, "%s", text);
        }
    }
    return error_set_errno(error, ERROR_BUS, negative_errno, "The I2C bus failed (%s).",
                           i2c_strerror(negative_errno));
}
