/* The iMac G3's analogue board and its EEPROM. */
#pragma once

#include "sim/state.h"

#define SIM_EEPROM_ADDRESS 0x53

extern const struct sim_model sim_ivad_model;

/* Gives the EEPROM the calibration of a made-up unit. */
void sim_ivad_calibrate(struct sim *sim);

void sim_ivad_update(struct sim *sim, uint64_t now_usec);
bool sim_ivad_running(const struct sim *sim);
bool sim_ivad_in_sync(const struct sim *sim);

/* A write to the EEPROM's address: the offset, and any bytes after it. */
void sim_eeprom_write(struct sim *sim, uint8_t offset, const uint8_t *data, size_t size);
void sim_eeprom_read(struct sim *sim, uint8_t *data, size_t size);
