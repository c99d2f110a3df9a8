/*
 * The gate: every write to the board is made here. Whatever it is asked, it holds each value to
 * the limits of the line rate, and writes in an order that is safe at every step.
 */
#pragma once

#include "board/board.h"
#include "chips/deflection.h"
#include "chips/sync.h"
#include "display/parts.h"

/* What is wanted of the board now, beside the sync processor's route. */
struct plan {
    bool drive, unmuted, power, coil;
    bool b_plus;          /* otherwise B+ and the duty cycle are safe, whatever `values` says */
    bool tuned;           /* the deflection is fed the source that `limits` were set for */
    bool composite;       /* the kind of sync that the deflection gets */
    unsigned forced;      /* a multiple of f0, or 0 */
    double band_hz;       /* for bench work: the line rate to set the bands' controls for; or 0 */
    struct values values; /* one that is unset stays as it is */

    const uint8_t *variants;    /* of the board's points; NULL keeps those in force */
    const struct values *trial; /* verify's codes, which go before all others; or NULL */
};

enum supply {
    SUPPLY_UNKNOWN,
    SUPPLY_OFF,
    SUPPLY_RISING,
    SUPPLY_ON, /* also where the board has no switch for it */
};

struct gate {
    const struct board *board;
    struct i2c_bus *bus;
    struct sync sync;
    struct deflection deflection;
    struct device decoder;
    struct device *devices[ROLES]; /* NULL where no chip is fitted */
    struct parts parts;

    enum supply supply;
    uint64_t settled_usec; /* when a rising one is on */
    bool feeds_chips;      /* by the board file, or as their silence has shown */

    double h_hz;             /* of the last source, or 0 */
    struct limits limits;    /* for it */
    struct limits strictest; /* for a rate that is not known */
    bool unmuted;            /* a plan for a picture has been written whole, and not taken back */

    uint8_t variants[POINTS_MAX]; /* that writes go by ... */
    unsigned quirks;              /* ... and what they come to */
    const struct values *trial;   /* the last plan's */
};

/* Writes nothing. `pins` may be NULL for a board that has none. */
void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus,
               struct pins *pins);

static inline uint64_t gate_now(const struct gate *gate) {
    return gate->bus->ops->now_usec(gate->bus);
}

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

/* Ends a rising supply's wait. */
void gate_settle(struct gate *gate);

/* The deflection may have been reset: the steps towards safety are written again. */
void gate_forget_safety(struct gate *gate);

/* The first chip or output for which `is` holds, of those that must work now; or NULL. */
const struct device *gate_find(const struct gate *gate, bool (*is)(const struct device *));
/* Whether any of them may lack what it should hold. */
bool gate_pending(const struct gate *gate);

/* Any chip may have been reset: all is written again. */
void gate_forget(struct gate *gate);

/* Whether the main picture depends on this chip. A decoder beside a sync processor has a source of
 * its own, and its troubles stay its own. */
bool gate_essential(const struct gate *gate, enum chip_role role);

/* Whether the deflection bears what the PLL gives it while no source steers it. */
bool gate_bears_free_run(const struct gate *gate, const struct pll_mode *mode);

/* Only the plan's steps towards safety: coil off, drive off, mute, B+ down, power off. Tries each,
 * whatever fails. */
int gate_secure(struct gate *gate, const struct plan *wanted);

/* All of those steps, and then each output that is safe to set goes to its default. */
int gate_shut_down(struct gate *gate);

/*
 * Those steps, then the outputs, the power, the route, the geometry, B+, the drive, the unmute, and
 * last the coil. Stops at a failure. Returns 1 if it must wait for the sync processor, and 0 when
 * all is written that the supply allows.
 */
int gate_write(struct gate *gate, const struct plan *wanted);

/* These write nothing that the last plan did not have. */
int gate_write_decoder(struct gate *gate); /* one that is not essential */
int gate_rewrite(struct gate *gate);       /* all of the deflection's registers */
int gate_refresh_detection(struct gate *gate);
int gate_reset_x_ray(struct gate *gate);
