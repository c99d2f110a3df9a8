/* Opens the transport for a board: its I2C adapter, or a simulator that is fitted like it. */
#pragma once

#include <pthread.h>

#include "board/board.h"
#include "sim/sim.h"

struct hardware {
    struct i2c_bus shared_bus; /* first: the simulator's, behind the lock */
    struct i2c_bus *bus;
    struct pins shared_pins;
    struct pins *pins; /* NULL on a real board that has none */
    struct sim *sim;   /* NULL on a real board */
    /* The display's thread drives a simulated board while clients change the world around it. */
    pthread_mutex_t sim_lock;
};

/* Touches no chip. -EBUSY if another process holds the adapter. `ret` must not move afterwards. */
int hardware_open(const struct board *board, bool simulate, bool may_be_absent,
                  struct hardware *ret, struct error *error);
/* For making a board safe: opens all that it can. If it fails for the adapter alone, `ret->bus` is
 * one whose transfers fail, so that the outputs can still be set. */
int hardware_open_for_safety(const struct board *board, bool simulate, struct hardware *ret,
                             struct error *error);
void hardware_close(struct hardware *hardware);

/* Holds the simulator to the end of the block, in which nothing may wait. */
#define HOLD_SIM(owner)          \
    CLEANUP(hardware_unlock_sim) \
    __attribute__((unused)) struct hardware *held_ = hardware_lock_sim(owner)
struct hardware *hardware_lock_sim(struct hardware *hardware);
void hardware_unlock_sim(struct hardware **hardware);

/* Copies the text of a simulated board's breach; false if it has none of this index. */
bool hardware_breach(struct hardware *hardware, size_t index, char *buffer, size_t size);
