#include "system/history.h"

#include <stdio.h>

#include "util/clock.h"

void history_add(struct history *history, const char *kind, const char *message) {
    struct history_entry *entry = &history->ring[(history->first + history->count) % HISTORY_SIZE];

    if (history->count < HISTORY_SIZE)
        history->count++;
    else
        history->first = (history->first + 1) % HISTORY_SIZE;

    entry->wall_usec = clock_usec(CLOCK_REALTIME);
    entry->kind = kind;
    snprintf(entry->message, sizeof(entry->message), "%s", message);
}

const struct history_entry *history_at(const struct history *history, size_t index) {
    return index < history->count ? &history->ring[(history->first + index) % HISTORY_SIZE] : NULL;
}
