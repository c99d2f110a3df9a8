/* All that is written to the board, in an order that is safe at every step. */
#pragma once

#include "board/board.h"
#include "chips/s1d2512.h"
#include "chips/ta1318.h"

/* What the state machine wants of the board now, beside the controls' values and the route. */
struct plan {
    bool muted;
    bool drive;
    int b_plus, h_duty, h_free_run;
    unsigned forced; /* 2 or 3 times f0, or 0 */
};

struct outputs {
    const struct board *board;
    struct ta1318 sync;
    struct s1d2512 deflection;
    struct device decoder;
    struct device *devices[ROLES]; /* NULL where no chip is fitted */

    /* The ids of the controls that a plan overrides. */
    int b_plus, h_duty, h_free_run;
};

/* Writes nothing. Stages the chips' defaults, within the board's limits. */
void outputs_init(struct outputs *outputs, const struct board *board, struct i2c_bus *bus);
void outputs_stage_values(struct outputs *outputs, const struct values *values);
void outputs_forget(struct outputs *outputs);

/* Whether the main picture depends on this chip. A decoder beside a sync processor has a source of
 * its own, and its troubles stay its own. */
bool outputs_essential(const struct outputs *outputs, enum chip_role role);

/* Muted, with the drive off and B+ safe. */
struct plan outputs_safe_plan(const struct outputs *outputs);

/* Only the plan's steps towards safety: drive off, mute, B+ down. Tries each, whatever fails. */
int outputs_secure(struct outputs *outputs, const struct plan *plan);

/*
 * Those steps, then the route, the geometry, B+, the drive, and last the unmute. Stops at a
 * failure. Returns 1 if it must wait for the sync processor's detour, and 0 when all is written.
 */
int outputs_write(struct outputs *outputs, const struct plan *plan);

/* Whether the deflection bears what the PLL gives it while no source steers it. */
bool outputs_bear_free_run(const struct outputs *outputs, enum pll_mode mode);
