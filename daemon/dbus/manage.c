/* The methods that look after what is saved, for any source. */
#include "settings/manage.h"
#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/message.h"
#include "dbus/record.h"
#include "dbus/writer.h"

/* Leaves the list in `data`, and its length in `number`. */
static int list_adjustments(struct job *job) {
    struct listed_source *list = NULL;
    size_t count = 0;
    int r = settings_list_adjustments(job->core->settings, &list, &count, &job->error);

    job->data = list;
    job->number = (int)count;
    return r;
}

static void write_values_entry(struct writer *writer, const struct board *board, const char *key,
                               const struct values *values) {
    writer_open_entry(writer, key, "a{si}");
    writer_values(writer, board, values);
    writer_close_entry(writer);
}

static void write_saved(struct writer *writer, const struct board *board,
                        const struct listed_source *listed) {
    writer_open_entry(writer, "saved", "a{si}");
    writer_open(writer, 'a', "{si}");
    FOREACH_CONTROL(id, board)
        if (listed->saved.code[id] != VALUE_UNSET)
            writer_append(writer, "{si}", board_control(board, id)->name, listed->saved.code[id]);
    for (const struct foreign *const *value = listed->foreign; *value; value++)
        writer_append(writer, "{si}", (*value)->name, (*value)->code);
    writer_close(writer);
    writer_close_entry(writer);
}

static void write_source(struct writer *writer, const struct board *board,
                         const struct listed_source *listed) {
    const struct source_name *name = &listed->name;
    struct values shown = listed->shown;

    FOREACH_CONTROL(id, board)
        if (listed->saved.code[id] == VALUE_UNSET && listed->unsaved.code[id] == VALUE_UNSET)
            shown.code[id] = VALUE_UNSET;

    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "source", name->text);
    writer_text_entry(writer, "format", name->source.format.name);
    writer_entry(writer, "input", "s", input_names[name->source.input]);
    writer_entry(writer, "h_polarity", "s", polarity_names[name->source.h_polarity]);
    writer_entry(writer, "v_polarity", "s", polarity_names[name->source.v_polarity]);
    writer_entry(writer, "color_system", "s", color_system_names[name->source.color_system]);
    writer_entry(writer, "scan", "s", scan_names[name->source.scan]);
    writer_entry(writer, "decoder", "b", name->channel == CHANNEL_DECODER);
    writer_text_entry(writer, "profile", name->profile);
    writer_entry(writer, "selected", "b", name->selected);
    writer_entry(writer, "unit_wide", "b", listed->unit_wide);
    write_saved(writer, board, listed);
    write_values_entry(writer, board, "unsaved", &listed->unsaved);
    write_values_entry(writer, board, "shown", &shown);
    writer_entry(writer, "reached", "b", !listed->unreached);
    writer_entry(writer, "reason", "s", listed->unreached ? listed->unreached : "");
    writer_close(writer);
}

static void listed(struct call *call) {
    AUTO_FREE struct listed_source *list = call->job.data;
    struct writer writer;

    if (call->job.result < 0) {
        call_reply(call);
        return;
    }
    writer = writer_for_reply(call->message);
    writer_open(&writer, 'a', "a{sv}");
    for (int i = 0; i < call->job.number; i++)
        write_source(&writer, call->server->board, &list[i]);
    writer_close(&writer);
    writer_send(&writer);
}

int method_list_adjustments(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step steps[] = {{ON_WORKER, list_adjustments}, {0}};

    return call_start(userdata, message, &(struct job){steps}, listed);
}

/* An empty name is most often a script's unset variable, so it stands for nothing. */
static int read_name(sd_bus_message *message, const char **ret, struct error *error) {
    int r = message_read_name(message, ret, error);

    if (r >= 0 && !**ret)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "A name is empty. The present source is called \"current\".");
    return r;
}

static int read_two_names(sd_bus_message *message, struct job *job, struct error *error) {
    int r = read_name(message, &job->name, error);

    return r < 0 ? r : read_name(message, &job->second_name, error);
}

static void copied(struct call *call) {
    const struct job *job = &call->job;

    if (job->result >= 0)
        record(call->server, LOG_NOTICE, "settings", "The geometry%s of %s was copied to %s.",
               job->number ? " and B+" : "", job->name, job->second_name);
    call_reply(call);
}

int method_copy(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct job job = {copy_job, .scope = scope_of(message)};
    struct message_option known[] = {{"b_plus", 'b', &job.number}, {0}};
    AUTO_ERROR struct error error = {0};
    int r = read_two_names(message, &job, &error);

    if (r >= 0)
        r = message_read_options(message, known, &error);
    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start(userdata, message, &job, copied);
}

static void undone(struct call *call) {
    if (call->job.result < 0) {
        call_reply(call);
        return;
    }
    record(call->server, LOG_NOTICE, "settings", "The last %s was undone.", call->job.name);
    sd_bus_reply_method_return(call->message, "s", call->job.name);
}

int method_undo(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){undo_job, .scope = scope_of(message)},
                      undone);
}

static void forgotten(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "What was stored for %s was forgotten.",
               call->job.name);
    call_reply(call);
}

int method_forget(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {forget_job};
    int r = read_name(message, &job.name, &error);

    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start(userdata, message, &job, forgotten);
}

static void named(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "The format %s was named %s.", call->job.name,
               call->job.second_name);
    call_reply(call);
}

int method_name_format(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {name_format_job};
    int r = read_two_names(message, &job, &error);

    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start(userdata, message, &job, named);
}

static void was_reset(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "This unit had a factory reset.");
    call_reply(call);
}

int method_factory_reset(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){factory_reset_job}, was_reset);
}
