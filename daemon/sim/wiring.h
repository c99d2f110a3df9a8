/*
 * The chips, wired together. Nothing here runs by itself: sim_update() brings the board up to its
 * clock, and is called before and after everything that changes it. Between two updates every
 * input is therefore constant, and each chip can work out afterwards what happened.
 */
#pragma once

#include "sim/state.h"

extern const struct sim_model *const sim_models[SIM_CHIPS];

void sim_update(struct sim *sim);
