/* An imaginary tube and yoke, with the faults that a profile is there to correct. */
#pragma once

#include <stdbool.h>

#include "deflection.h"

/* A perfect picture's share of the face. It is underscanned, so that its edges can be judged. */
#define TUBE_FILL 0.86

/* The parts that a board file describes. Each is 0 at its default, and its whole range spans 1. */
struct knobs {
    double h_size, rotation, brightness, contrast;
};

#define GUNS 3 /* red, green and blue */

/* For a board that comes with its tube, the simulator says how the picture departs from a true one.
 * Sizes are shares of it, and shifts are in halves of it. */
struct raster {
    double width, height, x, y;
    double keystone, pincushion, parallelogram, pin_balance, s_correction, tilt;
    double gain[GUNS], lift[GUNS];
};

/* Where the source's picture lies: its share of the line and of the field, and how far its middle
 * is from the start of each sync. */
struct active_area {
    double h_share, h_middle, v_share, v_middle;
};

extern const struct active_area television_area;

struct tube {
    bool has_raster; /* which then stands in place of the registers and the knobs */
    struct raster raster;
    struct registers registers;
    struct knobs knobs;
    double h_hz, v_hz; /* the source's */
    struct active_area area;
    bool fitted, lit; /* the board has a deflection processor; it shows a picture */
};

bool tube_equal(const struct tube *a, const struct tube *b);

/* In face coordinates: -1 is the left or top edge, and 1 the right or bottom. */
struct scan_line {
    double y, centre, half_width;
};

/* Where the picture's line at `phase` (-1 to 1, from the top) lands. `y` never falls as `phase`
 * rises. */
struct scan_line tube_scan_line(const struct tube *tube, double phase);

/* Of the whole raster, in radians, clockwise. */
double tube_tilt(const struct tube *tube);

/* The light for a video level from 0 to 1 is `gain` times the level, plus `lift`. */
struct light {
    double gain, lift;
};

struct light tube_light(const struct tube *tube, int gun);
