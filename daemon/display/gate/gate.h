/*
 * The gate: every write to the board is made here. Whatever it is asked, it holds each value to
 * the limits of the line rate, and writes in an order that is safe at every step.
 */
#pragma once

#include "board/board.h"
#include "chips/deflection.h"
#include "chips/sync.h"
#include "display/gate/parts.h"
#include "display/news.h"

/* What is wanted of the board now, beside the sync processor's route. */
struct plan {
    bool only_safety; /* write the steps towards safety, and nothing else */
    bool last;        /* the bus is then left alone, so a sequence is waited for */
    bool drive, unmuted, power, coil;
    bool b_plus;          /* otherwise B+ and the duty cycle are safe, whatever `values` says */
    bool tuned;           /* the deflection is fed the source that gate_set_rate() was told of */
    bool composite;       /* the kind of sync that the deflection gets */
    unsigned forced;      /* a multiple of f0, or 0 */
    bool force_again;     /* ... which is rewritten too, as nothing would show a reset */
    struct values values; /* one that is unset stays as it is */

    uint8_t variants[POINTS_MAX]; /* of the board's points */
    bool on_trial;
    struct values trial; /* verify's codes, which then go before all others */
};

/* What is known of a source's line rate. All 0: nothing. */
struct line_rate {
    double format_hz;       /* of its format, from which it may stray */
    double hz;              /* the best guess, which picks the bands' controls */
    double low_hz, high_hz; /* what its counts or its announcement allow */
};

enum supply {
    SUPPLY_UNKNOWN,
    SUPPLY_OFF,
    SUPPLY_RISING,
    SUPPLY_ON, /* also where the board has no switch for it */
};

/* Others may read it, and may stage the sync processor's route. */
struct gate {
    const struct board *board;
    struct i2c_bus *bus;
    struct sync sync;
    struct deflection deflection;
    struct sequencer sequencer; /* the deflection's, if it has sequences; otherwise all 0 */
    struct device decoder;
    struct device *devices[ROLES]; /* NULL where no chip is fitted */
    struct parts parts;

    struct line_rate rate;   /* of the last source */
    struct limits limits;    /* for it */
    struct limits strictest; /* for a rate that is not known */
    unsigned quirks;         /* what the plan's variants come to */

    struct plan plan;        /* the last that was asked for ... */
    struct sync_route route; /* ... with this route */
    uint64_t due_usec;       /* when to go on writing them; USEC_NEVER once all is written */

    /* What the writes have made of the chassis. */
    enum supply supply;
    uint64_t settled_usec;  /* when a rising supply is on */
    bool feeds_chips;       /* by the board file, or as their silence has shown */
    bool unmuted;           /* a plan for a picture has been written whole, and not taken back */
    bool coil_on;           /* it may be, as no "off" has been acknowledged since */
    bool b_plus_unanswered; /* the last write of the safe B+ failed */
    uint64_t rail_usec;     /* from when B+ is at its safe level; USEC_NEVER while it is up */
    struct values circuit;  /* the codes of the controls that need the mute; unset if unknown */

    struct {
        uint64_t deflection_usec, safety_usec, parts_usec;
    } rewrite;
    unsigned stickings; /* of SDA, that the registers were forgotten for */
};

/* Writes nothing. `pins` may be NULL for a board that has none. */
void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus,
               struct pins *pins);

static inline uint64_t gate_now(const struct gate *gate) {
    return gate->bus->ops->now_usec(gate->bus);
}

static inline bool gate_has_b_plus(const struct gate *gate) {
    return board_has_control(gate->board, gate->board->b_plus);
}

static inline bool gate_sequenced(const struct gate *gate) {
    return gate->sequencer.sequences != NULL;
}

/* gate.c: the plan */

/* Works out the limits for a new source. */
void gate_set_rate(struct gate *gate, struct line_rate rate);

