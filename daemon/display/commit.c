/* Turns the phase into a plan for the outputs, and sees that it gets written. */
#include <string.h>

#include "display/internal.h"

#define RETRY_USEC (5 * USEC_PER_MSEC)

static struct plan make_plan(const struct display *d) {
    const struct outputs *outputs = &d->outputs;
    struct plan plan = outputs_safe_plan(outputs);

    plan.muted = d->phase != PHASE_PICTURE;
    plan.drive = d->drive;
    plan.forced = d->phase == PHASE_BURN_IN ? d->forced : 0;
    plan.h_free_run =
        d->phase == PHASE_CALIBRATE ? d->calibrating : main_value(d, outputs->h_free_run);
    if (showing(d)) {
        plan.b_plus = d->b_plus;
        plan.h_duty = main_value(d, outputs->h_duty);
    }
    return plan;
}

int commit(struct display *d) {
    struct plan plan = make_plan(d);
    int r = outputs_write(&d->outputs, &plan);

    d->written = r == 0;
    if (r < 0)
        d->write_usec = d->bus->ops->now_usec(d->bus) + RETRY_USEC;
    else
        d->write_usec = r > 0 ? d->outputs.sync.detour_usec : USEC_NEVER;
    return r;
}

void commit_when_due(struct display *d) {
    /* A failed read or rewrite leaves registers unknown without a word to the state machine. */
    for (int role = 0; d->written && role < ROLES; role++)
        if (outputs_essential(&d->outputs, role) && device_pending(d->outputs.devices[role]))
            d->write_usec = 0;

    if (d->now_usec >= d->write_usec)
        commit(d);
}

int commit_error(const struct display *d, int negative_errno, struct error *error) {
    for (int role = 0; role < ROLES; role++) {
        const struct device *device = d->outputs.devices[role];

        if (device && device->last_error == negative_errno && device_failing(device))
            return error_set_errno(error, ERROR_BUS, negative_errno,
                                   "The %s at 0x%02x does not answer (%m). Check its power, the "
                                   "wiring, and the address in the board file.",
                                   device->type->name, device->address);
    }
    return error_set_errno(error, ERROR_BUS, negative_errno, "The I2C bus failed (%m).");
}

int commit_and_report(struct display *d, struct error *error) {
    int r = d->halted ? 0 : commit(d);

    status_update(d);
    return r < 0 ? commit_error(d, r, error) : 0;
}
