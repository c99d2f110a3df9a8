/* The input and the standby that were last asked for. */
#pragma once

#include <stdbool.h>

#include "chips/signal.h"

/* All zero if nothing was. */
struct panel {
    enum input input; /* INPUT_NONE: as the board file says */
    bool auto_input;  /* it counts only with an input */
    bool standby;
};
