#include "dbus/deployment.h"

#include <errno.h>
#include <inttypes.h>
#include <systemd/sd-daemon.h>

#include "backup/restore.h"
#include "dbus/call.h"
#include "dbus/deploy-report.h"
#include "dbus/loop.h"
#include "dbus/message.h"
#include "dbus/record.h"
#include "dbus/writer.h"
#include "deploy/deploy.h"
#include "deploy/export.h"
#include "util/clock.h"
#include "util/memory.h"

#define ROLLBACK_RETRY_USEC (2 * USEC_PER_SEC)

static void await_confirmation(struct server *server, uint64_t usec) {
    server->confirm_usec = usec;
    loop_set_timer(server, server->confirm_timer, usec);
}

/* Reload */

static int begin_reload(struct job *job) {
    struct call *call = call_of(job);

    if (!call->message)
        call->server->reload_waiting = false;
    sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, monotonic_usec());
    return 0;
}

static int reload(struct job *job) {
    return restore_reload(&job->core->unit, &job->error);
}

static const struct step reload_job[] = {
    {ON_MAIN, begin_reload}, {ON_WORKER, reload}, SHOW_SETTINGS, {0}};

static void reloaded(struct call *call) {
    /* The settings keep the causes of a failure among their warnings, which are logged in turn. */
    if (call->job.result < 0)
        record(call->server, LOG_ERR, "settings", "The profiles were not reloaded.");
    else
        record(call->server, LOG_INFO, "settings", "The profiles were reloaded.");
    memory_release();
    sd_notify(false, "READY=1");
    call_reply(call);
}

int method_reload(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){reload_job}, reloaded);
}

int deployment_reload(struct server *server) {
    if (server->reload_waiting)
        return 0;
    server->reload_waiting = true;
    return call_start(server, NULL, &(struct job){reload_job}, reloaded);
}

/* Rollback and confirmation */

static int roll_back(struct job *job) {
    return deploy_rollback(job->core->settings, &job->error);
}

static void rolled_back(struct call *call) {
    struct server *server = call->server;
    const char *id = server->properties.bundle;

    if (call->job.result >= 0) {
        record(server, LOG_NOTICE, "settings", "Rolled back to %s%s, %s.",
               id[0] ? "bundle " : "no bundle", id,
               call->message ? "as asked" : "since no confirmation came in time");
        memory_release();
    }
    call_reply(call);
}

int method_rollback(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step steps[] = {{ON_WORKER, roll_back}, SHOW_SETTINGS, {0}};

    return call_start(userdata, message, &(struct job){steps}, rolled_back);
}

static int expire(struct job *job) {
    return deploy_expire(job->core->settings, &job->error);
}

/* A confirmation or another bundle may have been ahead of this job in the queue. */
static int check_overdue(struct job *job) {
    const struct server *server = call_of(job)->server;

    if (server->properties.unconfirmed && monotonic_usec() >= server->confirm_usec)
        return 0;
    return error_set(&job->error, ERROR_NOTHING_TO_DO, "No bundle is overdue.");
}

static void expired(struct call *call) {
    if (call->job.result < 0 && call->job.error.kind != ERROR_NOTHING_TO_DO) {
        record(call->server, LOG_ERR, "settings",
               "The unconfirmed bundle was not rolled back, and will be tried again: %s",
               error_text(&call->job.error));
        await_confirmation(call->server, monotonic_usec() + ROLLBACK_RETRY_USEC);
    }
    rolled_back(call);
}

static int on_confirm_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    static const struct step steps[] = {
        {ON_MAIN, check_overdue}, {ON_WORKER, expire}, SHOW_SETTINGS, {0}};

    return loop_check(userdata, call_start(userdata, NULL, &(struct job){steps}, expired));
}

int deployment_start(struct server *server) {
    return loop_add_timer(server, PRIORITY_UPKEEP, on_confirm_timer, &server->confirm_timer);
}

