/* What the S1D2512 puts out for the contents of its registers, by its datasheet's equations. */
#pragma once

#include <stdint.h>

#define RAMP_TYPICAL_V 1.5 /* half the ramp's swing, at the middle V size */
#define RAMP_FULL_V 1.875  /* and at the largest, for which the corrections are specified */

struct registers {
    uint8_t deflection[16]; /* the S1D2512's */
    uint8_t sync[4];        /* the TA1318's; zero without one */
};

struct deflection {
    double ramp_v; /* VOUT less VDCMID */
    double ew_v;   /* the E/W output less its 2.5 V at rest */
    double delay;  /* of the scan behind the sync, in lines; it moves the picture to the left */
};

/* `phase` runs from -1 at the top of the field to 1 at the bottom. */
struct deflection deflection_at(const struct registers *registers, double phase);

/* The B+ reference, as a share of its typical value. */
double deflection_b_plus(const struct registers *registers);
