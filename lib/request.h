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

#define WAIT(result) ((struct reply_to){.blocking = true, .ret = (result)})
#define LATER_AS(type, function, data) \
    ((struct reply_to){.listener = {.type = (function), .userdata = (data)}})
#define LATER(function, data) LATER_AS(value, function, data)

struct request {
    rasterd_client *client;
    struct reply_to to;
    const char *interface;
    sd_bus_message *message;
};

int request_begin(struct request *request, const char *member);

/* Sends and releases the message. `appended` is the result of adding its arguments. */
int request_send(struct request *request, int appended);

/* Both in one, for arguments that sd_bus_message_append() takes. */
int request_call(rasterd_client *client, struct reply_to to, const char *interface,
                 const char *member, const char *signature, ...);
