#include "dbus/call.h"

#include <errno.h>

#include "dbus/message.h"

static int start(struct server *server, sd_bus_message *message, const struct job *request,
                 call_done done, void (*submit)(struct seam *, struct job *)) {
    AUTO_FREE struct call *call = malloc(sizeof(*call));
    int r = !call ? -ENOMEM : message ? order_open(&server->order, message) : 0;

    if (r < 0)
        return r;
    *call = (struct call){*request, server, sd_bus_message_ref(message), done ? done : call_reply};
    call->job.arrival = server->order.arrival;
    submit(server->seam, &TAKE(call)->job);
    return 1;
}

int call_start(struct server *server, sd_bus_message *message, const struct job *request,
               call_done done) {
    return start(server, message, request, done, seam_submit);
}

int call_start_next(struct server *server, const struct job *request) {
    return start(server, NULL, request, NULL, seam_submit_next);
}

int call_start_now(struct server *server, sd_bus_message *message, const struct job *request,
                   call_done done) {
    return start(server, message, request, done, seam_submit_now);
}

/* sd-bus dispatches no call that leaves out its interface, and this is what the policy judged. */
enum scope scope_of(sd_bus_message *message) {
    const char *interface = sd_bus_message_get_interface(message);

    return interface && strcmp(interface, INTERFACE_SERVICE) == 0 ? SCOPE_SERVICE : SCOPE_VIEWER;
}

int reply_at_once(struct server *server, sd_bus_message *message, int result,
                  const struct error *error) {
    if (result < 0) {
        log_print(server->log, LOG_DEBUG, "%s from %s failed: %s",
                  sd_bus_message_get_member(message), message_sender(message), error_text(error));
        return message_reply_error(message, error);
    }
    log_print(server->log, LOG_DEBUG, "%s from %s succeeded.", sd_bus_message_get_member(message),
              message_sender(message));
    return sd_bus_reply_method_return(message, NULL);
}

void call_reply(struct call *call) {
    if (call->message)
        reply_at_once(call->server, call->message, call->job.result, &call->job.error);
}

void call_end(struct call *call) {
    call->done(call);
    order_close(&call->server->order, call->message);
    sd_bus_message_unref(call->message);
    job_clear(&call->job);
    free(call);
}
