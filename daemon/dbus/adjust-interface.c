/* io.rasterd1.Adjust, and the methods that Service shares with it. */
#include <errno.h>

#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/message.h"

int method_set_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    struct job job = {set_controls_job, .scope = scope_of(message)};
    AUTO_ERROR struct error error = {0};
    int r = message_read_values(message, server->board, &job.changes, &error);

    return r < 0 ? reply_at_once(server, message, r, &error)
                 : call_start(server, message, &job, NULL);
}

static void reply_with_code(struct call *call) {
    if (call->job.result < 0)
        call_reply(call);
    else
        sd_bus_reply_method_return(call->message, "i", call->job.number);
}

int method_step_control(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    struct job job = {step_control_job, .scope = scope_of(message)};
    AUTO_ERROR struct error error = {0};
    int r = message_read_name(message, &job.name, &error);

    if (r >= 0)
        r = message_read(message, &error, "i", &job.number);
    if (r >= 0)
        r = job.id = board_find_control(server->board, job.name, &error);
    return r < 0 ? reply_at_once(server, message, r, &error)
                 : call_start(server, message, &job, reply_with_code);
}

static int start_in_scope(struct server *server, sd_bus_message *message,
                          const struct step *steps) {
    return call_start(server, message, &(struct job){steps, .scope = scope_of(message)}, NULL);
}

int method_save(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start_in_scope(userdata, message, save_job);
}

static void reply_with_places(struct call *call) {
    AUTO_FREE struct save_report *report = call->job.data;

    if (call->job.result < 0) {
        call_reply(call);
        return;
    }

    struct writer writer = writer_for_reply(call->message);

    writer_open(&writer, 'a', "a{sv}");
    for (size_t i = 0; i < report->count; i++) {
        writer_open(&writer, 'a', "{sv}");
        writer_text_entry(&writer, "source", report->places[i].name.text);
        writer_entry(&writer, "layer", "s", report->places[i].offsets ? "offsets" : "calibration");
        writer_close(&writer);
    }
    writer_close(&writer);
    writer_send(&writer);
}

int method_save_with_report(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct job job = {save_job, .scope = scope_of(message),
                      .data = calloc(1, sizeof(struct save_report))};
    int r = job.data ? call_start(userdata, message, &job, reply_with_places) : -ENOMEM;

    if (r < 0)
        free(job.data);
    return r;
}

int method_revert(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start_in_scope(userdata, message, revert_job);
}

int method_reset(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start_in_scope(userdata, message, reset_job);
}

int method_check_access(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return sd_bus_reply_method_return(message, NULL);
}

static int start_with_name(struct server *server, sd_bus_message *message,
                           const struct step *steps) {
    AUTO_ERROR struct error error = {0};
    struct job job = {steps, .scope = scope_of(message)};
    int r = message_read_name(message, &job.name, &error);

    return r < 0 ? reply_at_once(server, message, r, &error)
                 : call_start(server, message, &job, NULL);
}

int method_select_input(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start_with_name(userdata, message, select_input_job);
}

int method_select_profile(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start_with_name(userdata, message, select_profile_job);
}

int method_set_standby(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {set_standby_job};
    int r = message_read(message, &error, "b", &job.number);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    return (job.number ? call_start_now : call_start)(userdata, message, &job, NULL);
}

int method_degauss(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){degauss_job}, NULL);
}
