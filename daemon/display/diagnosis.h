/* Figures for diagnosis, from what the gate has already seen. */
#pragma once

#include "display/display.h"
#include "display/gate/gate.h"

struct totals {
    uint64_t pictures, lock_losses, x_ray_trips, bus_faults;
    uint64_t readings, odd_readings; /* of the counter */
};

void diagnose(const struct gate *gate, const struct totals *totals, struct diagnosis *ret);
