/* Changing the profiles of a running daemon: reload, deploy, confirm, roll back. */
#include <inttypes.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "service/context.h"
#include "service/message.h"
#include "service/writer.h"

#define ROLLBACK_RETRY_USEC (2 * USEC_PER_SEC)

static void set_confirm_timer(struct service *service, uint64_t usec) {
    int r = service_set_timer(service->confirm_timer, usec);

    /* The next start rolls the bundle back, which is the promise that the timer was to keep. */
    if (r < 0)
        service_fail(service, r);
}

static void apply(struct service *service) {
    if (!deploy_unconfirmed(service->settings))
        set_confirm_timer(service, USEC_NEVER);
    display_settings_changed(service->display, process_now_usec());
    process_trim_memory();
}

int deployment_reload(struct service *service, struct error *error) {
    int r;

    sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, process_now_usec());
    r = settings_reload(service->settings, error);
    if (r < 0) {
        /* The settings keep the causes among their warnings, which are logged in turn. */
        service_record(service, LOG_ERR, "settings", "The profiles were not reloaded.");
    } else {
        service_record(service, LOG_INFO, "settings", "The profiles were reloaded.");
        apply(service);
    }
    sd_notify(false, "READY=1");
    return r;
}

static int roll_back(struct service *service, const char *why, struct error *error) {
    int r = deploy_rollback(service->settings, error);
    const char *id;

    if (r < 0)
        return r;
    id = deploy_active_id(service->settings);
    service_record(service, LOG_NOTICE, "settings", "Rolled back to %s%s, %s.",
                   id[0] ? "bundle " : "no bundle", id, why);
    apply(service);
    return 0;
}

static int on_confirm_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};

    if (deploy_unconfirmed(service->settings) &&
        roll_back(service, "since no confirmation came in time", &error) < 0) {
        service_record(service, LOG_ERR, "settings",
                       "The unconfirmed bundle was not rolled back, and will be tried again: %s",
                       error_text(&error));
        set_confirm_timer(service, process_now_usec() + ROLLBACK_RETRY_USEC);
    }
    service_update(service, NULL);
    return 0;
}

int deployment_start(struct service *service) {
    return service_add_timer(service, PRIORITY_UPKEEP, on_confirm_timer, &service->confirm_timer);
}

static int deploy(struct service *service, sd_bus_message *call, struct deploy_report *report,
                  struct error *error) {
    struct deploy_options options = {.name = ""};
    int dry_run = false, clear_trim = false;
    uint32_t seconds = 0;
    struct message_option known[] = {
        {"dry_run", 'b', &dry_run},
        {"confirm_within", 'u', &seconds},
        {"clear_trim", 'b', &clear_trim},
        {"name", 's', &options.name},
        {0},
    };
    const char *text;
    int r = message_read(call, error, "s", &text);

    if (r >= 0)
        r = message_read_options(call, known, error);
    if (r < 0)
        return r;

    options.dry_run = dry_run;
    options.clear_trim = clear_trim;
    options.needs_confirm = seconds > 0;
    r = deploy_bundle(service->settings, text, strlen(text), &options, report, error);
    if (r < 0 || dry_run)
        return r;

    if (report->changed)
        service_record(service, LOG_NOTICE, "settings", "Deployed bundle %s%s%s%s.", report->id,
                       options.name[0] ? " from " : "", options.name,
                       deploy_unconfirmed(service->settings) ? ", to be confirmed" : "");
    if (seconds > 0)
        set_confirm_timer(service, process_now_usec() + seconds * USEC_PER_SEC);
    apply(service);
    return 0;
}

static void write_lines(struct writer *writer, char *text) {
    char *rest = NULL;

    writer_open(writer, 'a', "s");
    for (char *line = text ? strtok_r(text, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest))
        writer_text(writer, line);
    writer_close(writer);
}

static void write_change(struct writer *writer, const struct board *board,
                         const struct deploy_change *change) {
    const char *control = change->control >= 0 ? board_control(board, change->control)->name : "";

    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "profile", change->profile);
    writer_entry(writer, "control", "s", control);
    writer_text_entry(writer, "note", change->note ? change->note : "");
    writer_entry(writer, "from", "i", change->from);
    writer_entry(writer, "to", "i", change->to);
    writer_entry(writer, "hidden", "b", change->hidden);
    writer_close(writer);
}

static int reply_with_report(sd_bus_message *call, const struct board *board,
                             struct deploy_report *report) {
    struct writer writer = writer_for_reply(call);

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "changed", "b", report->changed);
    writer_entry(&writer, "id", "s", report->id);
    writer_entry(&writer, "previous_id", "s", report->previous_id);

    writer_open_entry(&writer, "warnings", "as");
    write_lines(&writer, report->warnings);
    writer_close_entry(&writer);

    writer_open_entry(&writer, "changes", "aa{sv}");
    writer_open(&writer, 'a', "a{sv}");
    for (size_t i = 0; i < report->n_changes; i++)
        write_change(&writer, board, &report->changes[i]);
    writer_close(&writer);
    writer_close_entry(&writer);

    writer_close(&writer);
    return writer_send(&writer);
}

int method_deploy(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    AUTO_ERROR struct error error = {0};
    int r = deploy(userdata, call, &report, &error);

    if (r < 0)
        return service_reply(userdata, call, r, &error);
    service_update(userdata, message_sender(call));
    return reply_with_report(call, ((struct service *)userdata)->board, &report);
}

int method_confirm(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};
    int r = deploy_confirm(service->settings, &error);

    if (r >= 0) {
        service_record(service, LOG_NOTICE, "settings", "Bundle %s was confirmed.",
                       deploy_active_id(service->settings));
        set_confirm_timer(service, USEC_NEVER);
    }
    return service_reply(service, call, r, &error);
}

int method_rollback(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int r = roll_back(userdata, "as asked", &error);

    return service_reply(userdata, call, r, &error);
}
