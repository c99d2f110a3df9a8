/*
 * What the display's files share. Calls go one way:
 *
 *   requests.c, values.c, announce.c, bench/requests.c → display.c → ramp.c, the rest of bench/ →
 *   poll-*.c (each role's status) → glance.c → identify.c, sequence.c → route.c, plan.c →
 *   host.c → status.c → gate.c, machine.c
 */
#pragma once

#include "board/points.h"
#include "display/display.h"
#include "display/gate/gate.h"
#include "display/watch.h"
#include "formats/match.h"

/* What has been learnt of the source that was identified. */
struct candidate {
    struct format format;         /* no name while there is none */
    struct tally counts;          /* as the parked PLL gave them ... */
    const struct pll_mode *mode;  /* ... in this mode */
    const struct format *decoded; /* what the decoder gave instead, where it leads */
    struct mode claim;            /* the host's, if the source agrees with it */
    enum polarity h_polarity, v_polarity;
    bool polarity_matters;
    bool sync_type_known;
    bool second_look;       /* its counts seemed to have moved, but it got the same name again */
    bool lock_broke;        /* the deflection locked to it, and lost the lock again */
    unsigned confirmations; /* readings of it while the deflection held its lock */
};

/* After this many tries in which the PLL did not lock, a source on HD3 goes round it. */
#define PLL_TRIES 2

/* How the tries at showing a format have gone. */
struct tries {
    struct format format;
    unsigned made;       /* that gave no picture ... */
    unsigned failed;     /* ... those of them that an unsteady source does not explain ... */
    unsigned pll_failed; /* ... and those of these in which the PLL did not lock */
    unsigned rounds;     /* times that they ended in the no-lock fault */
    bool moved;          /* the picture before them ended because its counts had moved */
    bool only_v_failed;  /* in the last, H locked and V did not */
};

/* The host's announcement, and what has been seen of its input. */
struct host {
    struct mode said;
    uint64_t until_usec;        /* the mode is to be set by then */
    uint64_t heard_usec;        /* when the input was last seen to have a signal, or 0 */
    uint64_t break_usec;        /* the last break in the sync that no announcement explains, or 0 */
    double before_hz;           /* the line rate that was announced for the source before, or 0 */
    bool changed;               /* that source has been seen to go, or can be told from this one */
    char trouble[MESSAGE_SIZE]; /* why the last announcement was dropped */
};

struct deflection_poll {
    struct deflection_status status;
    uint64_t poll_usec;
    bool composite;
    bool h_was_locked, was_ready;      /* at the poll before */
    uint64_t probe_usec;               /* when detection bits refreshed in this state are valid */
    unsigned v_unlocked, odd_polarity; /* polls in a row */
    uint64_t doubt_usec;               /* a lock was missing shortly before this */
    unsigned last_probe, same_probes;  /* detection bits, and how often in a row they came */
};

struct decoder_poll {
    struct decoder_status steady, latest;
    unsigned same_source, same_checks; /* polls in a row that gave each part of `latest` */
    uint64_t poll_usec;
    bool polled, dead;
};

struct bench {
    int code, edge;    /* of h_free_run: the one in use, and the first that locked */
    double counted_hz; /* the line rate before the sweep; 0 without a counter */
    unsigned multiple; /* of f0, in a burn-in */
    bool force_again;
    uint64_t since_usec; /* of a burn-in, or of the outcome */
    struct news outcome; /* of a calibration, held until the picture is back; or no message */
};

struct chassis {
    uint64_t coil_usec; /* when the pulse ends; 0 while there is none */
    uint64_t rested_usec;
    bool greeted; /* this power-on has had its chance of a pulse */
};

struct lock_line {
    bool agreed[2]; /* with the status bit, out of lock and in it */
    unsigned strikes;
    uint64_t compared_usec, forgive_usec;
    const char *trouble; /* NULL while it is heeded */
};

struct measurement {
    unsigned phase;
    uint64_t h_usec, v_usec; /* until each lock */
    bool never_let_go;
    bool line_in_lock; /* what the H lock line said then */
};

struct verify {
    struct verification report;
    enum {
        STAGE_POINT,
        STAGE_STEP,
        STAGE_SETTLING,
        STAGE_ASKING,
        STAGE_MEASURING
    } stage;
    uint64_t since_usec; /* of the step, or of its measurement's phase */
    unsigned tried;      /* the point's variants so far */
    const struct test_step *step;
    struct measurement measurement;

