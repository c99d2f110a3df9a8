/*
 * What the seven files that run the display share. Calls go one way:
 *
 *   display.c, requests.c, service.c → events.c → sequence.c → plan.c → status.c
 *
 * Nothing else sees this. The folders and the other files are parts with headers of their own.
 */
#pragma once

#include "display/degauss.h"
#include "display/diagnosis.h"
#include "display/display.h"
#include "display/host/host.h"
#include "display/polls/decoder.h"
#include "display/polls/deflection.h"
#include "display/polls/lock-line.h"
#include "display/ramp.h"
#include "display/service.h"
#include "display/start-up.h"
#include "display/tries.h"

struct display {
    const struct board *board;
    const struct lookup *lookup; /* NULL until it is started */
    struct matcher matcher;
    struct news_sink news;
    enum finder finder;
    uint64_t now_usec;

    enum state state;
    uint64_t timeout_usec;
    char detail[MESSAGE_SIZE]; /* beyond what the state itself says */
    bool standby_asked;

    /* Where events come from. */
    struct detection *detection; /* NULL on a board with no counter */
    struct host *host;
    struct deflection_poll deflection;
    struct decoder_poll decoder;
    struct lock_line lock_line;
    struct start_up start_up;
    struct bench *bench;
    const struct bench_tool *const *tools; /* by enum activity */

    /* The source, and its values. */
    struct candidate candidate;
    struct tries tries;
    struct {
        struct candidate source;
        int b_plus;
    } before; /* while detection crosses to an announced source, the one that is still there */
    struct source sources[CHANNELS];
    struct resolution resolutions[CHANNELS];

    /* What goes into the plan beside the state. */
    struct ramp ramp;
    struct degauss degauss;
    uint8_t variants[POINTS_MAX];

    struct gate gate;
    struct i2c_trace *trace; /* the gate's bus */
    uint64_t probe_usec;     /* a bus that has failed is left alone until then; otherwise 0 */
    char bus_trouble[MESSAGE_SIZE];

    struct display_status status;
    struct totals totals;
    struct {
        char format[NAME_SIZE], profile[NAME_SIZE];
        unsigned clock_hz;
        enum fault traced_fault; /* whose trace was kept, until there is a picture again */
        struct news held;        /* until the picture is back; or no message */
        uint64_t held_usec;
    } told;
};

static inline const struct state_info *now_in(const struct display *d) {
    return state_info(d->state);
}

static inline bool takes(const struct display *d, enum event event) {
    return machine_takes(d->state, event);
}

static inline bool halted(const struct display *d) {
    return takes(d, EVENT_RESUME);
}

/* Whether the chips hold the profile of the source that is on the input. */
static inline bool loaded(const struct display *d) {
    return now_in(d)->task == TASK_TUNED || now_in(d)->fault == FAULT_NO_LOCK;
}

/* The bench tool that is at work, or NULL. */
static inline const struct bench_tool *tool_at_work(const struct display *d) {
    return d->tools[now_in(d)->activity];
}

static inline void take_lookup(struct display *d, const struct lookup *lookup) {
    d->lookup = lookup;
    d->matcher.listed = lookup->formats;
    d->matcher.pinned = lookup->pinned;
}

static inline enum input selected_input(const struct display *d) {
    return detection_status(d->detection).input;
}

static inline bool crossing(const struct display *d) {
    return detection_status(d->detection).crossing;
}

/* The source that was last seen on the input. */
static inline const struct candidate *present_source(const struct display *d) {
    return crossing(d) ? &d->before.source : &d->candidate;
}

static inline struct host_scene host_scene(const struct display *d) {
    return (struct host_scene){d->now_usec, now_in(d),
                               !d->detection ||
                                   detection_status(d->detection).counted == d->board->host_input};
}

/* The mode of a source that nothing can measure. Its h_hz is 0 if there is none. */
static inline const struct mode *stated_mode(const struct display *d) {
    return d->board->fixed_mode.h_hz > 0 ? &d->board->fixed_mode : host_mode(d->host);
}

static inline enum event memory_event(const struct display *d) {
    return start_up_event(&d->start_up, &d->gate.sequencer);
}

static inline bool bears_degauss(const struct display *d) {
    return now_in(d)->power == POWER_ON && gate_powered(&d->gate) && !takes(d, EVENT_SETTLED) &&
           now_in(d)->activity != ACTIVITY_VERIFY;
}

/* Whether a loss of lock would come by the line, and matter. */
static inline bool lock_line_heeded(const struct display *d) {
    return lock_line_trusted(&d->lock_line) && now_in(d)->b_plus;
}

/* status.c */
void status_update(struct display *d);
int status_power_refusal(const struct display *d, struct error *error); /* 0 once it has settled */

/* plan.c. A request begins with request_begin(), and ends with request_end(), which writes. */
void request_begin(struct display *d);
int request_end(struct display *d, struct error *error);
int plan_write(struct display *d);
void plan_write_when_due(struct display *d);
uint64_t plan_due(const struct display *d);
bool plan_written(const struct display *d);

/* sequence.c. Only these change the state. They write nothing. */
void sequence_raise(struct display *d, enum event event);
void sequence_restart(struct display *d, const char *reason); /* for bench work that this ends */
void sequence_announced(struct display *d, const struct candidate *next);
void sequence_stay(struct display *d); /* with the source before, as the announced one never came */
void sequence_found(struct display *d, const struct candidate *candidate);
void sequence_confirmed(struct display *d); /* the source was seen again, as it was identified */
void sequence_lost(struct display *d, bool signal_gone);
void sequence_timeout(struct display *d);
void sequence_resolve(struct display *d); /* puts the sources' values in force */

/* events.c. Each of these does what is due, and says when that next is. */
struct work {
    void (*run)(struct display *d);
    uint64_t (*deadline)(const struct display *d); /* NULL: it rides on another's */
};
extern const struct work deflection_work, chassis_work, counter_work, decoder_work,
    stated_mode_work, sequence_work, ramp_work;

struct detection_listener events_listener(struct display *d);
int events_read_deflection(struct display *d); /* now, and acts on a trip or a lost lock */
void events_before_power_off(struct display *d);
void events_take_edge(struct display *d);
