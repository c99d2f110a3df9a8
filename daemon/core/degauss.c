/* Degaussing. No pulse begins before its record is on the disk, so no crash can skip a rest. */
#include "core/degauss.h"

#include "core/jobs.h"

static struct moment now_of(const struct core *core) {
    return core->clock ? core->clock(core) : moment_now();
}

int step_read_pulse(struct job *job) {
    job->usec = USEC_NEVER;
    if (job->core->board->degauss.fitted) {
        struct moment now = now_of(job->core);

        job->usec = pulse_age_usec(job->core->state_dir, &now, &job->warning);
    }
    return 0;
}

int step_recall_pulse(struct job *job) {
    display_recall_pulse(job->core->display, job->usec);
    return 0;
}

static int check(struct job *job) {
    return display_check_degauss(job->core->display, &job->error);
}

static int store(const struct job *job, struct error *error) {
    struct moment now = now_of(job->core);

    return pulse_store(job->core->state_dir, &now, error);
}

/* A pulse that nobody asked for has no caller to tell. */
static int store_before(struct job *job) {
    int r = store(job, &job->error);

    if (r < 0)
        error_set(&job->warning, ERROR_STORAGE, "There was no degaussing. %s",
                  error_text(&job->error));
    return r;
}

static int begin(struct job *job) {
    return display_degauss(job->core->display, &job->error);
}

/* A slow disk has made the first record too early. */
static int store_after(struct job *job) {
    store(job, &job->warning);
    return 0;
}

const struct step degauss_job[] = {{ON_DISPLAY, check},
                                   {ON_WORKER, store_before},
                                   {ON_DISPLAY, begin},
                                   {ON_WORKER, store_after},
                                   {0}};
