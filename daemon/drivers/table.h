/* Every chip that has a driver. */
#pragma once

#include "chips/chip.h"

/* NULL past the last. */
const struct chip_type *driver_at(size_t index);
