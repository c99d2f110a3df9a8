/*
 * The GPIO lines of a CP2112, for which the stock kernel has a driver. A line stays as it is when
 * its process dies.
 *
 * Its I2C side is left out: the driver gives each answer 50 ms, which a busy host cannot promise.
 */
#pragma once

#include "usb-model.h"

#define CP2112_LINES 8

/* A bit for each line. */
struct cp2112 {
    uint8_t outputs, latch;
    uint8_t applied; /* what the board puts on the inputs */
};

/* From line 0 on: 0, 1, or - for a line that is not driven. Returns `buffer`. */
const char *cp2112_levels(const struct cp2112 *chip, char buffer[static CP2112_LINES + 1]);

/* The device is a struct cp2112. */
extern const struct usb_model cp2112_model;