    /* What is on trial. */
    uint8_t variants[POINTS_MAX];
    struct values trial;
    bool upset; /* the deflection is kept from locking */
};

struct display {
    const struct board *board;
    const struct lookup *lookup; /* NULL until it is started */
    struct news_sink news;
    uint64_t now_usec;

    enum state state;
    uint64_t timeout_usec;
    char detail[MESSAGE_SIZE]; /* beyond what the state itself says */
    struct bench bench;
    struct verify verify;

    /* What was asked for. */
    enum input input;
    bool auto_input, standby;

    enum input park_input;
    struct candidate candidate;
    struct tries tries;
    struct host host;
    struct {
        uint64_t due_usec;
        struct format no_lock[INPUTS]; /* what each was left with, if that was a no-lock fault */
    } glance;
    struct source sources[CHANNELS];
    struct resolution resolutions[CHANNELS];

    struct gate gate;
    int b_plus;          /* where the ramp has got to */
    uint64_t ramp_usec;  /* when it may move again */
    uint64_t probe_usec; /* a dead bus is left alone until then */
    char bus_trouble[MESSAGE_SIZE];
    unsigned clock_hz;       /* the bus clock that was last judged */
    struct i2c_trace *trace; /* the gate's bus */
    enum fault traced_fault; /* whose trace was kept, until there is a picture again */

    struct counter counter;
    struct matcher matcher;
    struct watch watch;
    struct deflection_poll deflection;
    struct decoder_poll decoder;
    struct chassis chassis;
    struct lock_line lock_line;

    struct display_status status;
    struct {
        char format[NAME_SIZE], profile[NAME_SIZE];
    } told;
    struct {
        uint64_t pictures, lock_losses, x_ray_trips, bus_faults;
    } totals;
};

static inline bool has(const struct display *d, enum chip_role role) {
    return board_has(d->board, role);
}

static inline const struct state_info *now_in(const struct display *d) {
    return state_info(d->state);
}

static inline bool halted(const struct display *d) {
    return d->state == STATE_HALTED || d->state == STATE_LOCKOUT_HALTED;
}

/* Whether the chips hold the profile of the source that is on the input. */
static inline bool loaded(const struct display *d) {
    return now_in(d)->task == TASK_TUNED || now_in(d)->fault == FAULT_NO_LOCK;
}

static inline bool sweeping(const struct display *d) {
    return d->state == STATE_CALIBRATING || d->state == STATE_CONFIRMING;
}

static inline bool verifying(const struct display *d) {
    return now_in(d)->activity == ACTIVITY_VERIFY;
}

static inline bool awaits(const struct display *d) {
    return d->state == STATE_AWAITING || d->state == STATE_EXPECTING;
}

static inline enum scan scan_of(const struct mode *claim) {
    return claim->h_hz == 0 ? SCAN_UNKNOWN : claim->interlaced ? SCAN_INTERLACED : SCAN_PROGRESSIVE;
}

static inline bool bears_degauss(const struct display *d) {
    return now_in(d)->power == POWER_ON && gate_powered(&d->gate) && d->state != STATE_POWERING &&
           now_in(d)->activity != ACTIVITY_VERIFY;
}

/* Whether a loss of lock would come by the line, and matter. */
static inline bool lock_line_heeded(const struct display *d) {
    return d->lock_line.agreed[true] && !d->lock_line.trouble && now_in(d)->b_plus;
}

static inline int main_value(const struct display *d, int id) {
    return d->resolutions[CHANNEL_MAIN].values.code[id];
}

/* status.c */
void status_update(struct display *d);

/* plan.c */
int plan_write(struct display *d);
void plan_write_when_due(struct display *d);
bool written(const struct display *d);
uint64_t plan_due(const struct display *d);

