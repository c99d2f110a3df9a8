/* Whether a deflection that needs a long start has had it, so that a restart can leave it out. */
#pragma once

#include "storage/moment.h"

/* A record that is lost only costs the long start, so these report no failure. */
void started_store(const char *state_dir, const struct moment *now);
void started_remove(const char *state_dir);

/* A record from another boot does not count: the chassis may have been off as well. */
bool started_in_this_boot(const char *state_dir, const struct moment *now);
