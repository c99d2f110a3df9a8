/* One frame as a PNG file, with no display. */
#pragma once

#include "options.h"

/* Failures are reported on standard error. */
int snapshot_run(const struct options *options);
