/* Degaussing. No pulse begins before its record is on the disk, so no crash can skip a rest. */
#include "core/jobs.h"

static int check(struct job *job) {
    return display_check_degauss(job->core->display, &job->error);
}

static int store(const struct job *job, struct error *error) {
    struct moment now = core_now(job->core);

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
