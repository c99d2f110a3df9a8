/* The log: the journal, with fields, when standard error leads there; else standard error. */
#pragma once

#include <stdbool.h>
#include <syslog.h>

#include "system/journal.h"

#define LOG_IDENTIFIER "rasterd"
#define LOG_FIELDS_MAX 8

enum log_target {
    LOG_TARGET_CONSOLE,
    LOG_TARGET_JOURNAL,
    LOG_TARGET_NULL,
    LOG_TARGETS
};

struct log {
    int level; /* the least urgent priority that is written */
    enum log_target target;
    struct journal journal;
    /* One for each priority, so that a flood of chatter cannot hide a fault. */
    struct log_budget {
        uint64_t since_usec;
        unsigned spent, dropped;
    } budgets[LOG_DEBUG + 1];
};

/* A field of a journal entry. */
struct log_field {
    const char *name, *value; /* a NULL name ends a list */
};

/* Only the main thread logs, and no reader can hold it up. */
void log_init(struct log *log);
void log_close(struct log *log);
enum log_target log_default_target(void);

/* Each message stays one line of plain text, whatever a user put into it. */
void log_write(struct log *log, int priority, const char *message, const struct log_field *fields);
void log_print(struct log *log, int priority, const char *format, ...) PRINTF(3, 4);

/* Sends what a stalled journal has not taken yet, and returns whether some is left. */
bool log_flush(struct log *log);

/* One message for each line of `text`. */
void log_lines(struct log *log, int priority, const char *text);
