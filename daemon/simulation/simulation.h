/* A simulated board in place of the hardware, shared by the display's thread and the clients. */
#pragma once

#include "sim/sim.h"
#include "system/hardware.h"

extern const struct backend simulated_backend;

/* Use it only under HOLD_SIM(). */
struct sim *sim_of(const struct hardware *hardware);

/* Holds the simulator to the end of the block, in which nothing may wait. */
#define HOLD_SIM(hardware) HOLD_SIMULATION(simulation_of((hardware)->bus))
#define HOLD_SIMULATION(shared) \
    CLEANUP(simulation_unlock)  \
    __attribute__((unused)) struct simulation *held_ = simulation_lock(shared)
struct simulation *simulation_of(struct i2c_bus *bus);
struct simulation *simulation_lock(struct simulation *simulation);
void simulation_unlock(struct simulation **simulation);
