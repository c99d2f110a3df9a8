/* Requests that choose what is shown: the input, standby, and the end of a fault. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "display/internal.h"

static int find_input(const struct board *board, const char *name, struct error *error) {
    char wired[INPUTS * sizeof("sync1, ")] = "";

    for (size_t i = 0; i < board->n_inputs; i++) {
        const char *candidate = input_names[board->inputs[i]];
        size_t used = strlen(wired);

        if (strcasecmp(candidate, name) == 0)
            return (int)board->inputs[i];
        snprintf(wired + used, sizeof(wired) - used, "%s, ", candidate);
    }
    return error_set(error, ERROR_UNKNOWN_INPUT, "There is no such input. Choose %sor auto.",
                     wired);
}

int display_select_input(struct display *d, const char *name, struct error *error) {
    bool automatic = strcasecmp(name, "auto") == 0;
    int input;

    request_begin(d);
    if (!has(d, ROLE_SYNC))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no inputs to choose from.");
    input = automatic ? (int)d->input : find_input(d->board, name, error);
    if (input < 0)
        return input;
    if (now_in(d)->activity != ACTIVITY_NONE)
        return status_refusal(&d->status, error);

    d->auto_input = automatic;
    /* A search among the inputs may have the counter elsewhere. */
    if (input != (int)d->input || (!automatic && input != (int)d->gate.sync.route.counted)) {
        d->input = input;
        sequence_restart(d, NULL);
    }
    /* The choice holds even if the bus fails now: it is written when the bus is back. */
    request_end(d, NULL);
    return 0;
}

int display_set_standby(struct display *d, bool standby, struct error *error) {
    enum state before = d->state;
    bool asked = d->standby;

    request_begin(d);
    d->standby = standby;
    if (standby) {
        chassis_before_power_off(d);
        sequence_raise(d, EVENT_STANDBY);
    } else if (d->state == STATE_STANDBY || d->state == STATE_ASLEEP) {
        sequence_restart(d, NULL);
    }
    return d->state == before && standby == asked ? 0 : request_end(d, error);
}

static int end_lockout(struct display *d, struct error *error) {
    struct deflection_status status = {0};
    int r = 0;

    if (has(d, ROLE_DEFLECTION))
        r = gate_reset_x_ray(&d->gate);
    if (has(d, ROLE_DEFLECTION) && r >= 0)
        r = deflection_read(&d->gate.deflection, &status);
    /* A chip without its supply has lost its latch too. */
    if (r < 0 && gate_chips_due(&d->gate)) {
        /* The reset bit may be left on, and must not wait for the next poll. */
        plan_write(d);
        return gate_error(&d->gate, r, error);
    }
    if (status.x_ray)
        return error_set(error, ERROR_LOCKOUT,
                         "The X-ray protection tripped again at once, with the drive off. Service "
                         "the chassis.");

    /* A bus fault within the lockout may have hidden a reset. */
    gate_forget(&d->gate);
    sequence_raise(d, EVENT_CLEAR);
    news_notice(&d->news, "The X-ray lockout was cleared.");
    return 0;
}

int display_clear_fault(struct display *d, struct error *error) {
    int r = 0;

    request_begin(d);
    if (halted(d) || d->state == STATE_BUS_FAULT)
        return status_refusal(&d->status, error);
    if (dead_device(d))
        return gate_error(&d->gate, dead_device(d)->last_error, error);

    if (d->state == STATE_LOCKOUT)
        r = end_lockout(d, error);
    else if (now_in(d)->fault == FAULT_NO_LOCK)
        sequence_restart(d, NULL);
    if (r >= 0)
        request_end(d, NULL);
    return r;
}

int display_degauss(struct display *d, struct error *error) {
    int r;

    request_begin(d);
    r = display_check_degauss(d, error);
    if (r < 0)
        return r;
    chassis_begin_pulse(d);
    r = request_end(d, error);
    /* Whoever is told that it failed must not see it begin later. */
    if (r < 0) {
        d->chassis.coil_usec = 0;
        request_end(d, NULL);
    }
    return r;
}
