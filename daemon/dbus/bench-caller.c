#include "dbus/bench-caller.h"

#include "core/jobs.h"
#include "dbus/loop.h"
#include "dbus/message.h"

void bench_caller_forget(struct server *server) {
    server->bench_caller = sd_bus_track_unref(server->bench_caller);
}

static void abandon(struct server *server) {
    bench_caller_forget(server);
    loop_check(server, call_start_now(server, NULL, &(struct job){abandon_job}, NULL));
}

void bench_caller_lost(struct server *server) {
    if (server->bench_caller)
        abandon(server);
}

static int on_gone(sd_bus_track *track, void *userdata) {
    struct server *server = userdata;

    if (track == server->bench_caller)
        abandon(server);
    return 1;
}

static int watch_sender(struct server *server, sd_bus_message *message, sd_bus_track **ret) {
    CLEANUP(sd_bus_track_unrefp) sd_bus_track *track = NULL;
    int r = sd_bus_track_new(server->bus, &track, on_gone, server);

    /* This fails for a caller that has already left. */
    if (r >= 0)
        r = sd_bus_track_add_sender(track, message);
    if (r >= 0)
        *ret = TAKE(track);
    return r;
}

int bench_caller_check(struct server *server, sd_bus_message *message, struct error *error) {
    CLEANUP(sd_bus_track_unrefp) sd_bus_track *track = NULL;
    int r = watch_sender(server, message, &track);

    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot watch the caller on the bus: %m");
    return 0;
}

void bench_caller_watch(struct call *call) {
    struct server *server = call->server;

    if (call->job.result < 0)
        return;
    bench_caller_forget(server);
    /* It may have left while its call waited. */
    if (watch_sender(server, call->message, &server->bench_caller) < 0)
        abandon(server);
}

bool bench_caller_is(const struct server *server, sd_bus_message *message) {
    return sd_bus_track_contains(server->bench_caller, message_sender(message)) != NULL;
}
