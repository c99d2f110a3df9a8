#include "request.h"

#include <stdarg.h>

#include "api.h"
#include "handle.h"
#include "wire.h"

int request_begin(struct request *request, const char *member) {
    rasterd_client *client = request->client;
    int r;

    failure_clear(&client->error);
    if (!request->interface)
        return failure_set(&client->error, -EINVAL, RASTERD_ERROR("InvalidArgument"),
                           "The level is not one of enum rasterd_level.");

    /* A script has no loop that would have noticed a restart of the bus. */
    if (request->to.blocking)
        handle_pump(client);
    r = handle_connect(client);
    if (r < 0)
        return r;

    r = sd_bus_message_new_method_call(client->connection.bus, &request->message, BUS_NAME,
                                       OBJECT_PATH, request->interface, member);
    if (r < 0)
        return failure_set_errno(&client->error, r, "prepare the call");
    sd_bus_message_set_auto_start(request->message,
                                  !(client->connection.flags & RASTERD_CLIENT_NO_START));
    return 0;
}

static int on_reply(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    const sd_bus_error *error = sd_bus_message_get_error(reply);
    struct job *job = userdata;
    int r;

    if (error)
        failure_set_reply(&job->error, error, job->interface);
    else if ((r = wire_read(reply, &job->value)) < 0)
        failure_set_errno(&job->error, r, "read rasterd's reply");
    job_finish(job);
    return 1;
}

static void await(rasterd_client *client, struct job *job) {
    while (job->slot) {
        uint64_t left_usec = job->deadline_usec - MIN(monotonic_usec(), job->deadline_usec);
        int r = sd_bus_wait(client->connection.bus, left_usec);

        if (r < 0 && r != -EINTR)
            handle_disconnect(client);
        handle_pump(client);
    }
}

static int take_result(rasterd_client *client, struct job *job, rasterd_value **ret) {
    if (job->error.code < 0) {
        client->error = job->error;
        job->error = (rasterd_error){0};
        return client->error.code;
    }
    if (ret)
        *ret = TAKE(job->value);
    return 0;
}

int request_send(struct request *request, int appended) {
    AUTO_MESSAGE sd_bus_message *message = TAKE(request->message);
    CLEANUP(job_freep) struct job *job = NULL;
    rasterd_client *client = request->client;
    int r;

    if (appended == -EINVAL)
        return failure_set(&client->error, appended, RASTERD_ERROR("InvalidArgument"),
                           "An argument is not valid. Text must be UTF-8.");
    if (appended < 0)
        return failure_set_errno(&client->error, appended, "prepare the call");

    job = malloc(sizeof(*job));
    if (!job)
        return failure_set_errno(&client->error, -ENOMEM, "prepare the call");
    *job = (struct job){.queues = &client->connection.queues,
                        .interface = request->interface,
                        .blocking = request->to.blocking,
                        .listener = request->to.listener};

    r = connection_call(&client->connection, message, on_reply, job, &job->slot,
                        &job->deadline_usec);
    if (r == -ENOTCONN || r == -ECONNRESET) {
        handle_disconnect(client);
        return failure_set(&client->error, -ENOTCONN, RASTERD_ERROR_NO_BUS,
                           "The connection to the bus was lost.");
    }
    if (r < 0)
        return failure_set_errno(&client->error, r, "send the call");

    if (!job->blocking) {
        queue_push(&client->connection.queues.sent, TAKE(job));
        return 0;
    }
    queue_push(&client->connection.queues.sent, job);
    await(client, job);
    return take_result(client, job, request->to.ret);
}

int request_call(rasterd_client *client, struct reply_to to, const char *interface,
                 const char *member, const char *signature, ...) {
    struct request request = {client, to, interface};
    va_list arguments;
    int r = request_begin(&request, member);

    if (r < 0)
        return r;
    va_start(arguments, signature);
    r = sd_bus_message_appendv(request.message, signature, arguments);
    va_end(arguments);
    return request_send(&request, r);
}
