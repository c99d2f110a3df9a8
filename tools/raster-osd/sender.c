#include "sender.h"

#include <errno.h>
#include <stdlib.h>

#define NOTICE_MSEC 2000
#define ERROR_MSEC 6000

/* Steps travel as differences. A code meant for one format, B+ above all, must not land on the
 * next one when the source changes under a held key. */
struct request {
    struct call call;
    struct request *next; /* an older one */
    struct sender *sender;
    enum command command; /* COMMAND_NONE for a step */
    char control[NAME_SIZE];
    bool is_service;
    int wanted, unsent;
    unsigned source; /* model->sources when the step was made */
};

static void notify(struct sender *sender, const char *text, bool is_error) {
    COPY_TEXT(sender->notice.text, text);
    sender->notice.is_error = is_error;
    sender->notice.until_msec = now_msec() + (is_error ? ERROR_MSEC : NOTICE_MSEC);
    sender->failures += is_error;
    sender->model->changes++;
}

static struct request *request_add(struct sender *sender, struct request like) {
    struct request *request = malloc(sizeof(*request));

    if (!request) {
        notify(sender, strerror(ENOMEM), true);
        return NULL;
    }
    *request = like;
    request->next = sender->requests;
    request->sender = sender;
    return sender->requests = request;
}

static void request_free(struct request *request) {
    struct request **link = &request->sender->requests;

    while (*link != request)
        link = &(*link)->next;
    *link = request->next;
    request->sender->model->changes++;
    free(request);
}

static struct request *find_step(const struct sender *sender, const struct control *control) {
    for (struct request *request = sender->requests; request; request = request->next)
        if (request->command == COMMAND_NONE && equal(request->control, control->name))
            return request;
    return NULL;
}

static bool is_current(const struct request *request) {
    return request->source == request->sender->model->sources;
}

static void send_unsent(struct request *request) {
    int delta = request->unsent;

    request->unsent = 0;
    link_step(request->sender->link, request->control, request->is_service, delta, &request->call);
}

static void on_stepped(struct call *call) {
    struct request *request = CONTAINER_OF(call, struct request, call);

    if (call->error)
        notify(request->sender, call->error, true);
    else
        model_note_code(request->sender->model, request->control, call->code);

    if (!call->error && request->unsent != 0 && is_current(request))
        send_unsent(request);
    else
        request_free(request);
}

int sender_code(const struct sender *sender, const struct control *control) {
    const struct request *request = find_step(sender, control);

    return request && is_current(request) ? request->wanted : control->code;
}

bool sender_is_stepping(const struct sender *sender) {
    for (const struct request *request = sender->requests; request; request = request->next)
        if (request->command == COMMAND_NONE)
            return true;
    return false;
}

void sender_step(struct sender *sender, const struct control *control, int delta) {
    struct request *request = find_step(sender, control);
    int64_t from = sender_code(sender, control);
    int to = (int)CLAMP(from + delta, rasterd_control_get_min(control->listed),
                        rasterd_control_get_max(control->listed));

    if ((to - from) * delta <= 0)
        return;
    delta = (int)(to - from);
    sender->model->changes++;
    if (request) {
        if (is_current(request)) {
            request->wanted = to;
            request->unsent += delta;
        }
        return;
    }

    request = request_add(sender, (struct request){.call.done = on_stepped,
                                                   .is_service = control->is_service,
                                                   .wanted = to,
                                                   .unsent = delta,
                                                   .source = sender->model->sources});
    if (!request)
        return;
    COPY_TEXT(request->control, control->name);
    send_unsent(request);
}

static void on_done(struct call *call) {
    static const char *const done[COMMANDS] = {
        [COMMAND_SAVE] = "Saved",      [COMMAND_REVERT] = "Unsaved changes dropped",
        [COMMAND_UNDO] = "Undone",     [COMMAND_RESET] = "Reset",
        [COMMAND_RESET_ALL] = "Reset", [COMMAND_CLEAR_FAULT] = "Fault cleared",
    };
    struct request *request = CONTAINER_OF(call, struct request, call);

    if (call->needless && request->command == COMMAND_UNDO)
        notify(request->sender, "There is nothing to undo", false);
    else if (call->error)
        notify(request->sender, call->error, true);
    else if (done[request->command])
        notify(request->sender, done[request->command], false);
    link_relist_soon(request->sender->link);
    request_free(request);
}

/* A command must not overtake the steps made before it: Save would miss them. */
static void flush_steps(struct sender *sender) {
    for (struct request *request = sender->requests; request; request = request->next) {
        struct request *rest;

        if (request->unsent == 0 || !is_current(request))
            continue;
        rest = request_add(sender, *request);
        request->unsent = 0;
        if (rest)
            send_unsent(rest);
    }
}

void sender_command(struct sender *sender, enum command command, const char *argument) {
    struct request *request;

    flush_steps(sender);
    request = request_add(sender, (struct request){.call.done = on_done, .command = command});
    if (request)
        link_command(sender->link, command, argument, &request->call);
}

void sender_init(struct sender *sender, struct link *link) {
    *sender = (struct sender){link, link->model, .notice.until_msec = NEVER};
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
