#include "dbus/signals.h"

#include <systemd/sd-daemon.h>

#include "dbus/loop.h"
#include "dbus/properties.h"
#include "util/text.h"

static const char *const signal_names[NEWS_KINDS] = {
    [NEWS_FORMAT] = "FormatChanged",
    [NEWS_FAULT] = "Faulted",
    [NEWS_PROGRESS] = "CalibrationProgress",
    [NEWS_CALIBRATED] = "CalibrationFinished",
};

void signals_keep_news(struct server *server, const struct dated_news *news) {
    struct told *told = &server->told;

    if (!signal_names[news->news.kind])
        return;
    /* Only a bus that has long stopped reading fills it; the latest news is worth the most. */
    if (told->n_pending == PENDING_SIGNALS_MAX)
        memmove(told->pending, told->pending + 1, --told->n_pending * sizeof(*news));
    told->pending[told->n_pending++] = *news;
}

static void notify_status(const struct properties *now, const struct properties *before) {
    char line[5 * MESSAGE_SIZE], escaped[sizeof(line)];

    if (strcmp(now->state, before->state) == 0 && strcmp(now->detail, before->detail) == 0 &&
        strcmp(now->format, before->format) == 0 && strcmp(now->profile, before->profile) == 0)
        return;
    snprintf(line, sizeof(line), "%s%s%s%s%s%s%s", now->state, now->format[0] ? ", " : "",
             now->format, now->profile[0] ? ", profile " : "", now->profile,
             now->detail[0] ? ": " : "", now->detail);
    /* A newline would begin another assignment. */
    text_escape_into(escaped, sizeof(escaped), line);
    sd_notifyf(false, "STATUS=%s", escaped);
}

static int send_properties(struct server *server) {
    const char *names[PROPERTIES_MAX + 1];
    size_t count = properties_compare(&server->properties, &server->told.properties, names);

    if (count == 0)
        return 0;
    names[count] = NULL;

    notify_status(&server->properties, &server->told.properties);
    server->told.properties = server->properties;
    return sd_bus_emit_properties_changed_strv(server->bus, BUS_PATH, INTERFACE_DISPLAY,
                                               (char **)names);
}

static struct writer new_signal(struct server *server, const char *member) {
    struct writer writer = {0};

    writer.result = sd_bus_message_new_signal(server->bus, &writer.message, BUS_PATH,
                                              INTERFACE_DISPLAY, member);
    return writer;
}

static int send_values(struct server *server, const char *sender) {
    struct values now = status_values(&server->status), changes;
    struct writer writer;

    if (memcmp(&now, &server->told.values, sizeof(now)) == 0)
        return 0;
    for (int id = 0; id < CONTROLS_MAX; id++)
        changes.code[id] =
            now.code[id] == server->told.values.code[id] ? VALUE_UNSET : now.code[id];
    server->told.values = now;

    writer = new_signal(server, "ControlsChanged");
    writer_values(&writer, server->board, &changes);
    writer_append(&writer, "s", sender);
    return writer_send(&writer);
}

static int send_news(struct server *server, const struct dated_news *dated) {
    const struct news *news = &dated->news;
    struct writer writer = new_signal(server, signal_names[news->kind]);

    if (news->kind == NEWS_PROGRESS) {
        writer_append(&writer, "ii", news->value, news->max);
    } else if (news->kind == NEWS_CALIBRATED) {
        writer_append(&writer, "bi", news->value >= 0, news->value);
        writer_text(&writer, news->message);
    } else if (news->kind == NEWS_FORMAT) {
        writer_text(&writer, dated->format);
        writer_text(&writer, dated->profile);
    } else {
        writer_text(&writer, fault_name(dated->fault));
        writer_text(&writer, news->message);
    }
    return writer_send(&writer);
}

static void check(struct server *server, int result) {
    if (result < 0 && sd_bus_is_open(server->bus) > 0)
        log_print(server->log, LOG_WARNING, "A D-Bus signal was not sent: %s", strerror(-result));
}

void signals_send(struct server *server, const char *sender) {
    struct told *told = &server->told;
    /* News that was held back may be the work of several. */
    const char *cause = told->behind ? "" : sender;

    properties_refresh(server);
    /* Before the start there may be no bus, and there is nothing to tell. */
    told->behind = !server->core.snapshot || loop_congested(server);
    if (told->behind)
        return;

    check(server, send_properties(server));
    check(server, send_values(server, cause));
    for (size_t i = 0; i < told->n_pending; i++)
        check(server, send_news(server, &told->pending[i]));
    told->n_pending = 0;
}
