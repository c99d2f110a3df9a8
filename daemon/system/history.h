/* The latest events, for GetEvents. */
#pragma once

#include "display/display.h"

#define HISTORY_SIZE 64

struct history_entry {
    uint64_t wall_usec;
    const char *kind; /* static */
    char message[MESSAGE_SIZE];
};

struct history {
    struct history_entry ring[HISTORY_SIZE];
    size_t first, count;
};

/* Once it is full, the oldest entry makes room. */
void history_add(struct history *history, const char *kind, const char *message);

/* Oldest first; NULL past the last. */
const struct history_entry *history_at(const struct history *history, size_t index);
