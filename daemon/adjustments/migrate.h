/*
 * Taking over a version 1 state. An older release may have changed that file since it was last
 * taken over, when it was `base`. What differs between the two replaces its like in `state`, and
 * the rest of `state` stays. With an empty `base`, that is all of `old`.
 */
#pragma once

#include "adjustments/version-1.h"

/* This comes first, since the catalog depends on the bundle. */
void migrate_deployment(const struct v1_state *old, const struct v1_state *base,
                        struct state *state);

/* Each source with an adjustment or a selection gets the values it had. Fails without memory. */
int migrate_calibration(const struct v1_state *old, const struct v1_state *base,
                        struct catalog *catalog, struct state *state);