static int confirm(struct job *job) {
    return deploy_confirm(job->core->settings, &job->error);
}

static void confirmed(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "Bundle %s was confirmed.",
               call->server->properties.bundle);
    call_reply(call);
}

int method_confirm(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step steps[] = {{ON_WORKER, confirm}, SHOW_SETTINGS, {0}};

    return call_start(userdata, message, &(struct job){steps}, confirmed);
}

/* Deploy. The job's `name` is the bundle's text, and its `usec` the time to confirm it. */

struct deploy_data {
    struct deploy_options options;
    struct deploy_report report;
};

static int deploy(struct job *job) {
    struct deploy_data *data = job->data;

    step_note_present_sources(job);
    data->options.sources = job->sources;
    return deploy_bundle(job->core->settings, job->name, strlen(job->name), &data->options,
                         &data->report, &job->error);
}

static int start_confirm_timer(struct job *job) {
    if (job->usec > 0)
        await_confirmation(call_of(job)->server, monotonic_usec() + job->usec);
    return 0;
}

static void deployed(struct call *call) {
    AUTO_FREE struct deploy_data *data = call->job.data;
    const struct deploy_options *options = &data->options;
    struct server *server = call->server;

    if (data->report.changed && !options->dry_run)
        record(server, LOG_NOTICE, "settings", "Deployed bundle %s%s%s%s.", data->report.id,
               options->name[0] ? " from " : "", options->name,
               server->properties.unconfirmed ? ", to be confirmed" : "");
    if (call->job.result < 0)
        call_reply(call);
    else
        deploy_report_reply(call->message, server->board, &data->report);
    deploy_report_clear(&data->report);
    memory_release();
}

static int read_deploy(sd_bus_message *message, struct job *job, struct error *error) {
    static const struct step dry_run_steps[] = {{ON_WORKER, deploy}, {0}};
    static const struct step steps[] = {
        {ON_WORKER, deploy}, SHOW_SETTINGS, {ON_MAIN, start_confirm_timer}, {0}};
    struct deploy_options *options = &((struct deploy_data *)job->data)->options;
    int dry_run = false, clear_trim = false;
    uint32_t seconds = 0;
    struct message_option known[] = {
        {"dry_run", 'b', &dry_run},
        {"confirm_within", 'u', &seconds},
        {"clear_trim", 'b', &clear_trim},
        {"name", 's', &options->name},
        {0},
    };
    int r = message_read(message, error, "s", &job->name);

    options->name = "";
    if (r >= 0)
        r = message_read_options(message, known, error);
    options->dry_run = dry_run;
    options->clear_adjustments = clear_trim;
    options->needs_confirm = seconds > 0;
    job->usec = seconds * USEC_PER_SEC;
    job->step = dry_run ? dry_run_steps : steps;
    return r;
}

int method_deploy(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_FREE struct deploy_data *data = calloc(1, sizeof(*data));
    AUTO_ERROR struct error error = {0};
    struct job job = {.data = data};
    int r;

    if (!data)
        return -ENOMEM;
    r = read_deploy(message, &job, &error);
    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    r = call_start(userdata, message, &job, deployed);
    if (r >= 0)
        data = NULL;
    return r;
}

/* Export. The job's `number` is true for the whole unit. */

static int export(struct job *job) {
    char *text = NULL;
    int r = export_bundle(job->core->settings, job->number, &text, &job->error);

    job->data = text;
    return r;
}

static void exported(struct call *call) {
    AUTO_FREE char *text = call->job.data;
    struct writer writer;

    if (call->job.result < 0) {
        call_reply(call);
        return;
    }
    writer = writer_for_reply(call->message);
    writer_text(&writer, text);
    writer_send(&writer);
}

static const struct step export_job[] = {{ON_WORKER, export}, {0}};

int method_export(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){export_job}, exported);
}

int method_export_unit(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){export_job, .number = true}, exported);
}
