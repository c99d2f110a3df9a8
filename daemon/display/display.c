/* The display's life, its step, and the health of its bus. */
#include <errno.h>
#include <string.h>

#include "display/bench/bench.h"
#include "display/internal.h"
#include "i2c/transfer.h"
#include "util/text.h"

/* How often a dead bus is tried. A deflection that was reset meanwhile is running its drive. */
#define PROBE_USEC (200 * USEC_PER_MSEC)
#define PROBE_DEFLECTION_USEC (30 * USEC_PER_MSEC)

static int add_parts(struct display *d, struct pins *pins) {
    const struct board *board = d->board;

    gate_init(&d->gate, board, i2c_trace_bus(d->trace), pins);
    deflection_poll_init(&d->deflection, &d->gate);
    decoder_poll_init(&d->decoder, &d->gate, &d->news);
    d->lock_line = (struct lock_line){board_has_lock_line(board) ? pins : NULL, &d->news};
    if (d->finder == FINDER_COUNTER &&
        !(d->detection = detection_new(board, &d->gate.sync, &d->matcher, events_listener(d))))
        return -ENOMEM;
    d->host = host_new(board, &d->news);
    d->bench = bench_new(d);
    return d->host && d->bench ? 0 : -ENOMEM;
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
        .matcher.edges = board_scale(board),
        .matcher.naming = board_naming_scale(board),
        .news = {observer, userdata},
        .finder = board_finder(board),
        .state = STATE_STARTING,
        .timeout_usec = USEC_NEVER,
        .tools = bench_tools,
        .trace = trace,
        .status.summary = state_info(STATE_STARTING)->summary,
    };
    memcpy(d->variants, board->variants, sizeof(board->variants));
    for (enum channel channel = 0; channel < CHANNELS; channel++)
        values_clear(&d->resolutions[channel].values);
    if (add_parts(d, pins) < 0) {
        display_free(d);
        return -ENOMEM;
    }
    status_update(d);
    *ret = d;
    return 0;
}

void display_free(struct display *d) {
    if (!d)
        return;
    gate_await_rail(&d->gate);
    i2c_bus_free(i2c_trace_bus(d->trace));
    free(d->bench);
    free(d->host);
    free(d->detection);
    free(d);
}

const struct i2c_trace *display_trace(const struct display *d) {
    return d->trace;
}

/* A chip that the picture needs, and that has failed for too long; NULL if there is none. */
static const struct device *dead_device(const struct display *d) {
    return gate_find(&d->gate, device_dead);
}

/* Begins or ends the bus fault. Any chip may be reset while it is out of reach. */
static void judge_bus(struct display *d) {
    const struct device *dead = dead_device(d);

    gate_check_sda(&d->gate);
    if (dead && takes(d, EVENT_BUS_DOWN)) {
        gate_explain(&d->gate, dead, d->bus_trouble);
        d->totals.bus_faults++;
        gate_forget(&d->gate);
        gate_lose_track(&d->gate);
        sequence_raise(d, EVENT_BUS_DOWN);
        /* The writes that follow may be as slow to fail. */
        if (dead->stalled)
            status_update(d);
    } else if (takes(d, EVENT_BUS_UP) && !gate_find(&d->gate, device_failing)) {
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

static uint64_t timer_deadline(const struct display *d) {
    return d->timeout_usec;
}

/* In a state that does not end by its time, the timer is its bench tool's. */
static void run_timer(struct display *d) {
    if (d->now_usec < d->timeout_usec)
        return;
    if (tool_at_work(d) && !takes(d, EVENT_TIMEOUT))
        tool_at_work(d)->step(d->bench);
    else
        sequence_timeout(d);
}

static void watch_bench(struct display *d) {
    if (tool_at_work(d) && tool_at_work(d)->watch)
        tool_at_work(d)->watch(d->bench);
}

static bool rewrites_deflection(const struct display *d) {
    return board_deflection(d->board)->drive.mask && gate_supplied(&d->gate);
}

/* It rides on the deflection's polls, if that has a status. */
static uint64_t rewrite_deadline(const struct display *d) {
    return rewrites_deflection(d) && !d->deflection.gate ? d->now_usec + PROBE_DEFLECTION_USEC
                                                         : USEC_NEVER;
}

static void rewrite_deflection(struct display *d) {
    if (rewrites_deflection(d))
        gate_rewrite_deflection(&d->gate, d->now_usec);
}

/* Most urgent first. What each decides is written before the next one reads. */
static const struct work *const works[] = {
    &deflection_work,
    &sequence_work,
    &stated_mode_work,
    &chassis_work,
    &counter_work,
    &decoder_work,
    &(const struct work){run_timer, timer_deadline},
    &(const struct work){watch_bench},
    &(const struct work){rewrite_deflection, rewrite_deadline},
    &ramp_work,
};

uint64_t display_deadline(const struct display *d) {
    uint64_t deadline;

    if (d->probe_usec || halted(d))
        return d->probe_usec ? d->probe_usec : USEC_NEVER;
    deadline = plan_due(d);
    for (size_t i = 0; i < COUNT_OF(works); i++)
        if (works[i]->deadline)
            deadline = MIN(deadline, works[i]->deadline(d));
    return deadline;
}

/* Where that fails, it is tried again at a slow pace, for as long as the daemon runs. */
static int turn_off(struct display *d) {
    struct i2c_bus *bus = d->gate.bus;
    int r = plan_write(d);

    if (r >= 0 && gate_chips_due(&d->gate))
        r = i2c_check_sda(bus);
    /* A trip since the last poll must not be lost with the power. */
    events_read_deflection(d);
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
    if (halted(d)) {
        turn_off_again(d);
        return;
    }
    request_begin(d);
    if (dead_device(d))
        find_adapter(d);
    plan_write_when_due(d);
    for (size_t i = 0; i < COUNT_OF(works); i++) {
        works[i]->run(d);
        judge_bus(d);
        plan_write_when_due(d);
    }
    d->probe_usec = dead_device(d)
                        ? d->now_usec + (d->deflection.gate ? PROBE_DEFLECTION_USEC : PROBE_USEC)
                        : 0;
    status_update(d);
}

int display_edge_fd(const struct display *d) {
    return display_awaits_edge(d) ? d->lock_line.pins->edge_fd : -1;
}

bool display_awaits_edge(const struct display *d) {
    return lock_line_heeded(d);
}

void display_take_edge(struct display *d) {
    if (!display_awaits_edge(d))
        return;
    request_begin(d);
    events_take_edge(d);
    request_end(d, NULL);
}

void display_start(struct display *d, const struct lookup *lookup, bool locked_out) {
    assert(!d->lookup);
    request_begin(d);
    take_lookup(d, lookup);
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
    events_before_power_off(d);
    sequence_raise(d, EVENT_HALT);
    host_look_away(d->host, host_scene(d)); /* the clock stands still in a suspend */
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
