/* Jobs that operate the display: its input, standby, announcements and bench work. */
#include "core/jobs.h"
#include "core/panel.h"
#include "core/title.h"

static int select_input(struct job *job) {
    return display_select_input(job->core->display, job->name, &job->error);
}

const struct step select_input_job[] = {
    {ON_DISPLAY, select_input}, {ON_WORKER, step_store_input}, {0}};

/* The display keeps the wish even if the bus fails, so it is stored too: `id` has the result. */
static int set_standby(struct job *job) {
    struct core *core = job->core;

    if (job->number)
        core->standby_arrival = MAX(core->standby_arrival, job->arrival);
    /* A "standby off" that waited in the queue must not undo a later "standby on". */
    if (job->number || job->arrival >= core->standby_arrival)
        job->id = display_set_standby(core->display, job->number, &job->error);
    return 0;
}

static int note_standby_stored(struct job *job) {
    job->core->standby_unstored = job->warning.text != NULL;
    return job->id;
}

const struct step set_standby_job[] = {{ON_DISPLAY, set_standby},
                                       AWAIT_TURN,
                                       {ON_WORKER, step_store_standby},
                                       {ON_MAIN, note_standby_stored},
                                       {0}};

const char *standby_warning(const struct core *core) {
    return core->standby_unstored ? "Standby could not be stored, so a restart would undo its last "
                                    "change. Mend the state folder, and repeat the command."
                                  : NULL;
}

static int announce(struct job *job) {
    return display_announce(job->core->display, &job->announcement, &job->error);
}

/* No poll comes between the display's steps, so the mode's first frame has the title's offsets. */
const struct step announce_job[] = {
    {ON_DISPLAY, announce}, {ON_DISPLAY, step_set_title}, {ON_MAIN, step_store_title}, {0}};

static int calibrate(struct job *job) {
    return display_calibrate(job->core->display, &job->error);
}

const struct step calibrate_job[] = {{ON_DISPLAY, calibrate}, {0}};

/* The job goes on after a failure, which the display must hear of: `id` has the result. */
static int store_code(struct job *job) {
    job->id = settings_store_unit_value(job->core->settings, job->core->board->h_free_run,
                                        job->number, &job->error);
    return 0;
}

static int end_calibration(struct job *job) {
    display_end_calibration(job->core->display, job->number,
                            job->id < 0 ? error_text(&job->error) : NULL);
    return 0;
}

const struct step store_calibration_job[] = {
    {ON_WORKER, store_code}, SHOW_SETTINGS, {ON_DISPLAY, end_calibration}, {0}};

static int burn_in(struct job *job) {
    return display_burn_in(job->core->display, job->number, job->usec, &job->error);
}

const struct step burn_in_job[] = {
    {ON_DISPLAY, step_refuse_after_standby}, {ON_DISPLAY, burn_in}, {0}};

static int cancel(struct job *job) {
    return display_cancel(job->core->display, &job->error);
}

const struct step cancel_job[] = {{ON_DISPLAY, cancel}, {0}};

static int abandon(struct job *job) {
    enum activity activity = display_status(job->core->display)->activity;

    if (activity == ACTIVITY_CALIBRATE || activity == ACTIVITY_VERIFY)
        display_cancel(job->core->display, NULL);
    return 0;
}

const struct step abandon_job[] = {{ON_DISPLAY, abandon}, {0}};
