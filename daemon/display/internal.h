/*
 * What the display's files share. Calls go one way:
 *
 *   display.c, adjust.c, select.c → sync.c, deflection.c, decoder.c (each chip's status)
 *     → protect.c → service.c → sequence.c → route.c, commit.c → status.c, outputs.c
 */
#pragma once

#include "chips/sync.h"
#include "chips/ta1270.h"
#include "display/display.h"
#include "display/outputs.h"
#include "display/watch.h"
#include "formats/match.h"
#include "settings/lockout.h"

/*
 * The picture is shown only in PHASE_PICTURE, and B+ leaves its safe value only there and in
 * PHASE_RAMP. The deflection is given a source only in the phases from PHASE_SETTLE on.
 */
enum phase {
    PHASE_IDLE,      /* halted, locked out, without a bus, or asked to stand by */
    PHASE_BURN_IN,   /* at a forced frequency */
    PHASE_REJECTED,  /* the source is out of range or did not lock; watching for another */
    PHASE_ASLEEP,    /* searching, after a long time with no signal */
    PHASE_NO_SIGNAL, /* searching an empty input */
    PHASE_UNSTABLE,  /* searching, for too long */
    PHASE_SEARCH,
    PHASE_SETTLE, /* the profile is loaded; waiting for lock */
    PHASE_RAMP,
    PHASE_PICTURE,
    PHASE_CALIBRATE,
};

/* The source that was identified, and how the tries at showing it have gone. */
struct candidate {
    struct format format; /* no name while there is none */
    struct tally counts;  /* as the parked PLL gave them ... */
    enum pll_mode mode;   /* ... in this mode */
    enum polarity h_polarity, v_polarity;
    bool polarity_matters;

    bool sync_type_known;
    unsigned confirmations; /* readings of this source while the deflection held its lock */
    bool proven;            /* this try has succeeded */
};

struct tries {
    char format[NAME_SIZE];
    unsigned failed, pll_failed;
    bool given_up; /* the no-lock fault */
};

struct deflection {
    struct s1d2512_status status;
    uint64_t poll_usec, guard_usec, rewrite_usec;
    bool probing;                      /* the detection bits were refreshed for this phase */
    unsigned v_unlocked, odd_polarity; /* polls in a row */
    uint64_t doubt_usec;               /* a lock was missing shortly before this */
    uint8_t last_probe;                /* a status byte ... */
    unsigned same_probes;              /* ... and how often in a row it came */
};

struct decoder {
    struct ta1270_status status; /* the last whose first byte held: the source */
    struct ta1270_status checks; /* the last whose second byte held: noise and inputs */
    uint64_t poll_usec;
    uint8_t latest[2];
    unsigned same[2]; /* polls in a row that gave each byte of `latest` */
    bool polled, dead;
};

struct protection {
    bool locked_out, lockout_stored;
    uint64_t store_usec; /* the next try at storing it */
    bool bus_dead;
    char bus_trouble[MESSAGE_SIZE];
};

struct display {
    const struct board *board;
    struct settings *settings;
    struct i2c_bus *bus;
    display_observer observer;
    void *userdata;
    uint64_t now_usec;

    enum phase phase;
    uint64_t phase_usec; /* when its time is up */
    char detail[MESSAGE_SIZE];
    bool halted, standby;
    bool drive;
    int b_plus;
    unsigned forced;
    int calibrating; /* the code of h_free_run on trial */

    enum input input, park_input;
    bool auto_input;
    struct candidate candidate;
    struct tries tries;
    struct source sources[CHANNELS]; /* the last that had a profile loaded */
    struct resolution resolutions[CHANNELS];

    struct outputs outputs;
    bool written;        /* the chips hold all of the plan */
    uint64_t write_usec; /* if not, when to go on */
    uint64_t rest_usec;  /* a failing bus is left alone until then */

    struct counter counter;
    struct matcher matcher;
    struct watch watch;
    struct deflection deflection;
    struct decoder decoder;
    struct protection protection;

    struct display_status status;
    struct {
        char format[NAME_SIZE], profile[NAME_SIZE];
    } announced;
    struct {
        uint64_t pictures, lock_losses, x_ray_trips, bus_faults;
    } totals;
};

static inline bool has(const struct display *d, enum chip_role role) {
    return board_has(d->board, role);
}

static inline bool searching(const struct display *d) {
    return d->phase >= PHASE_ASLEEP && d->phase <= PHASE_SEARCH;
}

static inline bool showing(const struct display *d) {
    return d->phase == PHASE_RAMP || d->phase == PHASE_PICTURE;
}

static inline bool tuned(const struct display *d) {
    return d->phase >= PHASE_SETTLE;
}

/* Whether the chips hold the profile of the source that is on the input. */
static inline bool loaded(const struct display *d) {
    return tuned(d) || d->tries.given_up;
}

static inline bool in_service(const struct display *d) {
    return d->phase == PHASE_CALIBRATE || d->phase == PHASE_BURN_IN;
}

/* The channel whose profile the Profile property names. */
static inline enum channel lead_channel(const struct display *d) {
    return has(d, ROLE_SYNC) || has(d, ROLE_DEFLECTION) ? CHANNEL_MAIN : CHANNEL_DECODER;
}

static inline int main_value(const struct display *d, int id) {
    return d->resolutions[CHANNEL_MAIN].values.code[id];
}

/* status.c */
void status_update(struct display *d);
void status_emit(struct display *d, enum event_kind kind, int value, int max, const char *format,
                 ...) PRINTF(5, 6);
#define status_notice(d, ...) status_emit(d, EVENT_NOTICE, 0, 0, __VA_ARGS__)
#define status_warn(d, ...) status_emit(d, EVENT_WARNING, 0, 0, __VA_ARGS__)

/* commit.c */
int commit(struct display *d);
void commit_when_due(struct display *d);
int commit_and_report(struct display *d, struct error *error);
int commit_error(const struct display *d, int negative_errno, struct error *error);

/* route.c */
void route_park(struct display *d, enum input counted);
void route_tune(struct display *d);
bool route_refusal(const struct display *d, const struct candidate *candidate, char *ret,
                   size_t size);

/* sequence.c */
void sequence_enter(struct display *d, enum phase phase, uint64_t duration_usec);
void sequence_restart(struct display *d);
void sequence_stirring(struct display *d);
void sequence_no_signal(struct display *d);
void sequence_found(struct display *d, const struct candidate *candidate);
void sequence_confirmed(struct display *d);
void sequence_lost(struct display *d, bool signal_gone);
void sequence_timer(struct display *d);
void sequence_load(struct display *d, enum channel channel, const struct resolution *resolution);
void sequence_resolve(struct display *d, enum channel channel);

/* protect.c */
void protect_trip(struct display *d);
void protect_store_lockout(struct display *d);
bool protect_bus_usable(struct display *d);
void protect_judge_bus(struct display *d);

/* service.c */
void service_timer(struct display *d);
void service_abort(struct display *d, const char *reason);
int service_refusal(const struct display *d, struct error *error);

/* Each does what is due. */
void sync_poll(struct display *d);
uint64_t sync_deadline(const struct display *d);
void deflection_poll(struct display *d);
void deflection_refresh_registers(struct display *d);
void deflection_check_x_ray(struct display *d);
void decoder_poll(struct display *d);
