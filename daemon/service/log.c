#include "service/log.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "service/process.h"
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

static struct iovec compose(char *buffer, size_t size, const char *name, const char *value) {
    size_t used = (size_t)snprintf(buffer, size, "%s=", name);

    text_escape_into(buffer + used, size - used, value);
    return (struct iovec){buffer, strlen(buffer)};
}

static bool write_journal(int priority, const char *message, const struct log_field *fields) {
    char line[LINE_SIZE], buffers[LOG_FIELDS_MAX + 2][FIELD_SIZE];
    struct iovec entry[LOG_FIELDS_MAX + 3];
    int n = 0;

    for (; fields && n < LOG_FIELDS_MAX && fields[n].name; n++)
        entry[n] = compose(buffers[n], FIELD_SIZE, fields[n].name, fields[n].value);
    entry[n] = compose(buffers[n], FIELD_SIZE, "PRIORITY", (char[]){'0' + priority, '\0'});
    entry[n + 1] = compose(buffers[n + 1], FIELD_SIZE, "SYSLOG_IDENTIFIER", LOG_IDENTIFIER);
    entry[n + 2] = compose(line, sizeof(line), "MESSAGE", message);
    return sd_journal_sendv(entry, n + 3) >= 0;
}

static bool write_console(const char *message) {
    struct pollfd console = {.fd = STDERR_FILENO, .events = POLLOUT};
    char line[LINE_SIZE];

    /* A reader that has stalled must not stall the display. */
    if (poll(&console, 1, 0) <= 0)
        return false;
    text_escape_into(line, sizeof(line), message);
    return fprintf(stderr, LOG_IDENTIFIER ": %s\n", line) >= 0;
}

static bool deliver(const struct log *log, int priority, const char *message,
                    const struct log_field *fields) {
    if (log->target == LOG_TARGET_JOURNAL && write_journal(priority, message, fields))
        return true;
    return write_console(message);
}

static void renew_budget(struct log *log, int priority) {
    struct log_budget *budget = &log->budgets[priority];
    uint64_t now_usec = process_now_usec();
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
