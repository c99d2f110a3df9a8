#include "dbus/record.h"

#include <stdarg.h>

#include "util/text.h"

static void write_event(struct server *server, int priority, const char *kind, const char *message,
                        const struct dated_news *when) {
    const struct log_field fields[] = {
        {"RASTERD_EVENT", kind},
        {"RASTERD_STATE", summary_name(when->summary)},
        {"RASTERD_FAULT", fault_name(when->fault)},
        {"RASTERD_INPUT", input_names[when->input]},
        {"RASTERD_FORMAT", when->format},
        {"RASTERD_PROFILE", when->profile},
        {"RASTERD_BUNDLE", server->properties.bundle},
        {0},
    };

    history_add(&server->history, kind, message);
    log_write(server->log, priority, message, fields);
}

void record(struct server *server, int priority, const char *kind, const char *format, ...) {
    struct dated_news now = date_news(&(struct news){0}, &server->status);
    char message[4 * MESSAGE_SIZE];
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    write_event(server, priority, kind, message, &now);
}

void record_news(struct server *server, const struct dated_news *news) {
    static const struct {
        const char *kind; /* NULL: it is not recorded */
        int priority;
    } kinds[NEWS_KINDS] = {
        [NEWS_STATE] = {"state", LOG_INFO},        [NEWS_FORMAT] = {"format", LOG_INFO},
        [NEWS_FAULT] = {"fault", LOG_ERR},         [NEWS_NOTICE] = {"notice", LOG_NOTICE},
        [NEWS_WARNING] = {"warning", LOG_WARNING}, [NEWS_CALIBRATED] = {"calibration", LOG_NOTICE},
        [NEWS_MEMORY_READ] = {"notice", LOG_INFO},
    };
    enum news_kind kind = news->news.kind;
    bool x_ray = kind == NEWS_FAULT && news->fault == FAULT_X_RAY;

    if (kinds[kind].kind)
        write_event(server, x_ray ? LOG_CRIT : kinds[kind].priority, kinds[kind].kind,
                    news->news.message, news);
}

void record_breaches(struct server *server) {
    const struct backend *backend = server->hardware->backend;
    char text[MESSAGE_SIZE];

    while (backend->breach &&
           backend->breach(server->hardware, server->breaches_logged, text, sizeof(text))) {
        server->breaches_logged++;
        record(server, LOG_CRIT, "warning", "Simulator breach: %s", text);
    }
}
