/* A video output of this machine, whose mode is read through libdrm. */
#pragma once

#include <limits.h>
#include <stdint.h>

#include "formats/mode.h"

struct connector {
    int fd; /* -1 while it is not open */
    uint32_t id;
    uint32_t dpms_property; /* its id, or 0 */
    char name[64];          /* such as card0-VGA-1 */
    char path[PATH_MAX];    /* of its card */
};

/* `name` is such as VGA-1 or card0-VGA-1; NULL takes the only one that has a screen or a mode.
 * Returns NULL, or else why it failed, which the caller frees. */
char *connector_open(const char *name, struct connector *ret);
void connector_close(struct connector *connector);

/* Closes the card and opens it again. The kernel brings the console back at a card's last close. */
int connector_reopen(struct connector *connector);

/* Never probes the output. Fails with a negative errno once its card has gone. `ret_blank` says
 * that no program, nor the console, has a picture on it. */
int connector_mode(const struct connector *connector, struct mode *ret, bool *ret_blank);
