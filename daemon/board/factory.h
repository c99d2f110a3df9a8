/* The unit's factory calibration, as codes of the board's controls. */
#pragma once

#include "board/board.h"

/* Plain data. With no modes, there is none. */
struct factory {
    struct values common; /* for every mode */
    struct factory_mode {
        const char *name; /* static */
        struct mode mode;
        struct values values;
    } modes[NAMED_MODES_MAX];
    size_t n_modes;
};

/* From a memory that its driver has accepted. A value beyond its control's range is held to it. */
void factory_decode(const struct board *board, const uint8_t *bytes, struct factory *ret);

/* The common values, and those of the mode that is nearest in its lines to a field. Rates of 0 give
 * the first mode's. */
void factory_values(const struct factory *factory, double h_hz, double v_hz, struct values *ret);
