/* What the board file may have wrong about the wiring. Each is about one control, or one line. */
#pragma once

#include "chips/ambiguity.h"

extern const struct ambiguity mute_ambiguity, power_ambiguity, degauss_ambiguity,
    lock_line_ambiguity;

/* For an output of one line or a PWM channel, and for one of several lines. */
extern const struct ambiguity output_ambiguity, lines_ambiguity;
