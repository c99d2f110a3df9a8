/* The display's life, its step, and the health of its bus. */
#include <errno.h>
#include <string.h>

#include "display/internal.h"
#include "i2c/transfer.h"
#include "util/text.h"

/* How often a dead bus is tried. A deflection that was reset meanwhile is running its drive. */
#define PROBE_USEC (200 * USEC_PER_MSEC)
#define PROBE_DEFLECTION_USEC (30 * USEC_PER_MSEC)

int display_make_safe(const struct board *board, struct i2c_bus *bus, struct pins *pins,
                      struct error *error) {
    const struct device *failing;
    char text[MESSAGE_SIZE];
    struct gate gate;
    int r;

    gate_init(&gate, board, bus, pins);
    r = gate_shut_down(&gate);
    if (r >= 0)
        return 0;
    failing = gate_find(&gate, device_failing);
    if (!failing || failing->address)
        return error_set_errno(error, ERROR_BUS, r, "Could not make the board safe: %s.",
                               i2c_strerror(r));
    gate_explain(&gate, failing, text);
    return error_set_errno(error, ERROR_BUS, r, "Could not make the board safe. %s", text);
}

bool display_x_ray_latched(const struct board *board, struct i2c_bus *bus) {
    const struct board_chip *fitted = &board->chips[ROLE_DEFLECTION];
    struct deflection_status status = {0};
    struct deflection chip;

    if (!fitted->type || !fitted->type->deflection->decode)
        return false;
    deflection_init(&chip, fitted->type, bus, fitted->address);
    chip.device.correction = board_correction(board, board->variants, ROLE_DEFLECTION);
    /* A trip is read twice, as in a poll, so that one garbled byte starts no lockout. */
    if (deflection_read(&chip, &status) >= 0 && status.x_ray)
        deflection_read(&chip, &status);
    return status.x_ray;
}

int display_new(const struct board *board, struct i2c_bus *bus, struct pins *pins,
                display_observer observer, void *userdata, struct display **ret) {
    struct display *d = malloc(sizeof(*d));
    struct i2c_trace *trace = d ? i2c_trace_new(bus) : NULL;

    assert(observer);
    if (!trace) {
        free(d);
        return -ENOMEM;
    }
    *d = (struct display){
        .board = board,
        .news = {observer, userdata},
        .state = STATE_STARTING,
        .timeout_usec = USEC_NEVER,
        .input = board_has(board, ROLE_SYNC) ? board->inputs[0] : INPUT_NONE,
        .auto_input = board->auto_input,
        .matcher.edges = &board_sync_driver(board)->scale,
        .matcher.naming = &board_sync_driver(board)->power_on_mode->scale,
        .park_input = board->idle_input,
        .trace = trace,
        .status.summary = state_info(STATE_STARTING)->summary,
    };
    memcpy(d->verify.report.variants, board->variants, sizeof(board->variants));
    gate_init(&d->gate, board, i2c_trace_bus(trace), pins);
    if (has(d, ROLE_SYNC))
        counter_init(&d->counter, &d->gate.sync);
    for (enum channel channel = 0; channel < CHANNELS; channel++)
        values_clear(&d->resolutions[channel].values);
    status_update(d);
    *ret = d;
    return 0;
}

void display_free(struct display *d) {
    if (!d)
        return;
    gate_await_rail(&d->gate);
    i2c_bus_free(i2c_trace_bus(d->trace));
    free(d);
}

const struct i2c_trace *display_trace(const struct display *d) {
    return d->trace;
}

const struct display_status *display_status(const struct display *d) {
    return &d->status;
}

/* A chip that the picture needs, and that has failed for too long; NULL if there is none. */
const struct device *dead_device(const struct display *d) {
    return gate_find(&d->gate, device_dead);
}

/* Begins or ends the bus fault. Any chip may be reset while it is out of reach. */
static void judge_bus(struct display *d) {
    const struct device *dead = dead_device(d);

    gate_check_sda(&d->gate);
    if (dead && machine_next(d->state, EVENT_BUS_DOWN) != d->state) {
        gate_explain(&d->gate, dead, d->bus_trouble);
        d->totals.bus_faults++;
        gate_forget(&d->gate);
        sequence_raise(d, EVENT_BUS_DOWN);
        /* The writes that follow may be as slow to fail. */
        if (dead->stalled)
            status_update(d);
    } else if (d->state == STATE_BUS_FAULT && !gate_find(&d->gate, device_failing)) {
        gate_recover(&d->gate);
        sequence_raise(d, EVENT_BUS_UP);
        news_notice(&d->news, "The bus works again.");
    }
}

