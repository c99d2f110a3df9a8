/* The screen and the keyboard, through SDL. */
#pragma once

#include "options.h"

/* Runs until the user quits. Failures are reported on standard error. */
int window_run(const struct options *options);
