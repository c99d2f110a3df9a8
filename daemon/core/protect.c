/*
 * Jobs that start and halt the display, and keep the X-ray lockout's record. The drive is off
 * before any of them touches the disk.
 */
#include "core/jobs.h"
#include "core/panel.h"
#include "core/start-up.h"
#include "core/title.h"
#include "storage/lockout.h"

#define STORE_RETRY_USEC (10 * USEC_PER_SEC)

int core_make_safe(struct core *core, struct i2c_bus *bus, struct pins *pins, struct error *error) {
    const struct board *board = core->board;

    if (board->power.fitted && board->feeds_chips != FEED_NO && display_x_ray_latched(board, bus)) {
        core->found_tripped = true;
        lockout_mark(core->runtime_dir, true);
    }
    return display_make_safe(board, bus, pins, error);
}

static bool locked_out(const struct job *job) {
    return job->status.fault == FAULT_X_RAY;
}

/* The steps on the recorder leave in `number` whether there is a record now. */
static int note_record(struct job *job) {
    job->core->lockout_stored = job->number;
    job->core->lockout_failures = 0;
    job->core->lockout_next_usec = 0;
    return 0;
}

/* `id` says whether there is a lockout, which the mark alone may tell. */
static int read_record(struct job *job) {
    job->number = lockout_read(job->core->state_dir);
    job->id = job->number || job->core->found_tripped || lockout_read(job->core->runtime_dir);
    return 0;
}

static int start(struct job *job) {
    display_start(job->core->display, snapshot_lookup(job->snapshot), job->id);
    job->snapshot_in_use = true;
    return 0;
}

/* No poll comes between the display's steps, so a stored standby never sees the drive on. */
const struct step start_job[] = {{ON_RECORDER, read_record},
                                 {ON_WORKER, step_read_earlier_runs},
                                 {ON_WORKER, step_read_title},
                                 {ON_WORKER, step_take_snapshot},
                                 {ON_DISPLAY, step_recall_earlier_runs},
                                 {ON_DISPLAY, step_recall_title},
                                 {ON_DISPLAY, start},
                                 {ON_DISPLAY, step_restore_standby},
                                 {ON_DISPLAY, step_restore_input},
                                 {ON_MAIN, note_record},
                                 {0}};

/* Looks at the latest status, so that a lockout that was cleared meanwhile is not stored again. */
static int write_record(struct job *job) {
    job->number = locked_out(job) && lockout_store(job->core->state_dir, true, &job->error) >= 0;
    return 0;
}

static int note_writing(struct job *job) {
    struct core *core = job->core;

    if (job->error.kind != ERROR_STORAGE)
        return note_record(job);
    if (core->lockout_failures++ == 0)
        error_set(&job->warning, ERROR_STORAGE, "The X-ray lockout is held in memory only: %s",
                  error_text(&job->error));
    core->lockout_next_usec = job->usec + STORE_RETRY_USEC;
    return 0;
}

static int begin_writing(struct job *job) {
    job->core->lockout_next_usec = USEC_NEVER;
    return 0;
}

const struct step store_lockout_job[] = {
    {ON_MAIN, begin_writing}, {ON_RECORDER, write_record}, {ON_MAIN, note_writing}, {0}};

uint64_t lockout_due(const struct core *core, const struct display_status *status) {
    return status->fault == FAULT_X_RAY && !core->lockout_stored ? core->lockout_next_usec
                                                                 : USEC_NEVER;
}

const char *lockout_warning(const struct core *core, const struct display_status *status) {
    if (status->fault != FAULT_X_RAY || core->lockout_failures == 0)
        return NULL;
    return "The X-ray lockout could not be stored, so a power cut would end it. Mend the state "
           "folder.";
}

/* An unsaved value may be what caused the trip, so it must neither come back nor be saved. The
 * controls that lost one are handed on in `changes`. */
static int drop_unsaved(struct job *job) {
    int r = settings_drop_unsaved_service(job->core->settings, &job->changes, &job->error);

    return r < 0 || values_empty(&job->changes) ? r : step_take_snapshot(job);
}

static int show_drop(struct job *job) {
    if (!job->snapshot)
        return 0;
    step_use_snapshot(job);
    display_tell_dropped(job->core->display, &job->changes);
    return 0;
}

const struct step trip_job[] = {{ON_MAIN, drop_unsaved}, {ON_DISPLAY, show_drop}, {0}};

/* The trip's own job may be waiting behind this one. */
static int drop_if_tripped(struct job *job) {
    return locked_out(job) ? drop_unsaved(job) : 0;
}

static int clear_fault(struct job *job) {
    return display_clear_fault(job->core->display, &job->error);
}

/* A failure here is only a warning: the lockout would come back at the next start. If the
 * protection has tripped again already, the record stays, and store_lockout_job checks it. */
static int remove_record(struct job *job) {
    if (!locked_out(job))
        lockout_store(job->core->state_dir, false, &job->warning);
    job->number = false;
    return 0;
}

const struct step clear_fault_job[] = {{ON_MAIN, drop_if_tripped}, {ON_DISPLAY, show_drop},
                                       {ON_DISPLAY, clear_fault},  {ON_RECORDER, remove_record},
                                       {ON_MAIN, note_record},     {0}};

static int halt(struct job *job) {
    display_halt(job->core->display);
    return 0;
}

const struct step halt_job[] = {
    {ON_DISPLAY, halt}, {ON_RECORDER, write_record}, {ON_MAIN, note_writing}, {0}};

static int resume(struct job *job) {
    display_resume(job->core->display);
    return 0;
}

const struct step resume_job[] = {{ON_DISPLAY, resume}, {0}};
