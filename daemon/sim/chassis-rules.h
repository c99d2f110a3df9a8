/* What the chassis does with time and with each write, and what it does not bear. */
#pragma once

#include "sim/state.h"

/* -1 unless a write-only chip has the address. */
int sim_plain_chip_at(const struct sim *sim, uint8_t address);
bool sim_chips_supplied(const struct sim *sim);

/* For each byte that reaches any chip, and each output that is set, whose address is 0. */
void sim_chassis_told(struct sim *sim, uint8_t address, uint8_t index, unsigned value);
void sim_chassis_transfer_failed(struct sim *sim);
void sim_chassis_update(struct sim *sim);
