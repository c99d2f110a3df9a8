/* The methods that look after what is saved, for any source. */
#include "settings/manage.h"
#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/message.h"
#include "dbus/record.h"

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

static void sealed(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "This unit is %s.",
               call->job.number ? "sealed" : "not sealed");
    call_reply(call);
}

int method_set_sealed(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {seal_job};
    int r = message_read(message, &error, "b", &job.number);

    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start(userdata, message, &job, sealed);
}
