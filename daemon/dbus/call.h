/* Calls as jobs. The reply goes out when the last step is done, and after the news of it. */
#pragma once

#include "dbus/server.h"

struct call;

/* Runs on the main thread however the job ended, and replies. */
typedef void (*call_done)(struct call *call);

struct call {
    struct job job; /* first, so that a job is also its call */
    struct server *server;
    sd_bus_message *message; /* NULL for work that no client asked for */
    call_done done;
};

static inline struct call *call_of(struct job *job) {
    return (struct call *)job;
}

/* Queues a copy of `request`. With NULL for `done`, it is call_reply(). Returns what a method
 * handler should; after a failure, `done` does not run. */
int call_start(struct server *server, sd_bus_message *message, const struct job *request,
               call_done done);
/* A job of the daemon's own, ahead of all that wait their turn. */
int call_start_next(struct server *server, const struct job *request);
/* The same as call_start() for a job that need not wait its turn. */
int call_start_now(struct server *server, sd_bus_message *message, const struct job *request,
                   call_done done);

/* The level of trust of the interface that was called. */
enum scope scope_of(sd_bus_message *message);

/* With the job's error, or else with nothing. */
void call_reply(struct call *call);

/* Runs `done`, and frees the call. */
void call_end(struct call *call);

/* Answers a call that is no job: with `error` if `result` is negative, else with nothing. */
int reply_at_once(struct server *server, sd_bus_message *message, int result,
                  const struct error *error);
