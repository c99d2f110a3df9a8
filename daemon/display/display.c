/* The display's life, and its step. */
#include <errno.h>

#include "display/internal.h"

/* A step that has been blocked for this long leaves its other transfers to the next. */
#define STEP_USEC_MAX (100 * USEC_PER_MSEC)

int display_new(const struct board *board, struct settings *settings, struct i2c_bus *bus,
                display_observer observer, void *userdata, struct display **ret) {
    struct display *d = malloc(sizeof(*d));

    if (!d)
        return -ENOMEM;
    *d = (struct display){
        .board = board,
        .settings = settings,
        .bus = bus,
        .now_usec = bus->ops->now_usec(bus),
        .input = board_has(board, ROLE_SYNC) ? board->inputs[0] : INPUT_NONE,
        .park_input = board->idle_input,
        .auto_input = board->auto_input,
        .protection = {.locked_out = lockout_read(settings_state_dir(settings)),
                       .lockout_stored = true},
    };
    outputs_init(&d->outputs, board, bus);
    counter_init(&d->counter, &d->outputs.sync, d->now_usec);
    for (int channel = 0; channel < CHANNELS; channel++)
        sequence_resolve(d, channel);
    sequence_restart(d);
    status_update(d);

    d->observer = observer;
    d->userdata = userdata;
    *ret = d;
    return 0;
}

void display_free(struct display *d) {
    free(d);
}

uint64_t display_deadline(const struct display *d) {
    uint64_t deadline = MIN(d->write_usec, d->phase_usec);

    if (d->halted)
        return USEC_NEVER;
    if (d->protection.bus_dead)
        return d->rest_usec;

    /* Where there is a deflection, slower work rides on its polls. */
    if (has(d, ROLE_DEFLECTION))
        deadline = MIN(deadline, d->deflection.poll_usec);
    else if (has(d, ROLE_DECODER))
        deadline = MIN(deadline, d->decoder.poll_usec);
    if (has(d, ROLE_SYNC))
        deadline = MIN(deadline, sync_deadline(d));
    return MAX(deadline, d->rest_usec);
}

static void run_timer(struct display *d) {
    if (d->now_usec < d->phase_usec)
        return;
    if (in_service(d))
        service_timer(d);
    else
        sequence_timer(d);
}

static bool blocked(const struct display *d) {
    for (int role = 0; role < ROLES; role++) {
        const struct device *device = d->outputs.devices[role];

        if (device && device_failing(device))
            return device_now(device) - d->now_usec > STEP_USEC_MAX;
    }
    return false;
}

static void do_work(struct display *d) {
    /* Most urgent first. What each decides is written before the next one reads. */
    static const struct {
        enum chip_role role; /* ROLES: on any board */
        void (*run)(struct display *d);
    } work[] = {
        {ROLE_DEFLECTION, deflection_poll},
        {ROLE_SYNC, sync_poll},
        {ROLE_DECODER, decoder_poll},
        {ROLES, run_timer},
        {ROLE_DEFLECTION, deflection_refresh_registers},
    };

    commit_when_due(d);
    for (size_t i = 0; i < COUNT_OF(work) && !blocked(d); i++) {
        if (work[i].role != ROLES && !has(d, work[i].role))
            continue;
        work[i].run(d);
        if (!blocked(d))
            commit_when_due(d);
    }
}

void display_step(struct display *d, uint64_t now_usec) {
    if (d->halted || now_usec < d->rest_usec)
        return;
    d->now_usec = now_usec;
    if (protect_bus_usable(d))
        do_work(d);
    protect_judge_bus(d);
    protect_store_lockout(d);
    status_update(d);
}

int display_halt(struct display *d, uint64_t now_usec, struct error *error) {
    int r;

    if (d->halted)
        return 0;
    d->now_usec = now_usec;
    d->halted = true;
    service_abort(d, "the daemon is stopping");
    sequence_restart(d);

    protect_bus_usable(d);
    outputs_forget(&d->outputs);
    r = commit(d);
    /* A trip since the last poll must not be lost with the power. */
    if (r >= 0 && has(d, ROLE_DEFLECTION))
        deflection_check_x_ray(d);
    d->protection.store_usec = MIN(d->protection.store_usec, now_usec);
    protect_store_lockout(d);
    status_update(d);
    return r < 0 ? commit_error(d, r, error) : 0;
}

void display_resume(struct display *d, uint64_t now_usec) {
    if (!d->halted)
        return;
    d->now_usec = now_usec;
    d->halted = false;
    outputs_forget(&d->outputs);
    sequence_restart(d);
    commit_and_report(d, NULL);
}

int display_make_safe(const struct board *board, struct i2c_bus *bus, struct error *error) {
    struct outputs outputs;
    struct plan plan;
    int r;

    outputs_init(&outputs, board, bus);
    plan = outputs_safe_plan(&outputs);
    r = outputs_secure(&outputs, &plan);
    if (r < 0)
        return error_set_errno(error, ERROR_BUS, r, "Could not make the board safe: %m.");
    return 0;
}

const struct display_status *display_status(const struct display *d) {
    return &d->status;
}

const struct source *display_source(const struct display *d, enum channel channel) {
    return &d->sources[channel];
}

const struct resolution *display_resolution(const struct display *d, enum channel channel) {
    return &d->resolutions[channel];
}
