#include "job.h"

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
