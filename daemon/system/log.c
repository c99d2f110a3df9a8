#include "system/log.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "util/clock.h"
#include "util/text.h"

#define BUDGET_MESSAGES 100
#define BUDGET_USEC (10 * USEC_PER_SEC)

/* Below PIPE_BUF, so that a pipe that polls as writable takes a whole line at once. */
#define LINE_SIZE 2048
#define FIELD_SIZE 256

enum log_target log_default_target(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat st;
    char ours[48];

    /* The variable is inherited, so it may speak of another process's standard error. */
    if (!stream || fstat(STDERR_FILENO, &st) < 0)
        return LOG_TARGET_CONSOLE;
    snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)st.st_dev, (uintmax_t)st.st_ino);
    return strcmp(stream, ours) == 0 ? LOG_TARGET_JOURNAL : LOG_TARGET_CONSOLE;
}

void log_init(struct log *log) {
    *log = (struct log){.level = LOG_INFO, .target = log_default_target()};
}

void log_close(struct log *log) {
    journal_close(&log->journal);
}

bool log_flush(struct log *log) {
    return journal_flush(&log->journal);
}

/* Adds a line of at most `size` bytes, and returns its end. Escaping leaves no newline in it. */
static char *add_field(char *end, size_t size, const char *name, const char *value) {
    size_t used = (size_t)snprintf(end, size, "%s=", name);

    text_escape_into(end + used, size - used - 1, value);
    return stpcpy(end + strlen(end), "\n");
}

static int write_journal(struct log *log, int priority, const char *message,
                         const struct log_field *fields) {
    char entry[(LOG_FIELDS_MAX + 2) * FIELD_SIZE + LINE_SIZE], *end = entry;

    for (size_t i = 0; fields && i < LOG_FIELDS_MAX && fields[i].name; i++)
        end = add_field(end, FIELD_SIZE, fields[i].name, fields[i].value);
    end = add_field(end, FIELD_SIZE, "PRIORITY", (char[]){'0' + priority, '\0'});
    end = add_field(end, FIELD_SIZE, "SYSLOG_IDENTIFIER", LOG_IDENTIFIER);
    add_field(end, LINE_SIZE, "MESSAGE", message);
    return journal_send(&log->journal, entry, priority <= LOG_ERR);
}

static bool write_console(const char *message) {
    struct pollfd console = {.fd = STDERR_FILENO, .events = POLLOUT};
    char line[LINE_SIZE];

    /* A reader that has stalled must not stall the daemon. */
    if (poll(&console, 1, 0) <= 0)
        return false;
    text_escape_into(line, sizeof(line), message);
    return fprintf(stderr, LOG_IDENTIFIER ": %s\n", line) >= 0;
}

static bool deliver(struct log *log, int priority, const char *message,
                    const struct log_field *fields) {
    int r =
        log->target == LOG_TARGET_JOURNAL ? write_journal(log, priority, message, fields) : -ENOENT;

    /* Standard error leads to the same stalled journal. */
    return r >= 0 || (r != -ENOBUFS && write_console(message));
}

static void renew_budget(struct log *log, int priority) {
    struct log_budget *budget = &log->budgets[priority];
    uint64_t now_usec = monotonic_usec();
    char note[64];

    if (now_usec - budget->since_usec < BUDGET_USEC)
        return;
    budget->since_usec = now_usec;
    budget->spent = 0;
    snprintf(note, sizeof(note), "%u messages were left out of the log.", budget->dropped);
    if (budget->dropped > 0 && deliver(log, priority, note, NULL))
        budget->dropped = 0;
}

void log_write(struct log *log, int priority, const char *message, const struct log_field *fields) {
    assert(priority >= LOG_EMERG && priority <= LOG_DEBUG);

    struct log_budget *budget = &log->budgets[priority];

    if (priority > log->level || log->target == LOG_TARGET_NULL)
        return;
    renew_budget(log, priority);
    if (budget->spent < BUDGET_MESSAGES && deliver(log, priority, message, fields))
        budget->spent++;
    else
        budget->dropped++;
}

void log_print(struct log *log, int priority, const char *format, ...) {
    char message[LINE_SIZE];
    va_list args;

    if (priority > log->level)
        return;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    log_write(log, priority, message, NULL);
}

void log_lines(struct log *log, int priority, const char *text) {
    while (*text) {
        size_t length = strcspn(text, "\n");

        log_print(log, priority, "%.*s", (int)MIN(length, LINE_SIZE), text);
        text += length + (text[length] == '\n');
    }
}
