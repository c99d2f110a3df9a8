/* The TA1318's frequency counter. A read returns the last measurement and arms the next, which
 * spans the next whole field. */
#pragma once

#include "sim/state.h"

void sim_counter_update(struct sim *sim, uint64_t now_usec);
struct sim_counts sim_counter_read(struct sim *sim);
