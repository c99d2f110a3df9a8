/* The way to the bus, which may come and go, and what is on its way there and back. */
#pragma once

#include "job.h"
#include "util/clock.h"

struct connection {
    unsigned flags; /* enum rasterd_client_flags */
    uint64_t call_timeout_usec;
    sd_bus *bus; /* NULL while it is away */
    struct queues queues;
};

int connection_open(struct connection *connection, rasterd_error *error);

/* Every call that awaits its reply ends with an error. */
void connection_close(struct connection *connection);

/*
 * Sends a call that sd-bus never times out, and says when it is due. sd-bus would start counting
 * only once the bus has said hello, which a hung bus never does.
 */
int connection_call(struct connection *connection, sd_bus_message *message,
                    sd_bus_message_handler_t on_reply, void *userdata, sd_bus_slot **ret_slot,
                    uint64_t *ret_deadline_usec);

/* When the next call that awaits its reply is due; USEC_NEVER with none. */
uint64_t connection_deadline_usec(const struct connection *connection);
void connection_end_overdue(struct connection *connection);
