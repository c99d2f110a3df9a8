/* The main thread's event loop. */
#pragma once

#include "dbus/server.h"

/* What it serves first. */
enum priority {
    PRIORITY_STOP,
    PRIORITY_UPKEEP,
    PRIORITY_BUS,
};

/* Ends the loop for a failure, if `result` is one. Returns 0. */
int loop_check(struct server *server, int result);

/* A timer that is off until loop_set_timer() gives it a time other than USEC_NEVER. */
int loop_add_timer(struct server *server, enum priority priority, sd_event_time_handler_t handler,
                   sd_event_source **ret);
void loop_set_timer(struct server *server, sd_event_source *timer, uint64_t usec);

#define BACKLOG_MAX 32

/* How many messages wait for the bus to take them, and whether that is too many to add more. */
uint64_t loop_backlog(const struct server *server);
bool loop_congested(const struct server *server);
