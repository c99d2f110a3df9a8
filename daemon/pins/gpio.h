/* GPIO lines, through version 2 of the kernel's character device. */
#pragma once

#include "pins/wiring.h"

/*
 * Finds the wire's lines under `root` and takes them, but leaves each as it is: one that a dead
 * process left driven must stay so until its turn comes. Returns the descriptor, or a negative
 * errno with its cause; -ENODEV if a line is not there, and -EALREADY if rasterd holds it.
 */
int gpio_take_outputs(const char *root, const struct wire *wire, char cause[CAUSE_SIZE]);
/* The same for an input, which reports the edges to its inactive level. */
int gpio_take_input(const char *root, const struct wire *wire, bool *ret_slow_edges,
                    char cause[CAUSE_SIZE]);

/* The first makes them outputs, one by one. The second changes them together. */
int gpio_drive(int fd, const struct wire *wire, unsigned code);
int gpio_change(int fd, const struct wire *wire, unsigned code);

int gpio_sample(int fd, const struct wire *wire, struct lock_sample *ret);
