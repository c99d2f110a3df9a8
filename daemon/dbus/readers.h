/*
 * Finds the clients that do not read their replies.
 *
 * dbus-daemon charges an undelivered message to its sender, and stops reading from a sender that
 * has too many. One such client would stall all the others, so now and then we ask the bus how
 * much a caller has left unread. dbus-broker charges a reply to the user that receives it, and
 * disconnects a caller that has no room for one, so it needs none of this.
 */
#pragma once

#include <stdbool.h>
#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>

#include "util/array.h"

enum reader_state {
    READER_TRUSTED,
    READER_ASKED_ABOUT, /* the bus has been asked */
    READER_BEHIND,      /* it has left much unread; the bus is asked again until it has caught up */
};

struct reader;

struct readers {
    sd_bus *bus;
    sd_event *event;
    sd_bus_slot *filter;
    ARRAY(struct reader *) watched;
    unsigned calls;
    bool bus_cannot_tell;
};

/* Adds a filter, which looks at the calls that are about to be answered and stops none. */
int readers_attach(struct readers *readers, sd_bus *bus, sd_event *event);
void readers_clear(struct readers *readers);

enum reader_state readers_state(const struct readers *readers, const char *name);
