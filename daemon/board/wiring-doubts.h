/* What the board file may have wrong about the wiring. Each is about one control, or one line. */
#pragma once

#include "chips/doubt.h"

extern const struct doubt mute_doubt, power_doubt, degauss_doubt, lock_line_doubt;

/* For an output of one line or a PWM channel, and for one of several lines. */
extern const struct doubt output_doubt, lines_doubt;
