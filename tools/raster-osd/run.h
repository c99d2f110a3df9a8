/* The program on a screen: it waits for keys and for the daemon, and draws what has changed. */
#pragma once

#include "options.h"

/* Runs until the user quits. Failures are reported on standard error. */
int run(const struct options *options);
