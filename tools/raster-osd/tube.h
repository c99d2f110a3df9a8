/* An imaginary tube and yoke, with the faults that a profile is there to correct. */
#pragma once

#include <stdbool.h>

#include "deflection.h"

/* A perfect picture's share of the face. It is underscanned, so that its edges can be judged. */
#define TUBE_FILL 0.86

struct tube {
    struct registers registers;
    double h_hz, v_hz; /* the source's */
    bool fitted, lit;  /* the board has a deflection processor; it shows a picture */
};

bool tube_equal(const struct tube *a, const struct tube *b);

/* In face coordinates: -1 is the left or top edge, and 1 the right or bottom. */
struct scan_line {
    double y, centre, half_width;
};

/* Where the line at `phase` (-1 to 1, from the top) lands. `y` never falls as `phase` rises. */
struct scan_line tube_scan_line(const struct tube *tube, double phase);
