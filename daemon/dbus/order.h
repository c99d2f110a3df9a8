/*
 * Keeps each connection's calls in order. While one of its calls is a job under way, its later
 * calls are held back, and those of other connections are answered. So nobody has more than one
 * job in the queue, however many calls it sends. The calls of a connection that does not read
 * its replies are held back likewise, until it does.
 */
#pragma once

#include <systemd/sd-bus.h>

#include "dbus/readers.h"
#include "util/array.h"

struct order {
    sd_bus *bus;
    struct readers readers;
    ARRAY(sd_bus_message *) open; /* calls under way; borrowed */
    ARRAY(sd_bus_message *) held; /* oldest first */
    sd_bus_message *released;     /* the one of those that is on its way back through sd-bus */
};

/* Adds a filter. Add it after all others, so that it runs first. */
int order_attach(struct order *order, sd_bus *bus, sd_event *event);
void order_clear(struct order *order);

/* From a call's start as a job, until its reply. The first is false without memory. */
bool order_open(struct order *order, sd_bus_message *call);
void order_close(struct order *order, sd_bus_message *call);

/* Hands the next call whose turn has come back to sd-bus. */
int order_release(struct order *order);

/* Whether so much is held that further calls had better stay in the socket. */
bool order_full(const struct order *order);