/*
 * The steps towards safety, then the outputs, the power, the route, the geometry, B+, the drive,
 * the unmute, and last the coil. Stops at a failure. Returns 1 if it must go on at `due_usec`, and
 * 0 when all is written that the supply allows.
 */
int gate_write(struct gate *gate, const struct plan *wanted);

/* Whether the board holds this plan. If not, when gate_write() should next be called. */
bool gate_holds(const struct gate *gate, const struct plan *plan);
uint64_t gate_due(const struct gate *gate, const struct plan *plan);

/* The steps towards safety. Then, once B+ has fallen, each output goes to its default. Blocks. */
int gate_shut_down(struct gate *gate);

/* How long a plan that lowers B+ now may have to wait for it to fall. */
uint64_t gate_fall_usec(const struct gate *gate);

/* Blocks while B+ is falling, if any output must not be switched before. */
void gate_await_rail(struct gate *gate);

/* These write nothing that the last plan did not have. */
int gate_write_decoder(struct gate *gate); /* one that is not essential */
int gate_refresh_detection(struct gate *gate);
int gate_reset_x_ray(struct gate *gate);

/* Whether the deflection gets the source's own sync, and not the PLL's. */
static inline bool gate_feeds_directly(const struct gate *gate) {
    return !gate->devices[ROLE_SYNC] || gate->sync.route.pass_through;
}

/* Whether the deflection bears what the PLL gives it in this mode while no source steers it. */
static inline bool gate_bears_free_run(const struct gate *gate, const struct pll_mode *mode) {
    return board_bears(
        gate->board, &(struct format){.h_hz = mode->hz, .v_hz = gate->sync.driver->free_run_v_hz});
}

static inline bool gate_bears_parked_pll(const struct gate *gate) {
    return !gate->devices[ROLE_SYNC] || gate_bears_free_run(gate, gate->sync.route.setting.mode);
}

/* The supply */

static inline bool gate_powered(const struct gate *gate) {
    return gate->supply == SUPPLY_ON;
}

/* Whether the chips must answer, and whether they may: their silence is no fault in between. */
static inline bool gate_chips_due(const struct gate *gate) {
    return gate_powered(gate) || gate->board->feeds_chips == FEED_NO;
}
static inline bool gate_supplied(const struct gate *gate) {
    return gate_powered(gate) || !gate->feeds_chips;
}

/* upkeep.c: nothing can be read back, and any chip may be reset unseen. */

/* All is written again: now; if SDA has been found stuck; and after a bus fault. */
void gate_forget(struct gate *gate);
void gate_check_sda(struct gate *gate);
void gate_recover(struct gate *gate);

/* Follows a rising supply, and marks the described parts for their periodic rewrite. */
uint64_t gate_upkeep_deadline(const struct gate *gate);
void gate_upkeep(struct gate *gate, uint64_t now_usec);

/* Rewrites the deflection, when that is due. Call it after each of its polls. */
void gate_rewrite_deflection(struct gate *gate, uint64_t now_usec);

/* sequenced.c: a deflection with sequences. These do nothing for another. */

uint64_t gate_sequence_deadline(const struct gate *gate);
void gate_step_sequence(struct gate *gate);
void gate_lose_track(struct gate *gate); /* it has been out of reach */

/* health.c: which chips answer */

/* Whether the main picture depends on this chip. A decoder beside a sync processor has a source of
 * its own, and its troubles stay its own. */
bool gate_essential(const struct gate *gate, enum chip_role role);

/* The first chip or output for which `is` holds, of those that must work now; or NULL. */
const struct device *gate_find(const struct gate *gate, bool (*is)(const struct device *));

/* Gives each chip that was slow to fail one more try. */
void gate_retry_stalled(struct gate *gate);

/* Words for a device's last failure, and for a failure that a write returned. */
void gate_explain(const struct gate *gate, const struct device *device, char ret[MESSAGE_SIZE]);
int gate_error(const struct gate *gate, int negative_errno, struct error *error);
