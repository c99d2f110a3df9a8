#include "job.h"

#include "object.h"

void job_free(struct job *job) {
    sd_bus_slot_unref(job->slot);
    rasterd_value_unref(job->value);
    failure_clear(&job->error);
    free(job);
}

void queue_push(struct queue *queue, struct job *job) {
    job->next = NULL;
    if (queue->last)
        queue->last->next = job;
    else
        queue->first = job;
    queue->last = job;
}

/* Replies come in order, so the job is nearly always the first. */
void queue_remove(struct queue *queue, struct job *job) {
    struct job **link = &queue->first, *before = NULL;

    while (*link != job) {
        before = *link;
        link = &before->next;
    }
    *link = job->next;
    if (queue->last == job)
        queue->last = before;
}

void job_finish(struct job *job) {
    queue_remove(&job->queues->sent, job);
    job->slot = sd_bus_slot_unref(job->slot);
    if (!job->blocking)
        queue_push(&job->queues->due, job);
}

void job_deliver(const struct job *job, rasterd_client *client) {
    const rasterd_error *error = job->error.code < 0 ? &job->error : NULL;
    const struct listener *to = &job->listener;

    if (to->value)
        to->value(client, error, job->value, to->userdata);
    else if (to->status)
        to->status(client, error, object_of(job->value), to->userdata);
    else if (to->controls)
        to->controls(client, error, object_of(job->value), to->userdata);
    else if (to->formats)
        to->formats(client, error, object_of(job->value), to->userdata);
    else if (to->profiles)
        to->profiles(client, error, object_of(job->value), to->userdata);
}
