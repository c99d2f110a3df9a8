/*
 * Events. The daemon counts as there once its status has come, and only signals from the sender of
 * that status are believed. Earlier ones are already part of the status.
 */
#pragma once

#include "connection.h"

struct subscription {
    struct connection *connection;
    rasterd_event_fn callback; /* NULL while nobody listens */
    void *userdata;
    sd_bus_slot *owner_match, *signal_match, *status_call;
    uint64_t status_usec;  /* when that call is due */
    char owner[256];       /* the daemon's unique name, once its status has come */
    bool told;             /* whether the first event has been queued */
    uint64_t retry_usec;   /* when to try the bus or the daemon again; 0 for no need */
    rasterd_value *status; /* as of the last event delivered */
};

/* Starts afresh, and drops the events that are queued. A NULL callback ends it. */
void subscription_set(struct subscription *subscription, rasterd_event_fn callback, void *userdata);

/* To be told of each connection that someone else opens or closes. */
void subscription_bus_found(struct subscription *subscription);
void subscription_bus_lost(struct subscription *subscription);

/* When one of the next two has work; USEC_NEVER if neither will. */
uint64_t subscription_deadline_usec(const struct subscription *subscription);
void subscription_retry_if_due(struct subscription *subscription);
void subscription_end_overdue(struct subscription *subscription);

/* Brings the status up to this event, which is about to be delivered. */
void subscription_follow(struct subscription *subscription, const struct job *event);
