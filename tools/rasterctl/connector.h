/* A video output of this machine, whose mode is read through libdrm. */
#pragma once

#include <stdint.h>

#include "timing.h"

struct connector {
    int fd; /* -1 while it is not open */
    uint32_t id;
    char name[64]; /* such as card0-VGA-1 */
};

/* `name` is such as VGA-1 or card0-VGA-1; NULL takes the only one that has a screen or a mode.
 * Returns NULL, or else why it failed, which the caller frees. */
char *connector_open(const char *name, struct connector *ret);
void connector_close(struct connector *connector);

/* Never probes the output. Fails with a negative errno once its card has gone. */
int connector_rates(const struct connector *connector, struct rates *ret);
