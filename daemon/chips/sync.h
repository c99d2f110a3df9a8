/* The sync role: a PLL that cleans up a source's sync, and a counter that measures its rates. */
#pragma once

#include "chips/ta1318-counter.h"
#include "formats/scale.h"

struct sync_driver {
    struct scale scale;                  /* in a typical mode */
    double h_max_hz, v_min_hz, v_max_hz; /* the counter's reach */
    /* False for rates that the PLL cannot serve. */
    bool (*find_setting)(double h_hz, double v_hz, struct pll_setting *ret);
};

extern const struct sync_driver ta1318_driver;
const struct scale *ta1318_scale(enum pll_mode mode);
