/* The simulated I2C bus: addressing, the time that bytes take, and injected failures. */
#pragma once

#include "sim/state.h"

extern const struct i2c_ops sim_bus_ops;
