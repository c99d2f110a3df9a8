/* Calls and events in their queues. */
#pragma once

#include "failure.h"

struct queue {
    struct job *first, *last;
};

struct queues {
    struct queue sent; /* calls that await their reply */
    struct queue due;  /* replies and events that await their callback */
};

/* Who gets a reply, and as which type. At most one of the functions is set. */
struct listener {
    rasterd_reply_fn value;
    rasterd_status_fn status;
    rasterd_control_list_fn controls;
    rasterd_format_list_fn formats;
    rasterd_profile_list_fn profiles;
    void *userdata;
};

/*
 * A call or an event. sd-bus's handlers only queue these, and dispatch delivers them, so a callback
 * may block, reconnect or free the client.
 */
struct job {
    struct job *next;

    struct queues *queues;
    sd_bus_slot *slot;     /* until the reply has come */
    const char *interface; /* NULL for an event */
    bool blocking;         /* a caller waits for this job, and frees it */
    uint64_t deadline_usec;
    struct listener listener;

    enum rasterd_event event;
    rasterd_value *value;
    rasterd_error error;
};

void job_free(struct job *job);
DEFINE_CLEANUP(struct job *, job_free)

/* Ends a call whose result or error is filled in. */
void job_finish(struct job *job);

/* Runs the callback of a call that has ended. */
void job_deliver(const struct job *job, rasterd_client *client);

void queue_push(struct queue *queue, struct job *job);
void queue_remove(struct queue *queue, struct job *job);
