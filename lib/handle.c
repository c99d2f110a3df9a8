#include "handle.h"

#include <limits.h>
#include <poll.h>

#define KNOWN_FLAGS (RASTERD_CLIENT_SESSION | RASTERD_CLIENT_NO_START)
#define DEFAULT_CALL_TIMEOUT_USEC (25 * USEC_PER_SEC)

/* A flood of signals must not keep a menu from drawing. */
#define MESSAGES_PER_PUMP 256

int rasterd_client_new(unsigned flags, rasterd_client **ret) {
    rasterd_client *client;

    if (!ret || (flags & ~KNOWN_FLAGS))
        return -EINVAL;
    client = calloc(1, sizeof(*client));
    if (!client)
        return -ENOMEM;
    client->connection.flags = flags;
    client->connection.call_timeout_usec = DEFAULT_CALL_TIMEOUT_USEC;
    client->subscription.connection = &client->connection;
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
    handle_disconnect(client);
    for (struct job *job = client->connection.queues.due.first, *next; job; job = next) {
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
    client->connection.call_timeout_usec =
        usec ? MIN(usec, UINT64_MAX / 2) : DEFAULT_CALL_TIMEOUT_USEC;
}

const char *rasterd_client_name(const rasterd_client *client) {
    const char *name;

    /* Asking sooner would block until the bus has said hello. */
    if (!client->connection.bus || sd_bus_is_ready(client->connection.bus) <= 0 ||
        sd_bus_get_unique_name(client->connection.bus, &name) < 0)
        return "";
    return name;
}

int handle_connect(rasterd_client *client) {
    int r;

    if (client->connection.bus)
        return 0;
    r = connection_open(&client->connection, &client->error);
    if (r >= 0)
        subscription_bus_found(&client->subscription);
    return r;
}

void handle_disconnect(rasterd_client *client) {
    connection_close(&client->connection);
    subscription_bus_lost(&client->subscription);
}

static bool read_messages(rasterd_client *client) {
    for (int i = 0; i < MESSAGES_PER_PUMP; i++) {
        int r = client->connection.bus ? sd_bus_process(client->connection.bus, NULL) : 0;

        if (client->connection.bus && (r < 0 || sd_bus_is_open(client->connection.bus) <= 0))
            handle_disconnect(client);
        else if (r == 0)
            return i > 0;
    }
    return true;
}

bool handle_pump(rasterd_client *client) {
    bool worked = read_messages(client);

    connection_end_overdue(&client->connection);
    subscription_end_overdue(&client->subscription);
    return worked;
}

int rasterd_client_fd(const rasterd_client *client) {
    int fd = client->connection.bus ? sd_bus_get_fd(client->connection.bus) : -1;

    return MAX(fd, -1);
}

int rasterd_client_events(const rasterd_client *client) {
    int events = client->connection.bus ? sd_bus_get_events(client->connection.bus) : 0;

    return MAX(events, 0);
}

int rasterd_client_timeout_msec(const rasterd_client *client) {
    uint64_t deadline_usec = USEC_NEVER, now_usec = monotonic_usec();

    if (client->connection.queues.due.first ||
        (client->connection.bus && sd_bus_get_timeout(client->connection.bus, &deadline_usec) < 0))
        return 0;
    deadline_usec = MIN(deadline_usec, connection_deadline_usec(&client->connection));
    deadline_usec = MIN(deadline_usec, subscription_deadline_usec(&client->subscription));
    if (deadline_usec == USEC_NEVER)
        return -1;
    if (deadline_usec <= now_usec)
        return 0;
    return (int)MIN((deadline_usec - now_usec - 1) / USEC_PER_MSEC + 1, (uint64_t)INT_MAX);
}

static void deliver_first(rasterd_client *client) {
    CLEANUP(job_freep) struct job *job = client->connection.queues.due.first;

    queue_remove(&client->connection.queues.due, job);
    if (!job->interface) {
        subscription_follow(&client->subscription, job);
        client->subscription.callback(client, job->event, job->value,
                                      client->subscription.userdata);
    } else
        job_deliver(job, client);
}

static int refuse_nesting(rasterd_client *client) {
    return failure_set_errno(&client->error, -EBUSY, "dispatch from a callback");
}

int rasterd_client_dispatch(rasterd_client *client) {
    size_t due = 0;
    bool worked;

    if (client->dispatching)
        return refuse_nesting(client);
    subscription_retry_if_due(&client->subscription);
    worked = handle_pump(client);

    /* What the callbacks themselves cause waits for the next dispatch, so that this one ends. */
    for (const struct job *job = client->connection.queues.due.first; job; job = job->next)
        due++;
    client->dispatching = true;
    for (size_t i = 0; i < due && client->connection.queues.due.first && !client->freed; i++)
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

int rasterd_client_subscribe(rasterd_client *client, rasterd_event_fn callback, void *userdata) {
    subscription_set(&client->subscription, callback, userdata);
    return 0;
}

const rasterd_value *rasterd_client_status(const rasterd_client *client) {
    return client->subscription.status;
}
