/* When the degauss coil was last switched on, so that its rest outlasts a restart. */
#pragma once

#include <stdint.h>

#include "util/error.h"

/* A time by two clocks, since one may be set and the other starts again at each boot. */
struct moment {
    char boot[40]; /* the kernel's id for it; empty if that cannot be read */
    uint64_t boot_usec, wall_usec;
};

struct moment moment_now(void);

/* With a NULL folder nothing is stored. */
int pulse_store(const char *state_dir, const struct moment *now, struct error *error);

/* How long ago the last began: USEC_NEVER if there was none, and 0 if the record is unusable, which
 * `warning` then says. */
uint64_t pulse_age_usec(const char *state_dir, const struct moment *now, struct error *warning);
