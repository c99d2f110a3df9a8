#include "core/job.h"

#include <string.h>

void job_step(struct job *job) {
    assert(!job_over(job));
    job->result = (job->step++)->run(job);
}

void job_finish(struct job *job) {
    assert(job_over(job));
    if (job->snapshot_in_use) {
        snapshot_unref(job->core->snapshot);
        job->core->snapshot = TAKE(job->snapshot);
    }
}

void job_clear(struct job *job) {
    snapshot_unref(TAKE(job->snapshot));
    error_clear(&job->error);
    error_clear(&job->warning);
}

/* The seam looks for it. */
int step_await_turn(struct job *job) {
    return 0;
}

int step_refuse_after_standby(struct job *job) {
    if (job->arrival >= job->core->standby_arrival)
        return 0;
    return error_set(&job->error, ERROR_BUSY, "Standby was asked for while this call waited.");
}

int step_note_sources(struct job *job) {
    memcpy(job->title, job->status.title, sizeof(job->title));
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        job->sources[channel] = job->status.sources[channel];
        job->sources[channel].title = job->title;
    }
    return 0;
}

int step_note_present_sources(struct job *job) {
    step_note_sources(job);
    for (enum channel channel = 0; channel < CHANNELS; channel++)
        if (!job->status.present[channel])
            job->sources[channel] = (struct source){0};
    return 0;
}

int step_take_snapshot(struct job *job) {
    assert(!job->snapshot);
    job->snapshot = settings_snapshot(job->core->settings);
    return 0;
}

int step_use_snapshot(struct job *job) {
    display_use(job->core->display, snapshot_lookup(job->snapshot));
    job->snapshot_in_use = true;
    return 0;
}
