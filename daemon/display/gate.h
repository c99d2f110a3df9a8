/*
 * The gate: every write to the board is made here. Whatever it is asked, it holds each value to
 * the limits of the line rate, and writes in an order that is safe at every step.
 */
#pragma once

#include "board/board.h"
#include "chips/deflection.h"
#include "chips/sync.h"

/* What is wanted of the board now, beside the sync processor's route. */
struct plan {
    bool drive, unmuted;
    bool b_plus;          /* otherwise B+ and the duty cycle are safe, whatever `values` says */
    bool tuned;           /* the deflection is fed the source that `limits` were set for */
    bool composite;       /* the kind of sync that the deflection gets */
    unsigned forced;      /* a multiple of f0, or 0 */
    struct values values; /* one that is unset stays as it is */
};

struct gate {
    const struct board *board;
    struct i2c_bus *bus;
    struct sync sync;
    struct deflection deflection;
    struct device decoder;
    struct device *devices[ROLES]; /* NULL where no chip is fitted */

    struct limits limits;    /* for the last source */
    struct limits strictest; /* for a rate that is not known */
    bool unmuted;            /* a plan for a picture has been written whole, and not taken back */
};

/* Writes nothing. */
void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus);

/* Any chip may have been reset: all is written again. */
void gate_forget(struct gate *gate);

/* Whether the main picture depends on this chip. A decoder beside a sync processor has a source of
 * its own, and its troubles stay its own. */
bool gate_essential(const struct gate *gate, enum chip_role role);

/* Whether the deflection bears what the PLL gives it while no source steers it. */
bool gate_bears_free_run(const struct gate *gate, const struct pll_mode *mode);

/* Only the plan's steps towards safety: drive off, mute, B+ down. Tries each, whatever fails. */
int gate_secure(struct gate *gate, const struct plan *plan);

/*
 * Those steps, then the route, the geometry, B+, the drive, and last the unmute. Stops at a
 * failure. Returns 1 if it must wait for the sync processor, and 0 when all is written.
 */
int gate_write(struct gate *gate, const struct plan *plan);

/* These write nothing that the last plan did not have. */
int gate_write_decoder(struct gate *gate); /* one that is not essential */
int gate_rewrite(struct gate *gate);       /* all of the deflection's registers */
int gate_refresh_detection(struct gate *gate);
int gate_reset_x_ray(struct gate *gate);
