/* The values that profiles and saves state for a source. Nothing here allocates. */
#pragma once

#include "adjustments/serving.h"

/* What profiles and saved adjustments state, without what is stated for the whole unit. Only the
 * channel's controls count. Returns the profile to show for it, or NULL. */
const struct profile *serving_state(const struct serving *serving, struct stated *ret);
