/* All of rasterd and rasterd-sim but their hardware. */
#pragma once

#include "system/hardware.h"

/* Returns the exit status. */
int program_run(int argc, char **argv, const struct backend *backend);
