/* The way to the bus, which may come and go, and what is on its way there and back. */
#pragma once

#include "job.h"

struct connection {
    unsigned flags; /* enum rasterd_client_flags */
    uint64_t call_timeout_usec;
    sd_bus *bus; /* NULL while it is away */
    struct queues queues;
};

int connection_open(struct connection *connection, rasterd_error *error);

/* Every call that awaits its reply ends with an error. */
void connection_close(struct connection *connection);

/* The clock of sd-bus's timeouts. */
uint64_t monotonic_usec(void);
