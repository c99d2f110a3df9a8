#include "sender.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "source.h"

#define NOTICE_MSEC 2000
#define ERROR_MSEC 6000

/* Steps travel as differences. A code meant for one format, B+ above all, must not land on the
 * next one when the source changes under a held key. */
struct request {
    struct request *next;
    struct sender *sender;
    enum command command; /* COMMAND_NONE for a step */
    rasterd_value *control;
    int wanted, unsent;
    unsigned source; /* model->sources when the step was made */
};

static void notify(struct sender *sender, const char *text, bool is_error) {
    snprintf(sender->notice.text, sizeof(sender->notice.text), "%s", text);
    sender->notice.is_error = is_error;
    sender->notice.until_msec = now_msec() + (is_error ? ERROR_MSEC : NOTICE_MSEC);
    sender->failures += is_error;
    sender->model->changes++;
}

static struct request *request_new(struct sender *sender, enum command command) {
    struct request *request = malloc(sizeof(*request));

    if (!request) {
        notify(sender, strerror(ENOMEM), true);
        return NULL;
    }
    *request = (struct request){sender->requests, sender, command};
    return sender->requests = request;
}

static void request_free(struct request *request) {
    struct request **link = &request->sender->requests;

    while (*link != request)
        link = &(*link)->next;
    *link = request->next;
    request->sender->model->changes++;
    rasterd_value_unref(request->control);
    free(request);
}

static void check_started(struct request *request, int r) {
    const rasterd_error *error = rasterd_client_error(request->sender->model->client);

    if (r >= 0)
        return;
    notify(request->sender, error ? rasterd_error_text(error) : strerror(-r), true);
    request_free(request);
}

static const char *name_of(const rasterd_value *control) {
    return rasterd_dict_string(control, "name");
}

static struct request *find_step(const struct sender *sender, const rasterd_value *control) {
    for (struct request *request = sender->requests; request; request = request->next)
        if (request->control && equal(name_of(request->control), name_of(control)))
            return request;
    return NULL;
}

static bool is_current(const struct request *request) {
    return request->source == request->sender->model->sources;
}

static int send_unsent(struct request *request, rasterd_reply_fn callback) {
    int delta = request->unsent;

    request->unsent = 0;
    return rasterd_step_control_async(request->sender->model->client,
                                      control_is_service(request->control) ? RASTERD_LEVEL_SERVICE
                                                                           : RASTERD_LEVEL_ADJUST,
                                      name_of(request->control), delta, callback, request);
}

static void on_stepped(rasterd_client *client, const rasterd_error *error,
                       const rasterd_value *code, void *userdata) {
    struct request *request = userdata;

    if (error)
        notify(request->sender, rasterd_error_text(error), true);
    else
        model_note_code(request->sender->model, name_of(request->control),
                        (int)rasterd_value_int(code));

    if (!error && request->unsent != 0 && is_current(request))
        check_started(request, send_unsent(request, on_stepped));
    else
        request_free(request);
}

int sender_code(const struct sender *sender, const rasterd_value *control) {
    const struct request *request = find_step(sender, control);

    return request && is_current(request) ? request->wanted : model_code(sender->model, control);
}

bool sender_is_stepping(const struct sender *sender) {
    for (const struct request *request = sender->requests; request; request = request->next)
        if (request->control)
            return true;
    return false;
}

void sender_step(struct sender *sender, const rasterd_value *control, int delta) {
    struct request *request = find_step(sender, control);
    int from = sender_code(sender, control), to = from + delta;

    if (to < rasterd_dict_int(control, "min") || to > rasterd_dict_int(control, "max"))
        return;
    sender->model->changes++;
    if (request) {
        if (is_current(request)) {
            request->wanted = to;
            request->unsent += delta;
        }
        return;
    }

    request = request_new(sender, COMMAND_NONE);
    if (!request)
        return;
    request->control = rasterd_value_ref(control);
    request->source = sender->model->sources;
    request->wanted = to;
    request->unsent = delta;
    check_started(request, send_unsent(request, on_stepped));
}

static void on_done(rasterd_client *client, const rasterd_error *error, const rasterd_value *result,
                    void *userdata) {
    static const char *const done[COMMAND_PLUG + 1] = {
        [COMMAND_SAVE] = "Saved",
        [COMMAND_REVERT] = "Unsaved changes dropped",
        [COMMAND_RESET] = "Back at the profile's values",
        [COMMAND_RESET_ALL] = "Back at the profile's values",
        [COMMAND_CLEAR_FAULT] = "Fault cleared",
    };
    struct request *request = userdata;

    if (error)
        notify(request->sender, rasterd_error_text(error), true);
    else if (done[request->command])
        notify(request->sender, done[request->command], false);
    model_relist_soon(request->sender->model);
    request_free(request);
}

static int plug(rasterd_client *client, const struct source *source, struct request *request) {
    if (source->h_hz == 0)
        return rasterd_sim_unplug_async(client, "", on_done, request);
    return rasterd_sim_plug_async(client, "", source->h_hz, source->v_hz, NULL, on_done, request);
}

static int start(struct request *request, const char *argument) {
    const struct model *model = request->sender->model;
    rasterd_client *client = model->client;
    /* Save and Revert cover all that this user can have changed. */
    enum rasterd_level widest = model->may_service ? RASTERD_LEVEL_SERVICE : RASTERD_LEVEL_ADJUST;

    switch (request->command) {
    case COMMAND_SAVE:
        return rasterd_save_async(client, widest, on_done, request);
    case COMMAND_REVERT:
        return rasterd_revert_async(client, widest, on_done, request);
    case COMMAND_RESET:
        return rasterd_reset_async(client, RASTERD_LEVEL_ADJUST, on_done, request);
    case COMMAND_RESET_ALL:
        return rasterd_reset_async(client, RASTERD_LEVEL_SERVICE, on_done, request);
    case COMMAND_CLEAR_FAULT:
        return rasterd_clear_fault_async(client, on_done, request);
    case COMMAND_SELECT_INPUT:
        return rasterd_select_input_async(client, argument, on_done, request);
    case COMMAND_SELECT_PROFILE:
        return rasterd_select_profile_async(client, argument, on_done, request);
    case COMMAND_PLUG:
        return plug(client, source_for_key(argument[0]), request);
    default:
        return -EINVAL;
    }
}

/* A command must not overtake the steps made before it: Save would miss them. */
static void flush_steps(struct sender *sender) {
    for (struct request *request = sender->requests; request; request = request->next)
        if (request->unsent != 0 && is_current(request) && send_unsent(request, NULL) < 0)
            notify(sender, "The last steps could not be sent.", true);
}

void sender_command(struct sender *sender, enum command command, const char *argument) {
    struct request *request;

    flush_steps(sender);
    request = request_new(sender, command);
    if (request)
        check_started(request, start(request, argument));
}

void sender_init(struct sender *sender, struct model *model) {
    *sender = (struct sender){.model = model, .notice.until_msec = NEVER};
}

void sender_release(struct sender *sender) {
    while (sender->requests)
        request_free(sender->requests);
}

void sender_update(struct sender *sender) {
    if (now_msec() < sender->notice.until_msec)
        return;
    sender->notice = (struct notice){.until_msec = NEVER};
    sender->model->changes++;
}
