#include "dbus/signals.h"

#include <systemd/sd-daemon.h>

#include "dbus/interfaces.h"
#include "dbus/loop.h"
#include "dbus/warnings.h"
#include "dbus/writer.h"
#include "deploy/deploy.h"
#include "util/text.h"

/* None is smaller than an int. */
#define PROPERTIES_MAX (sizeof(struct properties) / sizeof(int))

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

void signals_read_settings(struct server *server) {
    TEXT_COPY(server->properties.bundle, deploy_active_id(server->core.settings));
    server->properties.unconfirmed = deploy_unconfirmed(server->core.settings);
    server->properties.confirm_revision =
        server->properties.unconfirmed ? (unsigned)server->confirm_usec | 1 : 0;
    warnings_read_settings(server);
}

static void refresh_properties(struct server *server) {
    const struct display_status *status = &server->status;
    struct properties *properties = &server->properties;
    bool decodes = status->present[CHANNEL_DECODER];

    TEXT_COPY(properties->state, summary_name(status->summary));
    TEXT_COPY(properties->fault, fault_name(status->fault));
    TEXT_COPY(properties->activity, activity_name(status->activity));
    TEXT_COPY(properties->detail, status->detail);
    TEXT_COPY(properties->format, status->format);
    TEXT_COPY(properties->profile, status->profile);
    TEXT_COPY(properties->input, input_names[status->input]);
    TEXT_COPY(properties->color_system, color_system_names[status->decoder.color_system]);
    TEXT_COPY(properties->decoder_format,
              decodes ? status->sources[CHANNEL_DECODER].format.name : "");
    TEXT_COPY(properties->decoder_profile,
              decodes ? status->resolutions[CHANNEL_DECODER].profile : "");
    TEXT_COPY(properties->scan, scan_names[status->scan]);
    properties->announced = status->announcement.h_hz > 0;
    properties->h_hz = status->h_hz;
    properties->v_hz = status->v_hz;
    properties->auto_input = status->auto_input;
    properties->powered = status->powered;
    properties->degaussing = status->degaussing;
    properties->unsaved = status->unsaved;
    properties->any_unsaved =
        status->unsaved || (server->core.snapshot && snapshot_has_unsaved(server->core.snapshot));
    properties->decoder_locked = decodes;
    properties->decoder_standard = status->decoder.standard;
    properties->decoder_noisy = status->decoder_checks.noisy;
    properties->decoder_luma_ok = status->decoder_checks.luma_ok;
    properties->decoder_chroma_ok = status->decoder_checks.chroma_ok;
    if (warnings_refresh(server))
        properties->warnings_revision++;
}

static void notify_status(const struct properties *now, const struct properties *before) {
    char line[3 * NAME_SIZE + 2 * MESSAGE_SIZE], escaped[sizeof(line)];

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

/* The vtable says where each property's value lies. */
static bool property_changed(const struct server *server, const sd_bus_vtable *entry) {
    size_t offset = entry->x.property.offset - offsetof(struct server, properties);
    const char *now = (const char *)&server->properties + offset;
    const char *before = (const char *)&server->told.properties + offset;

    switch (entry->x.property.signature[0]) {
    case 's':
        return strcmp(now, before) != 0;
    case 'd':
        return memcmp(now, before, sizeof(double)) != 0;
    default:
        return memcmp(now, before, sizeof(int)) != 0;
    }
}

static int send_properties(struct server *server) {
    char *names[PROPERTIES_MAX + 1];
    size_t count = 0;

    for (const sd_bus_vtable *entry = display_vtable; entry->type != _SD_BUS_VTABLE_END; entry++)
        if (entry->flags & SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE && property_changed(server, entry))
            names[count++] = (char *)entry->x.property.member;
    if (count == 0)
        return 0;
    names[count] = NULL;

    notify_status(&server->properties, &server->told.properties);
    server->told.properties = server->properties;
    return sd_bus_emit_properties_changed_strv(server->bus, BUS_PATH, INTERFACE_DISPLAY, names);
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

    refresh_properties(server);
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
