/* The board's pins, as an oscilloscope shows them over a field. */
#pragma once

#include "sim/sim.h"

struct sim_trace {
    double level_v; /* of a steady pin, or in the middle of the field */
    bool pulses;    /* at a line rate */

    double slope_v; /* from the top of the field to its bottom */
    double bow_v;   /* a parabola's height */
    double s_v;     /* how far an S leaves the straight line, at its quarters */

    /* Of pulses, in shares of a line: how long after H sync they come, beyond where they are at
     * power-on, and how far that moves within a field. */
    double delay, spread;
};

/* False for a pin that is not modelled. The TA1318's pins are those of its package. */
bool sim_probe(struct sim *sim, enum sim_chip chip, unsigned pin, struct sim_trace *ret);

/* An enum sim_variant by its name, such as "drive_at_80"; 0 if there is none. */
unsigned sim_find_variant(const char *name);
