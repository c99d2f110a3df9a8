/* The TA1318's registers, PLL and first output. Its counter is in ta1318-counter.c. */
#pragma once

#include "sim/state.h"

extern const struct sim_model sim_ta1318_model;

void sim_ta1318_update(struct sim *sim, uint64_t now_usec);
