/* The two faults that overrule everything: an X-ray trip, and a bus that has stopped working. */
#include <errno.h>
#include <stdio.h>

#include "display/internal.h"

#define STORE_RETRY_USEC (10 * USEC_PER_SEC)

/* How often a dead bus is tried. In a lockout the drive-off write must come every 100 ms. */
#define PROBE_USEC (200 * USEC_PER_MSEC)
#define PROBE_LOCKED_OUT_USEC (65 * USEC_PER_MSEC)

void protect_trip(struct display *d) {
    d->protection.locked_out = true;
    d->protection.lockout_stored = false;
    d->protection.store_usec = 0;
    d->totals.x_ray_trips++;
    service_abort(d, "the X-ray protection tripped");
    sequence_restart(d);
    commit(d);
}

/* It comes after the drive is off, since a disk can be slow. */
void protect_store_lockout(struct display *d) {
    struct protection *self = &d->protection;
    AUTO_ERROR struct error error = {0};

    if (!self->locked_out || self->lockout_stored || d->now_usec < self->store_usec)
        return;
    self->lockout_stored = lockout_store(settings_state_dir(d->settings), true, &error) >= 0;
    if (!self->lockout_stored && self->store_usec == 0)
        status_warn(d, "The X-ray lockout is held in memory only: %s", error_text(&error));
    self->store_usec = d->now_usec + STORE_RETRY_USEC;
}

static int end_lockout(struct display *d, struct error *error) {
    AUTO_ERROR struct error storing = {0};
    struct s1d2512_status status = {0};
    int r = 0;

    if (has(d, ROLE_DEFLECTION))
        r = s1d2512_reset_x_ray(&d->outputs.deflection);
    if (has(d, ROLE_DEFLECTION) && r >= 0)
        r = s1d2512_read(&d->outputs.deflection, &status);
    if (r < 0) {
        /* The reset bit may be left set, and must not wait for the next poll. */
        commit(d);
        return commit_error(d, r, error);
    }
    if (status.x_ray)
        return error_set(error, ERROR_LOCKOUT,
                         "The X-ray protection tripped again at once, with the drive off. Service "
                         "the chassis.");

    /* A record that stays behind only brings the lockout back at the next start. */
    if (lockout_store(settings_state_dir(d->settings), false, &storing) < 0 &&
        d->protection.lockout_stored)
        status_warn(d, "%s", error_text(&storing));
    d->protection.locked_out = false;
    status_notice(d, "The X-ray lockout was cleared.");
    return 0;
}

int display_clear_fault(struct display *d, uint64_t now_usec, struct error *error) {
    int r;

    d->now_usec = now_usec;
    if (d->halted || d->protection.bus_dead)
        return service_refusal(d, error);
    if (!d->protection.locked_out && !d->tries.given_up)
        return 0;

    r = d->protection.locked_out ? end_lockout(d, error) : 0;
    if (r < 0)
        return r;
    sequence_restart(d);
    commit_and_report(d, NULL);
    return 0;
}

static void note_trouble(struct display *d, const struct error *error) {
    snprintf(d->protection.bus_trouble, MESSAGE_SIZE, "%s", error_text(error));
}

/* False while the adapter itself is missing. */
bool protect_bus_usable(struct display *d) {
    AUTO_ERROR struct error error = {0};

    if (!d->protection.bus_dead || d->bus->ops->reconnect(d->bus, &error) >= 0)
        return true;
    note_trouble(d, &error);
    return false;
}

static const struct device *failing_device(const struct display *d) {
    const struct device *failing = NULL;

    for (int role = 0; role < ROLES; role++) {
        const struct device *device = d->outputs.devices[role];

        if (!outputs_essential(&d->outputs, role) || !device_failing(device))
            continue;
        if (!failing || (device_dead(device) && !device_dead(failing)))
            failing = device;
    }
    return failing;
}

static void set_bus_dead(struct display *d, bool dead) {
    d->protection.bus_dead = dead;
    service_abort(d, "the bus failed");
    /* Any chip may have been reset while it was out of reach. */
    outputs_forget(&d->outputs);
    sequence_restart(d);
}

/* Ends each step: begins or ends the bus fault, and lets a failing bus rest. */
void protect_judge_bus(struct display *d) {
    struct protection *self = &d->protection;
    const struct device *failing = failing_device(d);
    AUTO_ERROR struct error error = {0};
    uint64_t now_usec, rest_usec;

    if (!failing) {
        d->rest_usec = 0;
        if (self->bus_dead) {
            set_bus_dead(d, false);
            status_notice(d, "The bus works again.");
        }
        return;
    }
    if (!self->bus_dead && device_dead(failing)) {
        commit_error(d, failing->last_error, &error);
        note_trouble(d, &error);
        d->totals.bus_faults++;
        set_bus_dead(d, true);
        if (protect_bus_usable(d))
            commit(d);
    }

    /* A stuck bus blocks for a second at a time. Leave the loop as long for its other work. */
    now_usec = device_now(failing);
    rest_usec = failing->last_error == -ETIMEDOUT ? now_usec - d->now_usec : 0;
    if (self->bus_dead)
        rest_usec = MAX(rest_usec, self->locked_out ? PROBE_LOCKED_OUT_USEC : PROBE_USEC);
    d->rest_usec = now_usec + rest_usec;
}
