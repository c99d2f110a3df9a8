/*
 * Replies with thousands of entries. They are written one reply at a time, and a few entries in
 * each turn of the loop, so that a standby or an announcement is read in between.
 */
#pragma once

#include "core/job.h"
#include "dbus/writer.h"

struct server;

/* What the worker has prepared for a list. Both pointers are owned. */
struct list_rows {
    struct snapshot *snapshot; /* that they were made from; NULL if there are none */
    void *items;
    size_t count;
};

/* How things stood when the list's turn came. */
struct list_moment {
    const struct board *board;
    struct snapshot *snapshot;
    struct source source;
    char profile[NAME_SIZE];
    struct list_rows rows;
};

/* Writes one a{sv}. False past the last. */
typedef bool (*list_entry_writer)(struct writer *writer, const struct list_moment *moment,
                                  size_t index);

/* Returns what a method handler should. */
int long_list_start(struct server *server, sd_bus_message *call, list_entry_writer write_entry);

/* The same for a call that began as a job, and so is open in the order already. It takes the rows
 * over, in place of those of each list that has not begun: many callers then cost no more memory
 * than two. So only one method may use this. */
int long_list_take_over(struct server *server, sd_bus_message *call, list_entry_writer write_entry,
                        struct list_rows rows);

/* Whether long_lists_write() has something to do now. */
bool long_lists_due(const struct server *server);
void long_lists_write(struct server *server);

/* For a connection that is closing: they get no reply. */
void long_lists_clear(struct server *server);
