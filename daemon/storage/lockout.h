/* The X-ray lockout's record. With a NULL folder there is none. */
#pragma once

#include <stdbool.h>

#include "util/error.h"

/* One that cannot be read counts as a lockout. */
bool lockout_read(const char *state_dir);
int lockout_store(const char *state_dir, bool locked_out, struct error *error);
