/* The transport for what is not on the I2C bus: GPIO lines and PWM channels. Linux and the
 * simulator implement it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "util/macro.h"

#define OUTPUTS_MAX 16

struct pins;

/* The deflection's H lock pin. */
struct lock_sample {
    bool locked;
    bool fell;       /* it showed a loss of lock since the last sample */
    bool slow_edges; /* its GPIO chip tells of a loss later than a poll of the status would */
};

/* Each call is one attempt, allocates nothing, and returns 0 or a negative errno. What has gone
 * away gives -ENODEV, and later calls look for it again. */
struct pins_ops {
    int (*set)(struct pins *pins, size_t output, unsigned code);
    int (*sample)(struct pins *pins, struct lock_sample *ret);
    /* Why an output cannot be had, as `file:line: cause`; "" if only its errno is known. The
     * H lock line comes after the last output. */
    const char *(*trouble)(struct pins *pins, size_t output);
    void (*free)(struct pins *pins);
};

struct pins {
    const struct pins_ops *ops;
    int edge_fd; /* readable from a loss of lock until the next sample, which may change it; or -1
                  */
};

static inline void pins_free(struct pins *pins) {
    if (pins)
        pins->ops->free(pins);
}
DEFINE_CLEANUP(struct pins *, pins_free)
