/* Where a board's outputs are wired to, by names that outlast a reboot. */
#pragma once

#include <stdint.h>

#include "pins/pins.h"

#define LINES_MAX 8       /* of one output */
#define GPIO_NAME_SIZE 32 /* the kernel's, for a line's name and a chip's label */
#define CAUSE_SIZE 200

struct line_name {
    char name[GPIO_NAME_SIZE]; /* or else empty, and ... */
    char chip[GPIO_NAME_SIZE]; /* ... its chip's label */
    unsigned offset;
};

struct pwm_name {
    char chip[64]; /* its device in sysfs */
    unsigned channel, period_ns;
};

struct wire {
    struct line_name lines[LINES_MAX]; /* lowest bit first */
    size_t n_lines;                    /* 0: it is a PWM channel */
    struct pwm_name pwm;
    unsigned max; /* the code for a duty of 100 % */
    bool active_low;
    unsigned file_line; /* in the board file */
};

struct wiring {
    char file[256];
    struct wire outputs[OUTPUTS_MAX];
    size_t n_outputs;
    struct wire h_lock; /* one line, or none */
};
