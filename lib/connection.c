#include "connection.h"

#include <assert.h>
#include <string.h>

int connection_open(struct connection *connection, rasterd_error *error) {
    bool session = connection->flags & RASTERD_CLIENT_SESSION;
    int r;

    assert(!connection->bus);
    r = session ? sd_bus_open_user(&connection->bus) : sd_bus_open_system(&connection->bus);
    if (r < 0)
        return failure_set(error, -ENOTCONN, RASTERD_ERROR_NO_BUS, "Cannot reach the %s bus: %s.",
                           session ? "session" : "system",
                           r == -ENOMEDIUM ? "DBUS_SESSION_BUS_ADDRESS is not set" : strerror(-r));
    return 0;
}

void connection_close(struct connection *connection) {
    struct job *job;

    while ((job = connection->queues.sent.first)) {
        failure_set(&job->error, -ETIMEDOUT, RASTERD_ERROR_NO_REPLY,
                    "rasterd did not reply (the connection to the bus was lost).");
        job_finish(job);
    }
    connection->bus = sd_bus_close_unref(connection->bus);
}

int connection_call(struct connection *connection, sd_bus_message *message,
                    sd_bus_message_handler_t on_reply, void *userdata, sd_bus_slot **ret_slot,
                    uint64_t *ret_deadline_usec) {
    *ret_deadline_usec = monotonic_usec() + connection->call_timeout_usec;
    return sd_bus_call_async(connection->bus, ret_slot, message, on_reply, userdata, USEC_NEVER);
}

uint64_t connection_deadline_usec(const struct connection *connection) {
    uint64_t deadline_usec = USEC_NEVER;

    for (const struct job *job = connection->queues.sent.first; job; job = job->next)
        deadline_usec = MIN(deadline_usec, job->deadline_usec);
    return deadline_usec;
}

void connection_end_overdue(struct connection *connection) {
    uint64_t now_usec = monotonic_usec();

    for (struct job *job = connection->queues.sent.first, *next; job; job = next) {
        next = job->next;
        if (job->deadline_usec > now_usec)
            continue;
        failure_set(&job->error, -ETIMEDOUT, RASTERD_ERROR_NO_REPLY,
                    "rasterd did not reply in time%s.",
                    sd_bus_is_ready(connection->bus) > 0 ? "" : " (the bus does not answer)");
        job_finish(job);
    }
}
