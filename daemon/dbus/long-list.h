/*
 * Replies with thousands of entries. They are written one reply at a time, and a few entries in
 * each turn of the loop, so that a standby or an announcement is read in between.
 */
#pragma once

#include "core/job.h"
#include "dbus/writer.h"

struct server;

/* How things stood when the list's turn came. */
struct list_moment {
    const struct board *board;
    struct snapshot *snapshot;
    struct source source;
    char profile[NAME_SIZE];
};

/* Writes one a{sv}. False past the last. */
typedef bool (*list_entry_writer)(struct writer *writer, const struct list_moment *moment,
                                  size_t index);

/* Returns what a method handler should. */
int long_list_start(struct server *server, sd_bus_message *call, list_entry_writer write_entry);

/* Whether long_lists_write() has something to do now. */
bool long_lists_due(const struct server *server);
void long_lists_write(struct server *server);

/* For a connection that is closing: they get no reply. */
void long_lists_clear(struct server *server);
