/* What the library's files share. The version script keeps all of it private. */
#pragma once

#include <rasterd/client.h>

#include <errno.h>
#include <systemd/sd-bus.h>

#include "util/macro.h"

#define BUS_NAME "io.rasterd1"
#define OBJECT_PATH "/io/rasterd1"
#define DISPLAY BUS_NAME ".Display"
#define ADJUST BUS_NAME ".Adjust"
#define SERVICE BUS_NAME ".Service"
#define SIMULATOR BUS_NAME ".Simulator"
#define PROPERTIES "org.freedesktop.DBus.Properties"

#define RETRY_USEC (500 * USEC_PER_MSEC)

#define AUTO_MESSAGE CLEANUP(sd_bus_message_unrefp)
#define AUTO_VALUE CLEANUP(rasterd_value_unrefp)
DEFINE_CLEANUP(rasterd_value *, rasterd_value_unref)

struct value_item {
    char *key; /* NULL in a list */
    rasterd_value *value;
};

struct rasterd_value {
    size_t references;
    enum rasterd_type type;
    char bus_type; /* of an integer */
    union {
        int64_t integer; /* a boolean too */
        double real;
    };
    struct value_item *items;
    size_t count, capacity;
    char string[];
};

struct rasterd_error {
    int code; /* 0: no error */
    char *name, *text;
};

/*
 * A call on its way, or a reply or an event that awaits its callback. sd-bus's handlers only queue
 * these, and dispatch delivers them, so a callback may block, reconnect or free the client.
 */
struct job {
    struct job *next;
    rasterd_client *client;

    sd_bus_slot *slot;     /* until the reply has come */
    const char *interface; /* NULL for an event */
    bool blocking;         /* a caller waits for this job, and frees it */
    rasterd_reply_fn callback;
    void *userdata;

    enum rasterd_event event;
    rasterd_value *value;
    rasterd_error error;
};

struct queue {
    struct job *first, *last;
};

struct subscription {
    rasterd_event_fn callback;
    void *userdata;
    sd_bus_slot *owner_match, *signal_match, *status_call;
    char owner[256];       /* the daemon's unique name, once its status has come */
    bool announced;        /* whether the first event has been queued */
    uint64_t retry_usec;   /* when to try the bus or the daemon again; 0 for no need */
    rasterd_value *status; /* as of the last event delivered */
};

struct rasterd_client {
    unsigned flags;
    uint64_t call_timeout_usec;
    sd_bus *bus; /* NULL while it is away */
    rasterd_error error;
    struct queue sent, due;
    struct subscription subscription;
    bool dispatching, freed;
};

/* value.c */
rasterd_value *value_new(enum rasterd_type type, const char *string);
rasterd_value *value_new_integer(char bus_type, int64_t integer);
rasterd_value *value_new_double(double real);
/* These take `item` over, even when they fail. A NULL item counts as a failed allocation. */
int value_append(rasterd_value *container, const char *key, rasterd_value *item);
int value_replace(rasterd_value *dict, const char *key, rasterd_value *item);

/* wire.c */
int wire_read(sd_bus_message *message, rasterd_value **ret); /* NULL at the end of the message */
/* Reads one value for each of `keys`, which end with NULL, into a dictionary. */
int wire_read_fields(sd_bus_message *message, const char *const *keys, rasterd_value **ret);
int wire_append_options(sd_bus_message *message, const rasterd_value *options);

/* failure.c. Each returns the error's code. */
int failure_set(rasterd_error *error, int code, const char *name, const char *format, ...)
    PRINTF(4, 5);
int failure_set_errno(rasterd_error *error, int code, const char *action);
int failure_set_reply(rasterd_error *error, const sd_bus_error *reply, const char *interface);
void failure_clear(rasterd_error *error);

/* job.c */
void job_free(struct job *job);
DEFINE_CLEANUP(struct job *, job_free)
void queue_push(struct queue *queue, struct job *job);
void queue_remove(struct queue *queue, struct job *job);
/* Ends a call whose result or error is filled in. */
void job_finish(struct job *job);

/* client.c */
uint64_t monotonic_usec(void);
int client_connect(rasterd_client *client, rasterd_error *error);
void client_disconnect(rasterd_client *client);
/* Handles what has arrived, up to a bound, and runs no callback. True if there was anything. */
bool client_pump(rasterd_client *client);

/* request.c */
struct reply_to {
    bool blocking;
    rasterd_value **ret;
    rasterd_reply_fn callback;
    void *userdata;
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

/* events.c */
void events_attach(rasterd_client *client); /* to a new connection */
void events_bus_lost(rasterd_client *client);
void events_retry_if_due(rasterd_client *client);
void events_deliver(rasterd_client *client, const struct job *job);
