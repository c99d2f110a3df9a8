/* When the degauss coil was last switched on, so that its rest outlasts a restart. */
#pragma once

#include "storage/moment.h"
#include "util/error.h"

/* With a NULL folder nothing is stored. */
int pulse_store(const char *state_dir, const struct moment *now, struct error *error);

/* How long ago the last began: USEC_NEVER if there was none, and 0 if the record is unusable, which
 * `warning` then says. */
uint64_t pulse_age_usec(const char *state_dir, const struct moment *now, struct error *warning);
