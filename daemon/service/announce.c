/*
 * Tells clients and the service manager what changed, by comparing with what they were last told.
 * Properties go first, so that a client that hears FormatChanged already has the rest. While
 * nothing changes, nothing here allocates or makes a system call.
 */
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "service/context.h"
#include "service/writer.h"
#include "util/text.h"

#define PROPERTIES_MAX 32

static void queue_signal(struct announced *announced, const struct display_event *event,
                         const char *name, const char *text) {
    struct pending_signal *signal;

    /* Only a bus that has long stopped reading fills it; the latest news is worth the most. */
    if (announced->n_pending == PENDING_SIGNALS_MAX)
        memmove(announced->pending, announced->pending + 1,
                --announced->n_pending * sizeof(*signal));

    signal = &announced->pending[announced->n_pending++];
    *signal = (struct pending_signal){event->kind, .value = event->value, .max = event->max};
    TEXT_COPY(signal->name, name);
    TEXT_COPY(signal->text, text);
}

void announce_observe(void *userdata, const struct display_event *event) {
    struct service *service = userdata;
    const struct display_status *status = display_status(service->display);
    const char *message = event->message ? event->message : "";

    switch (event->kind) {
    case EVENT_STATE:
        service_record(service, LOG_INFO, "state", "%s", message);
        break;
    case EVENT_FORMAT:
        service_record(service, LOG_INFO, "format", "%s", message);
        queue_signal(&service->announced, event, status->format, status->profile);
        break;
    case EVENT_FAULT:
        service_record(service, status->fault == FAULT_X_RAY ? LOG_CRIT : LOG_ERR, "fault", "%s",
                       message);
        queue_signal(&service->announced, event, fault_name(status->fault), message);
        break;
    case EVENT_NOTICE:
        service_record(service, LOG_NOTICE, "notice", "%s", message);
        break;
    case EVENT_WARNING:
        service_record(service, LOG_WARNING, "warning", "%s", message);
        break;
    case EVENT_PROGRESS:
        queue_signal(&service->announced, event, "", "");
        break;
    case EVENT_CALIBRATED:
        service_record(service, LOG_NOTICE, "calibration", "%s", message);
        queue_signal(&service->announced, event, "", message);
        service->calibrator = sd_bus_track_unref(service->calibrator);
        break;
    }
}

static void refresh_properties(struct service *service) {
    const struct display_status *status = display_status(service->display);
    struct properties *properties = &service->properties;

    TEXT_COPY(properties->state, state_name(status->state));
    TEXT_COPY(properties->fault, fault_name(status->fault));
    TEXT_COPY(properties->activity, activity_name(status->activity));
    TEXT_COPY(properties->detail, status->detail);
    TEXT_COPY(properties->format, status->format);
    TEXT_COPY(properties->profile, status->profile);
    TEXT_COPY(properties->input, input_names[status->input]);
    TEXT_COPY(properties->bundle, deploy_active_id(service->settings));
    TEXT_COPY(properties->color_system, color_system_names[status->decoder.color_system]);
    TEXT_COPY(properties->decoder_format, status->decoder.format);
    TEXT_COPY(properties->decoder_profile, status->decoder.profile);
    properties->h_hz = status->h_hz;
    properties->v_hz = status->v_hz;
    properties->auto_input = status->auto_input;
    properties->unsaved = status->unsaved;
    properties->unconfirmed = deploy_unconfirmed(service->settings);
    properties->decoder_locked = status->decoder.locked;
    properties->decoder_standard = status->decoder.standard;
    properties->decoder_noisy = status->decoder.noisy;
    properties->decoder_luma_ok = status->decoder.luma_ok;
    properties->decoder_chroma_ok = status->decoder.chroma_ok;
    if (warnings_refresh(service))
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
static bool property_changed(const struct service *service, const sd_bus_vtable *entry) {
    size_t offset = entry->x.property.offset - offsetof(struct service, properties);
    const char *now = (const char *)&service->properties + offset;
    const char *before = (const char *)&service->announced.properties + offset;

    switch (entry->x.property.signature[0]) {
    case 's':
        return strcmp(now, before) != 0;
    case 'd':
        return memcmp(now, before, sizeof(double)) != 0;
    default:
        return memcmp(now, before, sizeof(int)) != 0;
    }
}

static int announce_properties(struct service *service) {
    char *names[PROPERTIES_MAX + 1];
    size_t count = 0;

    for (const sd_bus_vtable *entry = display_vtable; entry->type != _SD_BUS_VTABLE_END; entry++)
        if (entry->flags & SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE && count < PROPERTIES_MAX &&
            property_changed(service, entry))
            names[count++] = (char *)entry->x.property.member;
    if (count == 0)
        return 0;
    names[count] = NULL;

    notify_status(&service->properties, &service->announced.properties);
    service->announced.properties = service->properties;
    return sd_bus_emit_properties_changed_strv(service->bus, BUS_PATH, INTERFACE_DISPLAY, names);
}

static struct writer new_signal(struct service *service, const char *member) {
    struct writer writer = {0};

    writer.result = sd_bus_message_new_signal(service->bus, &writer.message, BUS_PATH,
                                              INTERFACE_DISPLAY, member);
    return writer;
}

void announce_current_values(const struct service *service, struct values *ret) {
    *ret = display_resolution(service->display, CHANNEL_MAIN)->values;
    values_overlay(ret, &display_resolution(service->display, CHANNEL_DECODER)->values);
}

static int announce_values(struct service *service, const char *sender) {
    struct values now, changes;
    struct writer writer;

    announce_current_values(service, &now);
    if (memcmp(&now, &service->announced.values, sizeof(now)) == 0)
        return 0;
    for (int id = 0; id < CONTROLS_MAX; id++)
        changes.code[id] =
            now.code[id] == service->announced.values.code[id] ? VALUE_UNSET : now.code[id];
    service->announced.values = now;

    writer = new_signal(service, "ControlsChanged");
    writer_values(&writer, service->board, &changes);
    writer_append(&writer, "s", sender);
    return writer_send(&writer);
}

static int announce_signal(struct service *service, const struct pending_signal *signal) {
    struct writer writer;

    if (signal->kind == EVENT_PROGRESS) {
        writer = new_signal(service, "CalibrationProgress");
        writer_append(&writer, "ii", signal->value, signal->max);
    } else if (signal->kind == EVENT_CALIBRATED) {
        writer = new_signal(service, "CalibrationFinished");
        writer_append(&writer, "bi", signal->value >= 0, signal->value);
        writer_text(&writer, signal->text);
    } else {
        writer = new_signal(service, signal->kind == EVENT_FORMAT ? "FormatChanged" : "Faulted");
        writer_text(&writer, signal->name);
        writer_text(&writer, signal->text);
    }
    return writer_send(&writer);
}

static void check(struct service *service, int result) {
    if (result < 0 && sd_bus_is_open(service->bus) > 0)
        log_print(service->log, LOG_WARNING, "A D-Bus signal was not sent: %s", strerror(-result));
}

void announce_changes(struct service *service, const char *sender) {
    struct announced *announced = &service->announced;
    /* News that was held back may be the work of several. */
    const char *cause = sender && !announced->behind ? sender : "";

    refresh_properties(service);
    announced->behind = connection_congested(service);
    if (announced->behind)
        return;

    check(service, announce_properties(service));
    check(service, announce_values(service, cause));
    for (size_t i = 0; i < announced->n_pending; i++)
        check(service, announce_signal(service, &announced->pending[i]));
    announced->n_pending = 0;
}
