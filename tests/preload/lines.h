/*
 * An open /dev/gpiochipN, or lines that were requested of one: what the kernel's character device
 * would do. Under $FAKE_I2C_ROOT:
 *
 *     dev/gpiochipN      its label, then each line's name. Deleting it removes the chip
 *     gpio/N-OFFSET      locked by whoever holds the line, and has that consumer's name
 *     gpio/N-OFFSET.level, .edges    an input's level, 0 or 1; and a FIFO of its falling edges
 *     gpio/log           for each change, its time on CLOCK_MONOTONIC and NAME=LEVEL for each line
 */
#pragma once

#include <linux/gpio.h>
#include <stdbool.h>

#define CHIP_LINES_MAX 16

struct lines {
    bool open, driven;
    int chip_fd; /* for a request, its own copy */
    unsigned number, n_names, n_held;
    char label[GPIO_MAX_NAME_SIZE], names[CHIP_LINES_MAX][GPIO_MAX_NAME_SIZE];
    unsigned offsets[CHIP_LINES_MAX];
    int locks[CHIP_LINES_MAX];
};

/* These return what the system call would, or a negative errno. After a request, `ret` is what its
 * descriptor stands for. */
int lines_open(struct lines *chip, int fd, unsigned number);
int lines_ioctl(struct lines *self, unsigned long request, void *argument, struct lines *ret);
void lines_close(struct lines *self);
