#include "dbus/connection.h"

#include <errno.h>

#include "dbus/bench-caller.h"
#include "dbus/interfaces.h"
#include "dbus/long-list.h"
#include "dbus/loop.h"
#include "dbus/record.h"
#include "dbus/signals.h"
#include "dbus/sleep.h"

/* In a row. sd-bus cannot skip a message that it has no memory for, and fails on it for ever. */
#define FAILURES_MAX 3

static int reconnect(struct server *server, int cause);

/* One message a turn of the loop, so that a report from the display can come between any two. */
static int process(struct server *server) {
    int r = sd_bus_process(server->bus, NULL);

    if (sd_bus_is_open(server->bus) <= 0)
        return loop_check(server, -ECONNRESET);
    server->bus_failures = r < 0 ? server->bus_failures + 1 : 0;
    if (server->bus_failures == FAILURES_MAX)
        return loop_check(server, reconnect(server, r));
    if (r < 0)
        log_print(server->log, LOG_WARNING, "A D-Bus message was not handled: %s", strerror(-r));
    if (server->told.behind)
        signals_send(server, "");
    long_lists_write(server);
    return 0;
}

static int on_io(sd_event_source *source, int fd, uint32_t events, void *userdata) {
    return process(userdata);
}

static int on_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    return process(userdata);
}

static int before_waiting(sd_event_source *source, void *userdata) {
    struct server *server = userdata;
    uint64_t usec = USEC_NEVER;
    uint32_t events = EPOLLIN | (loop_backlog(server) > 0 ? EPOLLOUT : 0);

    if (sd_bus_is_open(server->bus) <= 0)
        return loop_check(server, -ECONNRESET);
    loop_check(server, order_release(&server->order));
    loop_check(server, sd_bus_get_timeout(server->bus, &usec));
    loop_set_timer(server, server->bus_timer, long_lists_due(server) ? 0 : usec);
    return loop_check(server, sd_event_source_set_io_events(source, events));
}

static int attach(struct server *server) {
    int r = sd_event_add_io(server->event, &server->bus_io, sd_bus_get_fd(server->bus), EPOLLIN,
                            on_io, server);

    if (r >= 0)
        r = sd_event_source_set_priority(server->bus_io, PRIORITY_BUS);
    if (r >= 0)
        r = sd_event_source_set_prepare(server->bus_io, before_waiting);
    if (r >= 0)
        r = loop_add_timer(server, PRIORITY_BUS, on_timer, &server->bus_timer);
    return r < 0 ? r : order_attach(&server->order, server->bus, server->event);
}

static int add_objects(struct server *server) {
    const struct {
        const char *path, *interface;
        const sd_bus_vtable *vtable;
        void *userdata;
    } objects[] = {
        {BUS_PATH, INTERFACE_DISPLAY, display_vtable, server},
        {BUS_PATH, BUS_NAME ".Adjust", adjust_vtable, server},
        {BUS_PATH, INTERFACE_SERVICE, service_vtable, server},
        {BUS_PATH, BUS_NAME ".Source", source_vtable, server},
        {BUS_PATH, BUS_NAME ".Simulator", server->hardware->backend->vtable, server},
        {"/org/freedesktop/LogControl1", "org.freedesktop.LogControl1", log_vtable, server->log},
    };
    int r = 0;

    for (size_t i = 0; r >= 0 && i < COUNT_OF(objects); i++)
        if (objects[i].vtable)
            r = sd_bus_add_object_vtable(server->bus, NULL, objects[i].path, objects[i].interface,
                                         objects[i].vtable, objects[i].userdata);
    return r;
}

static int connect_to_bus(struct server *server) {
    return server->session ? sd_bus_open_user(&server->bus) : sd_bus_open_system(&server->bus);
}

static int serve_objects(struct server *server) {
    int r = add_objects(server);

    return r < 0 ? r : attach(server);
}

static void detach(struct server *server) {
    server->bus_io = sd_event_source_disable_unref(server->bus_io);
    server->bus_timer = sd_event_source_disable_unref(server->bus_timer);
    long_lists_clear(server);
    order_clear(&server->order);
}

/* The new connection queues for the name before the old one closes, so the name always has an
 * owner. The bus sends an error for each call that the old one leaves unanswered. */
static int reconnect(struct server *server, int cause) {
    CLEANUP(sd_bus_close_unrefp) __attribute__((unused)) sd_bus *old = TAKE(server->bus);
    int r;

    record(server, LOG_WARNING, "warning",
           "A D-Bus message cannot be read (%s), so rasterd connects to the bus afresh.",
           strerror(-cause));
    server->bus_failures = 0;
    bench_caller_lost(server);
    detach(server);
    r = connect_to_bus(server);
    if (r >= 0)
        r = serve_objects(server);
    if (r >= 0)
        r = sleep_watch(server);
    return r < 0 ? r : sd_bus_request_name(server->bus, BUS_NAME, SD_BUS_NAME_QUEUE);
}

int connection_open(struct server *server, struct error *error) {
    const char *which = server->session ? "session" : "system";
    int r = connect_to_bus(server);

    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r,
                               "Cannot connect to the %s bus: %m. Is D-Bus running?", which);
    r = serve_objects(server);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot set up the D-Bus objects: %m");

    r = sd_bus_request_name(server->bus, BUS_NAME, 0);
    if (r == -EEXIST)
        return error_set(error, ERROR_BUSY,
                         "Another rasterd already has the name " BUS_NAME " on the %s bus. Stop it "
                         "first.",
                         which);
    if (r == -EACCES)
        return error_set(error, ERROR_FAILED,
                         "The %s bus's policy does not let this user own " BUS_NAME ". Install "
                         "rasterd's policy and start the service, or try --session.",
                         which);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r,
                               "Cannot take the name " BUS_NAME " on the %s bus: %m", which);
    return 0;
}

void connection_close(struct server *server) {
    bench_caller_forget(server);
    detach(server);
    /* No flush: it would wait for ever on a bus that has stopped reading. */
    sd_bus_close_unref(server->bus);
}
