/* One call. A blocking call is a non-blocking one that is waited for, so both behave alike. */
#pragma once

#include <rasterd/client.h>
#include <systemd/sd-bus.h>

#include "job.h"

struct reply_to {
    bool blocking;
    rasterd_value **ret;
    struct listener listener;
};

struct request {
    rasterd_client *client;
    struct reply_to to;
    const char *interface;
    sd_bus_message *message;
};

int request_begin(struct request *request, const char *member);

/* Sends and releases the message. `appended` is the result of adding its arguments. */
int request_send(struct request *request, int appended);
