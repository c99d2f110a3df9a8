/* Opens the transport for a board: its I2C adapter, or a simulator that is fitted like it. */
#pragma once

#include "board/board.h"
#include "sim/sim.h"

struct hardware {
    struct i2c_bus *bus;
    struct sim *sim; /* NULL on a real board */
};

/* Touches no chip. -EBUSY if another process holds the adapter. */
int hardware_open(const struct board *board, bool simulate, bool may_be_absent,
                  struct hardware *ret, struct error *error);
void hardware_close(struct hardware *hardware);

/* The simulator's stand-in for the chip in this role. */
enum sim_chip hardware_sim_chip(enum chip_role role);
