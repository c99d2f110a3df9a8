/*
 * The D-Bus connection. It is not left to sd_bus_attach_event(), which goes on reading calls while
 * their replies pile up: a client that never reads could then fill our memory. Here, no call is
 * waited for until the bus has taken what was already written.
 */
#include <errno.h>
#include <string.h>

#include "service/context.h"

/* Messages that may wait to be written before calls are refused and news is held back. */
#define BACKLOG_MAX 32

static uint64_t backlog(const struct service *service) {
    uint64_t count = 0;

    sd_bus_get_n_queued_write(service->bus, &count);
    return count;
}

bool connection_congested(const struct service *service) {
    return backlog(service) >= BACKLOG_MAX;
}

/* sd-bus reads a call whenever it could write only part of a large reply. Answering each of those
 * with another large one would never let the backlog shrink. */
static int refuse_when_congested(sd_bus_message *message, void *userdata, sd_bus_error *ret_error) {
    if (!connection_congested(userdata) || sd_bus_message_is_method_call(message, NULL, NULL) <= 0)
        return 0;
    return sd_bus_error_set_const(ret_error, SD_BUS_ERROR_LIMITS_EXCEEDED,
                                  "Too many replies are waiting for the bus. Try again.");
}

/* One message a turn of the loop, so that the display's timer can come between any two. */
static int process(struct service *service) {
    int r = sd_bus_process(service->bus, NULL);

    if (sd_bus_is_open(service->bus) <= 0)
        return service_fail(service, -ECONNRESET);
    if (r < 0)
        log_print(service->log, LOG_WARNING, "A D-Bus message was not handled: %s", strerror(-r));
    if (service->announced.behind)
        service_update(service, NULL);
    return 0;
}

static int on_io(sd_event_source *source, int fd, uint32_t events, void *userdata) {
    return process(userdata);
}

static int on_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    return process(userdata);
}

static int before_waiting(sd_event_source *source, void *userdata) {
    struct service *service = userdata;
    bool writing = backlog(service) > 0;
    uint64_t usec = USEC_NEVER;
    int r = 0;

    if (sd_bus_is_open(service->bus) <= 0)
        return service_fail(service, -ECONNRESET);
    if (!writing)
        r = sd_bus_get_timeout(service->bus, &usec);
    if (r >= 0)
        r = service_set_timer(service->bus_timer, usec);
    if (r >= 0)
        r = sd_event_source_set_io_events(source, writing ? EPOLLOUT : EPOLLIN);
    return r < 0 ? service_fail(service, r) : 0;
}

static int attach(struct service *service) {
    int r = sd_event_add_io(service->event, &service->bus_io, sd_bus_get_fd(service->bus), EPOLLIN,
                            on_io, service);

    if (r >= 0)
        r = sd_event_source_set_priority(service->bus_io, PRIORITY_BUS);
    if (r >= 0)
        r = sd_event_source_set_prepare(service->bus_io, before_waiting);
    if (r >= 0)
        r = service_add_timer(service, PRIORITY_BUS, on_timer, &service->bus_timer);
    return r < 0 ? r : sd_bus_add_filter(service->bus, NULL, refuse_when_congested, service);
}

static int add_objects(struct service *service) {
    const struct {
        const char *path, *interface;
        const sd_bus_vtable *vtable;
        void *userdata;
    } objects[] = {
        {BUS_PATH, INTERFACE_DISPLAY, display_vtable, service},
        {BUS_PATH, BUS_NAME ".Adjust", adjust_vtable, service},
        {BUS_PATH, INTERFACE_SERVICE, service_vtable, service},
        {BUS_PATH, BUS_NAME ".Simulator", service->sim ? simulator_vtable : NULL, service},
        {"/org/freedesktop/LogControl1", "org.freedesktop.LogControl1", log_vtable, service->log},
    };
    int r = 0;

    for (size_t i = 0; r >= 0 && i < COUNT_OF(objects); i++)
        if (objects[i].vtable)
            r = sd_bus_add_object_vtable(service->bus, NULL, objects[i].path, objects[i].interface,
                                         objects[i].vtable, objects[i].userdata);
    return r;
}

int connection_open(struct service *service, bool session, struct error *error) {
    const char *which = session ? "session" : "system";
    int r = session ? sd_bus_open_user(&service->bus) : sd_bus_open_system(&service->bus);

    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r,
                               "Cannot connect to the %s bus: %m. Is D-Bus running?", which);
    r = add_objects(service);
    if (r >= 0)
        r = attach(service);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot set up the D-Bus objects: %m");

    r = sd_bus_request_name(service->bus, BUS_NAME, 0);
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

void connection_close(struct service *service) {
    sd_event_source_unref(service->bus_io);
    sd_event_source_unref(service->bus_timer);
    sd_bus_track_unref(service->calibrator);
    /* No flush: it would wait for ever on a bus that has stopped reading. */
    sd_bus_close_unref(service->bus);
}