/* host.c */
enum verdict {
    VERDICT_OTHER,  /* no announcement is about this source */
    VERDICT_WAIT,   /* it is too early to say, or the announced source is still awaited */
    VERDICT_AGREES, /* the candidate now has the claim, and its format */
};
enum verdict host_judge(struct display *d, struct candidate *seen);
void host_take(struct display *d, const struct mode *claim);
void host_saw_source(struct display *d);
void host_saw_silence(struct display *d);
void host_saw_lock(struct display *d);  /* of the deflection, with the source fed to it directly */
void host_saw_break(struct display *d); /* in that lock */
void host_look_away(struct display *d); /* from the sync, for a time that cannot be told */
void host_lost_picture(struct display *d);
void host_found_other(struct display *d, const struct candidate *found);
bool host_agrees(const struct display *d, const struct candidate *seen);
bool host_blind(const struct display *d, const struct mode *claim);
struct format host_format(const struct display *d, const struct mode *claim);

/* route.c */
void route_park(struct display *d, enum input counted, const struct pll_mode *mode);
void route_tune(struct display *d);
bool route_needs_readings(const struct display *d, const struct candidate *candidate);
bool route_refusal(const struct display *d, const struct candidate *candidate, enum input input,
                   char *ret, size_t size);

/* sequence.c. Only these change the state; they stage, and plan.c writes. */
void sequence_raise(struct display *d, enum event event);
void sequence_restart(struct display *d, const char *reason); /* for bench work that this ends */
void sequence_announced(struct display *d);
void sequence_found(struct display *d, const struct candidate *candidate);
bool deflection_ready(const struct display *d); /* it is set up for the source, and locked */
void sequence_confirmed(struct display *d);
void sequence_lost(struct display *d, bool signal_gone);
void sequence_timeout(struct display *d);
void sequence_resolve(struct display *d);

/* identify.c */
bool identify(struct display *d, struct candidate *ret); /* false: it takes more readings */
/* Whether these counts, made with the PLL parked, would find something else than the candidate. */
bool identify_differs(const struct display *d, const struct tally *counts);
/* The same for the watch's latest counts, parked or not, and only where it is beyond doubt. */
bool identify_plainly_differs(const struct display *d, const struct tally *latest);

/* glance.c */
enum input input_after(const struct board *board, enum input input);
bool glancing(const struct display *d);
void glance_when_due(struct display *d);
void glance_reading(struct display *d);

/* poll-*.c and ramp.c. Each does what is due. */
void poll_sync(struct display *d);
uint64_t poll_sync_deadline(const struct display *d);
void poll_deflection(struct display *d);
int poll_deflection_now(struct display *d);
void lose_lock(struct display *d);
void undo_unseen_reset(struct display *d);
void poll_decoder(struct display *d);
void ramp_step(struct display *d);
uint64_t ramp_deadline(const struct display *d);

/* chassis.c and lock-line.c */
uint64_t chassis_deadline(const struct display *d);
void chassis_step(struct display *d);
void chassis_before_power_off(struct display *d);
void chassis_begin_pulse(struct display *d);
int power_refusal(const struct display *d, struct error *error); /* 0 if the supply has settled */
void lock_line_compare(struct display *d);
void lock_line_take_edge(struct display *d);

/* bench/sweep.c: calibration's steps. */
void sweep_begin(struct display *d);
void sweep_step(struct display *d);

/* bench/burn-in.c */
int burn_in_check(const struct display *d, unsigned multiple, uint64_t duration_usec,
                  struct error *error);
void burn_in_begin(struct display *d, unsigned multiple, uint64_t duration_usec);
void burn_in_check_values(struct display *d); /* after new ones are staged */
void burn_in_watch(struct display *d);
/* A mode of the parked PLL that the board bears, and that a deflection at this h_free_run locks
 * to; or NULL. */
const struct pll_mode *bench_pll_mode(const struct display *d, int free_run);

/* bench/verify.c */
void verify_begin(struct display *d, uint64_t points);
void verify_answer(struct display *d, enum answer answer);
void verify_step(struct display *d);

/* bench/measure.c */
enum measured {
    MEASURED_NOT_YET,
    MEASURED_YES,
    MEASURED_NO,
    MEASURED_NOTHING, /* that would tell */
    MEASURED_FAULT,   /* which no variant explains */
};
enum measured verify_measure(struct display *d, const struct ambiguity *ambiguity,
                             const struct variant *variant, struct finding *finding);
void verify_park(struct display *d, enum input counted); /* so that the deflection can lock */

/* display.c. A request begins with the first, and ends with the second, which writes the plan. */
void request_begin(struct display *d);
int request_end(struct display *d, struct error *error);
const struct device *dead_device(const struct display *d);
