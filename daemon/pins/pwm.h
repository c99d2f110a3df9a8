/* PWM channels, through sysfs. A channel keeps its duty after the process has gone. */
#pragma once

#include "pins/wiring.h"

/*
 * Finds the channel under `root`, exports and locks it, and leaves its signal as it is. Returns a
 * descriptor of its folder, or a negative errno with its cause: -ENODEV if it is not there, and
 * -EACCES, as just after an export, until udev has opened it to the daemon.
 */
int pwm_take(const char *root, const struct wire *wire, char cause[CAUSE_SIZE]);

/* The first sets the period too, and enables it. */
int pwm_drive(int fd, const struct wire *wire, unsigned code);
int pwm_change(int fd, const struct wire *wire, unsigned code);
