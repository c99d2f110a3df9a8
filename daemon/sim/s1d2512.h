/* The S1D2512: its two oscillators, its sync detector and its X-ray latch. */
#pragma once

#include "sim/state.h"

extern const struct sim_model sim_s1d2512_model;

void sim_s1d2512_update(struct sim *sim, const struct sim_sync *feed, uint64_t now_usec);
void sim_s1d2512_transfer_done(struct sim *sim, const struct sim_transfer *transfer);
void sim_s1d2512_transfer_failed(struct sim *sim);
bool sim_s1d2512_h_locked(const struct sim *sim);
bool sim_s1d2512_locked(const struct sim *sim);
bool sim_s1d2512_driving(const struct sim *sim);
bool sim_s1d2512_told_to_drive(const struct sim *sim);
unsigned sim_s1d2512_told_b_plus(const struct sim *sim);
