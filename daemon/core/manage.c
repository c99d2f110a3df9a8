/* Jobs that look after what is saved, for any source. */
#include "settings/manage.h"

#include "core/jobs.h"
#include "core/panel.h"

/* "current" is a source that is there to be seen, and not the one that was last. */
static int prepare(struct job *job) {
    /* Bench work holds values that these jobs could change under it. */
    if (job->status.activity != ACTIVITY_NONE)
        return status_refusal(&job->status, &job->error);
    return step_note_present_sources(job);
}

static int copy(struct job *job) {
    return settings_copy(job->core->settings, job->sources, job->name, job->second_name,
                         job->number, job->scope, &job->error);
}

const struct step copy_job[] = {{ON_MAIN, prepare}, {ON_WORKER, copy}, SHOW_SETTINGS, {0}};

static int undo(struct job *job) {
    return settings_undo(job->core->settings, job->sources, job->scope, &job->name, &job->error);
}

const struct step undo_job[] = {{ON_MAIN, prepare}, {ON_WORKER, undo}, SHOW_SETTINGS, {0}};

static int forget(struct job *job) {
    return settings_forget(job->core->settings, job->sources, job->name, &job->error);
}

const struct step forget_job[] = {{ON_MAIN, prepare}, {ON_WORKER, forget}, SHOW_SETTINGS, {0}};

static int name_format(struct job *job) {
    return settings_name_format(job->core->settings, job->sources, job->name, job->second_name,
                                &job->error);
}

const struct step name_format_job[] = {
    {ON_MAIN, prepare}, {ON_WORKER, name_format}, SHOW_SETTINGS, {0}};

static int factory_reset(struct job *job) {
    return settings_factory_reset(job->core->settings, &job->error);
}

const struct step factory_reset_job[] = {{ON_MAIN, prepare},
                                         {ON_WORKER, factory_reset},
                                         SHOW_SETTINGS,
                                         {ON_DISPLAY, step_restore_input},
                                         {0}};
