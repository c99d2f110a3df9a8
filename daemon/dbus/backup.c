/* Backup and Restore. */
#include <errno.h>

#include "backup/restore.h"
#include "core/panel.h"
#include "dbus/call.h"
#include "dbus/deploy-report.h"
#include "dbus/message.h"
#include "dbus/record.h"
#include "util/memory.h"

/* Backup. The job's `number` is true for the one that the last restore made. */

struct backup_data {
    struct bytes text;
    struct diagnostics warnings;
};

static int back_up(struct job *job) {
    struct backup_data *data = job->data;

    if (job->number)
        return restore_undo_text(&job->core->unit, &data->text, &job->error);
    return backup_make(&job->core->unit, &data->text, &data->warnings, &job->error);
}

static void reply_with_backup(sd_bus_message *message, const struct backup_data *data) {
    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "text", "s", data->text.data);
    writer_open_entry(&writer, "warnings", "as");
    writer_open(&writer, 'a', "s");
    ARRAY_FOREACH(line, &data->warnings.lines)
        writer_text(&writer, *line);
    writer_close(&writer);
    writer_close_entry(&writer);
    writer_close(&writer);
    writer_send(&writer);
}

static void backed_up(struct call *call) {
    AUTO_FREE struct backup_data *data = call->job.data;

    if (call->job.result < 0)
        call_reply(call);
    else
        reply_with_backup(call->message, data);
    bytes_clear(&data->text);
    diagnostics_clear(&data->warnings);
    memory_release();
}

/* Frees the job's data unless the job starts. */
static int start(struct server *server, sd_bus_message *message, const struct job *job,
                 call_done done) {
    int r = job->data ? call_start(server, message, job, done) : -ENOMEM;

    if (r < 0)
        free(job->data);
    return r;
}

int method_backup(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step steps[] = {{ON_WORKER, back_up}, {0}};
    AUTO_ERROR struct error error = {0};
    struct job job = {steps};
    struct message_option known[] = {{"before_restore", 'b', &job.number}, {0}};
    int r = message_read_options(message, known, &error);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    job.data = calloc(1, sizeof(struct backup_data));
    return start(userdata, message, &job, backed_up);
}

/* Restore. The job's `name` is the backup's text. */

struct restore_data {
    struct restore_options options;
    struct restore_report report;
};

/* Bench work holds values that a restore would change under it. */
static int prepare(struct job *job) {
    const struct restore_data *data = job->data;

    if (job->status.activity != ACTIVITY_NONE && !data->options.dry_run)
        return status_refusal(&job->status, &job->error);
    return step_note_present_sources(job);
}

static int restore(struct job *job) {
    struct restore_data *data = job->data;

    data->options.sources = job->sources;
    return restore_run(&job->core->unit, job->name, strlen(job->name), &data->options,
                       &data->report, &job->error);
}

/* The caller has another working folder. */
static void write_path(struct writer *writer, const char *path) {
    AUTO_FREE char *folder = *path == '/' ? NULL : getcwd(NULL, 0);
    AUTO_FREE char *whole = folder ? path_join(folder, path) : NULL;

    writer_text(writer, whole ? whole : path);
}

static void reply_with_report(const struct call *call, struct restore_report *report) {
    const struct core *core = &call->server->core;
    struct writer writer = writer_for_reply(call->message);

    writer_open(&writer, 'a', "{sv}");
    deploy_report_write(&writer, report->needs_restart ? &report->board : core->board,
                        &report->deploy);
    writer_entry(&writer, "needs_restart", "b", report->needs_restart);
    writer_open_entry(&writer, "board_file", "s");
    if (report->replaces_board)
        write_path(&writer, core->unit.board_path);
    else
        writer_text(&writer, "");
    writer_close_entry(&writer);

    /* A daemon with no state folder is a simulation, which must not change the machine's files. */
    writer_open_entry(&writer, "site_folders", "as");
    writer_open(&writer, 'a', "s");
    for (size_t i = 0; core->state_dir && i < core->unit.site.count; i++)
        write_path(&writer, core->unit.site.items[i]);
    writer_close(&writer);
    writer_close_entry(&writer);
    writer_close(&writer);
    writer_send(&writer);
}

static void restored(struct call *call) {
    AUTO_FREE struct restore_data *data = call->job.data;
    const char *name = data->options.name;

    if (call->job.result >= 0 && data->report.deploy.changed && !data->options.dry_run)
        record(call->server, LOG_NOTICE, "settings", "%s a backup%s%s.",
               data->report.needs_restart ? "The next start will restore" : "Restored",
               *name ? " from " : "", name);
    if (call->job.result < 0)
        call_reply(call);
    else
        reply_with_report(call, &data->report);
    restore_report_clear(&data->report);
    memory_release();
}

static int read_restore_options(sd_bus_message *message, struct restore_options *ret,
                                struct error *error) {
    int dry_run = false, replace = false, keep = false;
    struct message_option known[] = {
        {"dry_run", 'b', &dry_run},
        {"replace_board", 'b', &replace},
        {"keep_board", 'b', &keep},
        {"name", 's', &ret->name},
        {0},
    };
    int r = message_read_options(message, known, error);

    if (r >= 0 && replace && keep)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "The board file cannot be both replaced and kept.");
    ret->dry_run = dry_run;
    ret->board = replace ? BOARD_REPLACE : keep ? BOARD_KEEP : BOARD_REFUSE;
    return r;
}

int method_restore(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step dry_run_steps[] = {{ON_MAIN, prepare}, {ON_WORKER, restore}, {0}};
    static const struct step steps[] = {{ON_MAIN, prepare},
                                        {ON_WORKER, restore},
                                        SHOW_SETTINGS,
                                        {ON_DISPLAY, step_restore_input},
                                        {0}};
    AUTO_ERROR struct error error = {0};
    struct restore_options options = {""};
    struct restore_data *data;
    const char *text;
    int r = message_read(message, &error, "s", &text);

    if (r < 0 || (r = read_restore_options(message, &options, &error)) < 0)
        return reply_at_once(userdata, message, r, &error);
    if ((data = calloc(1, sizeof(*data))))
        data->options = options;
    return start(userdata, message,
                 &(struct job){options.dry_run ? dry_run_steps : steps, .name = text, .data = data},
                 restored);
}
