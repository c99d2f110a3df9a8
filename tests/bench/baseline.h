/*
 * The loop that one would write first, for comparison: it polls the counter every 100 ms, waits for
 * three equal readings, and writes the profile register by register. It parks the PLL as well,
 * since it would otherwise name the wrong format, and it takes readings within one count as equal.
 */
#pragma once

#include "chips/sync.h"
#include "formats/match.h"
#include "sim/sim.h"

struct baseline {
    struct sim *sim;
    struct matcher matcher;
    struct tally run, locked;
    const struct pll_mode *mode;
    bool parked;
    uint64_t polled_usec;
    struct format format;
};

void baseline_init(struct baseline *self, struct sim *sim);

/* Waits for the next poll. Returns true if it then wrote the geometry of `format`. */
bool baseline_poll(struct baseline *self);
