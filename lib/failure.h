/* Errors. The bus words its own for programmers, so they are put in a user's terms here. */
#pragma once

#include <errno.h>
#include <rasterd/client.h>
#include <systemd/sd-bus.h>

#include "util/macro.h"

struct rasterd_error {
    int code; /* 0: no error */
    char *name, *text;
};

/* Each returns the error's code. */
int failure_set(rasterd_error *error, int code, const char *name, const char *format, ...)
    PRINTF(4, 5);
int failure_set_errno(rasterd_error *error, int code, const char *action);
int failure_set_reply(rasterd_error *error, const sd_bus_error *reply, const char *interface);

void failure_clear(rasterd_error *error);
