/*
 * Keeps each connection's calls in order, and bounds what waits.
 *
 * While one of a connection's calls is a job under way, its later calls are held back, and those
 * of other connections are answered. Calls are also held back while their replies would not be
 * read. The bus is read all the while: a call that there is no room to hold is refused.
 *
 * Standby and announcements make the tube safer, so they wait only for calls of their own kind.
 */
#pragma once

#include <systemd/sd-bus.h>

#include "dbus/readers.h"
#include "util/array.h"

struct caller;

struct order {
    sd_bus *bus;
    struct readers readers;
    ARRAY(struct caller *) callers; /* those that have a call under way or held */
    size_t bytes;                   /* of all their calls */
    sd_bus_message *released;       /* the held call that is on its way back through sd-bus */
    size_t next_caller;             /* whose calls order_release() looks at first */
    unsigned releases_put_off;      /* in a row, to read new calls */
    uint64_t n_calls;
    uint64_t arrival; /* the number of the call that is being handled, counted as they came */
};

/* Adds a filter. Add it after all others, so that it runs first. */
int order_attach(struct order *order, sd_bus *bus, sd_event *event);
void order_clear(struct order *order);

/* From a call's start as a job, until its reply. -ENOBUFS if there is no room for it to
 * wait, which sd-bus sends on as LimitsExceeded. */
int order_open(struct order *order, sd_bus_message *call);
void order_close(struct order *order, sd_bus_message *call);

/* Hands the next call whose turn has come back to sd-bus. */
int order_release(struct order *order);
