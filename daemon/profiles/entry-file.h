/* Entries as text. Profile files and the state write them alike. */
#pragma once

#include <stdio.h>

#include "config/document.h"
#include "profiles/entries.h"

#define ENTRY_LISTS "modes", "mode_offsets", "source_offsets", "titles"

struct entry_reader {
    struct document *document;
    const struct board *board;
    /* ORIGIN_SAVED for the state, which keeps what this board lacks or would not allow. */
    enum origin origin;
    struct entries *unchanged; /* for the state: gets those not marked as new; or NULL */
};

/* Lays the entries of a group's lists over `ret`. Faults go to the document's diagnostics. */
void entries_read(const struct entry_reader *reader, const config_setting_t *group,
                  struct entries *ret);

/* How entries_write() treats those that another table does not share. */
struct entry_filter {
    const struct entries *other; /* NULL writes all alike */
    bool only;                   /* write only those; otherwise mark them as new */
};

void entries_write(FILE *out, const struct board *board, const struct entries *entries,
                   struct entry_filter filter);

/* A time by the wall clock, as in saved = "2026-12-24T23:00:00.000000Z". 0 is left out. */
void date_write(FILE *out, const char *key, uint64_t usec);
uint64_t date_read(struct document *document, const config_setting_t *node);
