/* The connection, and its place in the caller's event loop. */
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <time.h>

#include "internal.h"

#define KNOWN_FLAGS (RASTERD_CLIENT_SESSION | RASTERD_CLIENT_NO_START)
#define DEFAULT_CALL_TIMEOUT_USEC (25 * USEC_PER_SEC)

/* A flood of signals must not keep a menu from drawing. */
#define MESSAGES_PER_PUMP 256

uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

int rasterd_client_new(unsigned flags, rasterd_client **ret) {
    rasterd_client *client;

    if (!ret || (flags & ~KNOWN_FLAGS))
        return -EINVAL;
    client = calloc(1, sizeof(*client));
    if (!client)
        return -ENOMEM;
    client->flags = flags;
    client->call_timeout_usec = DEFAULT_CALL_TIMEOUT_USEC;
    *ret = client;
    return 0;
}

void rasterd_client_free(rasterd_client *client) {
    if (!client)
        return;
    if (client->dispatching) {
        client->freed = true;
        return;
    }
    rasterd_client_subscribe(client, NULL, NULL);
    client_disconnect(client);
    for (struct job *job = client->due.first, *next; job; job = next) {
        next = job->next;
        job_free(job);
    }
    failure_clear(&client->error);
    free(client);
}

const rasterd_error *rasterd_client_error(const rasterd_client *client) {
    return client->error.code < 0 ? &client->error : NULL;
}

void rasterd_client_set_call_timeout(rasterd_client *client, uint64_t usec) {
    /* The cap is for ever in practice, and leaves room to add the time of day. */
    client->call_timeout_usec = usec ? MIN(usec, UINT64_MAX / 2) : DEFAULT_CALL_TIMEOUT_USEC;
}

const char *rasterd_client_name(const rasterd_client *client) {
    const char *name;

    /* Asking sooner would block until the bus has said hello. */
    if (!client->bus || sd_bus_is_ready(client->bus) <= 0 ||
        sd_bus_get_unique_name(client->bus, &name) < 0)
        return "";
    return name;
}

int client_connect(rasterd_client *client, rasterd_error *error) {
    bool session = client->flags & RASTERD_CLIENT_SESSION;
    int r;

    if (client->bus)
        return 0;
    r = session ? sd_bus_open_user(&client->bus) : sd_bus_open_system(&client->bus);
    if (r < 0)
        return failure_set(error, -ENOTCONN, RASTERD_ERROR_NO_BUS, "Cannot reach the %s bus: %s.",
                           session ? "session" : "system",
                           r == -ENOMEDIUM ? "DBUS_SESSION_BUS_ADDRESS is not set" : strerror(-r));
    events_attach(client);
    return 0;
}

void client_disconnect(rasterd_client *client) {
    while (client->sent.first) {
        failure_set(&client->sent.first->error, -ETIMEDOUT, RASTERD_ERROR_NO_REPLY,
                    "rasterd did not reply (the connection to the bus was lost).");
        job_finish(client->sent.first);
    }
    events_bus_lost(client);
    client->bus = sd_bus_close_unref(client->bus);
}

bool client_pump(rasterd_client *client) {
    for (int i = 0; i < MESSAGES_PER_PUMP; i++) {
        int r = client->bus ? sd_bus_process(client->bus, NULL) : 0;

        if (client->bus && (r < 0 || sd_bus_is_open(client->bus) <= 0))
            client_disconnect(client);
        else if (r == 0)
            return i > 0;
    }
    return true;
}

int rasterd_client_fd(const rasterd_client *client) {
    int fd = client->bus ? sd_bus_get_fd(client->bus) : -1;

    return MAX(fd, -1);
}

int rasterd_client_events(const rasterd_client *client) {
    int events = client->bus ? sd_bus_get_events(client->bus) : 0;

    return MAX(events, 0);
}

int rasterd_client_timeout_msec(const rasterd_client *client) {
    uint64_t deadline_usec = USEC_NEVER, now_usec = monotonic_usec();

    if (client->due.first || (client->bus && sd_bus_get_timeout(client->bus, &deadline_usec) < 0))
        return 0;
    if (client->subscription.retry_usec)
        deadline_usec = MIN(deadline_usec, client->subscription.retry_usec);
    if (deadline_usec == USEC_NEVER)
        return -1;
    if (deadline_usec <= now_usec)
        return 0;
    return (int)MIN((deadline_usec - now_usec - 1) / USEC_PER_MSEC + 1, (uint64_t)INT_MAX);
}

static void deliver_first(rasterd_client *client) {
    CLEANUP(job_freep) struct job *job = client->due.first;

    queue_remove(&client->due, job);
    if (!job->interface)
        events_deliver(client, job);
    else if (job->callback)
        job->callback(client, job->error.code < 0 ? &job->error : NULL, job->value, job->userdata);
}

static int refuse_nesting(rasterd_client *client) {
    return failure_set_errno(&client->error, -EBUSY, "dispatch from a callback");
}

int rasterd_client_dispatch(rasterd_client *client) {
    size_t due = 0;
    bool worked;

    if (client->dispatching)
        return refuse_nesting(client);
    events_retry_if_due(client);
    worked = client_pump(client);

    /* What the callbacks themselves cause waits for the next dispatch, so that this one ends. */
    for (const struct job *job = client->due.first; job; job = job->next)
        due++;
    client->dispatching = true;
    for (size_t i = 0; i < due && client->due.first && !client->freed; i++)
        deliver_first(client);
    client->dispatching = false;

    if (client->freed)
        rasterd_client_free(client);
    return worked || due > 0;
}

int rasterd_client_wait(rasterd_client *client, int timeout_msec) {
    struct pollfd wanted = {rasterd_client_fd(client), (short)rasterd_client_events(client)};
    int own_msec = rasterd_client_timeout_msec(client);

    if (client->dispatching)
        return refuse_nesting(client);
    if (own_msec >= 0 && (timeout_msec < 0 || own_msec < timeout_msec))
        timeout_msec = own_msec;
    if (poll(&wanted, 1, timeout_msec) < 0)
        return failure_set_errno(&client->error, -errno, "wait for rasterd");
    return rasterd_client_dispatch(client);
}
