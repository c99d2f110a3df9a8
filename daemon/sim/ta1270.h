/* The TA1270: what its status bytes say of the source on SIM_DECODER. */
#pragma once

#include "sim/state.h"

extern const struct sim_model sim_ta1270_model;

void sim_ta1270_update(struct sim *sim, uint64_t now_usec);
bool sim_ta1270_locked(const struct sim *sim);
