/* Jobs for the guided check of a board. */
#include "core/jobs.h"

static int report(struct job *job) {
    struct verify_request *request = job->data;

    request->report = *display_verification(job->core->display);
    return 0;
}

const struct step verification_job[] = {{ON_DISPLAY, report}, {0}};

static int begin(struct job *job) {
    const struct verify_request *request = job->data;

    if (!job->number)
        return error_set(&job->error, ERROR_INVALID_ARGUMENT,
                         "verify runs the drive, and tries settings that may be wrong. Disconnect "
                         "the high-voltage stage, and confirm that you have.");
    return display_verify(job->core->display, request->points, &job->error);
}

const struct step verify_job[] = {
    {ON_DISPLAY, step_refuse_after_standby}, {ON_DISPLAY, begin}, {ON_DISPLAY, report}, {0}};

static int answer(struct job *job) {
    const struct verify_request *request = job->data;

    return display_answer(job->core->display, request->question, job->number, &job->error);
}

const struct step answer_job[] = {{ON_DISPLAY, answer}, {ON_DISPLAY, report}, {0}};
