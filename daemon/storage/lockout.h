/*
 * The X-ray lockout's record in the state folder, and its mark in the runtime folder. The mark is
 * in memory: it is made at once, and outlasts all but a reboot. With a NULL folder there is none.
 */
#pragma once

#include <stdbool.h>

#include "util/error.h"

/* Either of the two. One that cannot be read counts as a lockout. */
bool lockout_read(const char *folder);
int lockout_store(const char *state_dir, bool locked_out, struct error *error);
/* Waits for no disk, and allocates nothing. */
int lockout_mark(const char *runtime_dir, bool locked_out);
