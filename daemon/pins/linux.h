/* The pins of this machine. */
#pragma once

#include "pins/wiring.h"
#include "util/error.h"

/* What may be amiss at the start. Such an output fails when it is set, until it can be had. */
enum tolerance {
    TOLERATE_NOTHING,
    TOLERATE_ABSENT,
    TOLERATE_ALL, /* for making safe what can be reached; what another rasterd holds is left to it
                   */
};

/* Takes every line and channel, and drives none. `root` is "" for the machine's own /dev and /sys.
 * Borrows it and `wiring`. The error is `file:line: cause`. */
int pins_open(const char *root, const struct wiring *wiring, enum tolerance tolerance,
              struct pins **ret, struct error *error);