static void find_adapter(struct display *d) {
    AUTO_ERROR struct error error = {0};
    const struct device *dead = dead_device(d);

    if (d->gate.bus->ops->reconnect(d->gate.bus, &error) < 0)
        TEXT_COPY(d->bus_trouble, error_text(&error));
    else if (dead && !dead->address)
        gate_explain(&d->gate, dead, d->bus_trouble);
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

uint64_t display_deadline(const struct display *d) {
    uint64_t deadline = MIN(MIN(plan_due(d), d->timeout_usec), ramp_deadline(d));

    if (halted(d))
        return d->probe_usec ? d->probe_usec : USEC_NEVER;
    if (d->probe_usec)
        return d->probe_usec;
    deadline = MIN(deadline, chassis_deadline(d));
    if (!gate_supplied(&d->gate))
        return deadline;

    /* Where there is a deflection, slower work rides on its polls. */
    if (has(d, ROLE_DEFLECTION))
        deadline = MIN(deadline, d->deflection.poll_usec);
    else if (has(d, ROLE_DECODER) && d->lookup)
        deadline = MIN(deadline, d->decoder.poll_usec);
    if (has(d, ROLE_SYNC) && d->lookup)
        deadline = MIN(deadline, poll_sync_deadline(d));
    return deadline;
}

static void run_timer(struct display *d) {
    if (d->now_usec < d->timeout_usec)
        return;
    if (sweeping(d) || d->state == STATE_RECOUNTING)
        sweep_step(d);
    else if (verifying(d))
        verify_step(d);
    else
        sequence_timeout(d);
}

/* Where that fails, it is tried again at a slow pace, for as long as the daemon runs. */
static int turn_off(struct display *d) {
    struct i2c_bus *bus = d->gate.bus;
    int r = plan_write(d);

    if (r >= 0 && gate_chips_due(&d->gate))
        r = i2c_check_sda(bus);
    /* A trip since the last poll must not be lost with the power. */
    if (has(d, ROLE_DEFLECTION) && gate_supplied(&d->gate))
        poll_deflection_now(d);
    /* The kernel cannot remove an adapter that is open, which some need for a suspend. */
    bus->ops->release(bus);
    d->probe_usec = r < 0 || d->gate.coil_on ? gate_now(&d->gate) + PROBE_USEC : 0;
    status_update(d);
    return r;
}

static void turn_off_again(struct display *d) {
    if (!d->probe_usec || gate_now(&d->gate) < d->probe_usec)
        return;
    request_begin(d);
    find_adapter(d);
    gate_forget(&d->gate);
    turn_off(d);
}

void display_step(struct display *d) {
    /* Most urgent first. What each decides is written before the next one reads. */
    static const struct {
        enum chip_role role; /* ROLES: on any board */
        void (*run)(struct display *d);
    } work[] = {
        {ROLE_DEFLECTION, poll_deflection},
        {ROLE_DEFLECTION, lock_line_compare},
        {ROLES, chassis_step},
        {ROLE_SYNC, poll_sync},
        {ROLE_DECODER, poll_decoder},
        {ROLES, run_timer},
        {ROLE_DEFLECTION, burn_in_watch},
        {ROLE_DEFLECTION, undo_unseen_reset},
        {ROLE_DEFLECTION, ramp_step},
    };

    if (halted(d)) {
        turn_off_again(d);
        return;
    }
    request_begin(d);
    if (dead_device(d))
        find_adapter(d);
    plan_write_when_due(d);
    for (size_t i = 0; i < COUNT_OF(work); i++) {
        enum chip_role role = work[i].role;

        if (role != ROLES &&
            (!has(d, role) || !gate_supplied(&d->gate) || (!d->lookup && role != ROLE_DEFLECTION)))
            continue;
        work[i].run(d);
        judge_bus(d);
        plan_write_when_due(d);
    }
    d->probe_usec = dead_device(d) ? d->now_usec + (has(d, ROLE_DEFLECTION) ? PROBE_DEFLECTION_USEC
                                                                            : PROBE_USEC)
                                   : 0;
    status_update(d);
}

int display_edge_fd(const struct display *d) {
    return display_awaits_edge(d) ? d->gate.parts.pins->edge_fd : -1;
}

bool display_awaits_edge(const struct display *d) {
    return lock_line_heeded(d);
}

void display_take_edge(struct display *d) {
    if (!display_awaits_edge(d))
        return;
    request_begin(d);
    lock_line_take_edge(d);
    request_end(d, NULL);
}

void display_start(struct display *d, const struct lookup *lookup, bool locked_out) {
    assert(!d->lookup);
    request_begin(d);
    d->lookup = lookup;
    d->matcher.listed = lookup->formats;
    sequence_resolve(d);
    sequence_raise(d, locked_out ? EVENT_X_RAY : EVENT_START);
    status_update(d);
}

void display_halt(struct display *d) {
    AUTO_ERROR struct error error = {0};
    int r;

    if (halted(d))
        return;
    request_begin(d);
    chassis_before_power_off(d);
    sequence_raise(d, EVENT_HALT);
    host_look_away(d); /* the clock stands still in a suspend */
    if (gate_find(&d->gate, device_failing))
        find_adapter(d);
    gate_forget(&d->gate);
    r = turn_off(d);
    if (r < 0) {
        gate_error(&d->gate, r, &error);
        news_warn(&d->news, "The display could not be turned off: %s", error_text(&error));
    }
}

void display_resume(struct display *d) {
    if (!halted(d))
        return;
    request_begin(d);
    find_adapter(d);
    gate_forget(&d->gate);
    d->probe_usec = 0;
    sequence_raise(d, EVENT_RESUME);
    request_end(d, NULL);
}
