#include "connection.h"

#include <assert.h>
#include <string.h>
#include <time.h>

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

uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}
