/* Taking over what release 1.1 changed in its own state file, after a return to that release. */
#pragma once

#include "adjustments/state.h"

/* `base` is that file as it was last taken over, and `old` as it is now. What differs between them
 * replaces its like in `state`, and can be undone. Fails only for want of memory. */
int v2_take_over(const struct state *old, const struct state *base, struct state *state);
