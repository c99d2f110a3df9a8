/*
 * Sends entries to journald, and never waits for it. sd_journal_sendv() would, so this speaks the
 * native protocol itself: a datagram of NAME=value lines.
 */
#pragma once

#include <stdbool.h>

#include "util/array.h"

/* Start from {0}. */
struct journal {
    bool open;
    int fd;
    ARRAY(char *) backlog; /* what a stalled journal has not taken yet, oldest first */
};

/* -ENOBUFS if the backlog is full, in which an urgent entry has more room. */
int journal_send(struct journal *journal, const char *entry, bool urgent);

/* Tries the backlog again, and returns whether some is left. */
bool journal_flush(struct journal *journal);

/* Gives the backlog a last moment. */
void journal_close(struct journal *journal);
