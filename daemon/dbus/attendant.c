#include "dbus/attendant.h"

#include "core/jobs.h"
#include "dbus/loop.h"
#include "dbus/message.h"

void attendant_dismiss(struct server *server) {
    server->attendant = sd_bus_track_unref(server->attendant);
}

static void abandon(struct server *server) {
    attendant_dismiss(server);
    loop_check(server, call_start_now(server, NULL, &(struct job){abandon_job}, NULL));
}

void attendant_lose(struct server *server) {
    if (server->attendant)
        abandon(server);
}

static int on_gone(sd_bus_track *track, void *userdata) {
    struct server *server = userdata;

    if (track == server->attendant)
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

int attendant_check(struct server *server, sd_bus_message *message, struct error *error) {
    CLEANUP(sd_bus_track_unrefp) sd_bus_track *track = NULL;
    int r = watch_sender(server, message, &track);

    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot watch the caller on the bus: %m");
    return 0;
}

void attendant_take(struct call *call) {
    struct server *server = call->server;

    if (call->job.result < 0)
        return;
    attendant_dismiss(server);
    /* It may have left while its call waited. */
    if (watch_sender(server, call->message, &server->attendant) < 0)
        abandon(server);
}

bool attendant_is(const struct server *server, sd_bus_message *message) {
    return sd_bus_track_contains(server->attendant, message_sender(message)) != NULL;
}
