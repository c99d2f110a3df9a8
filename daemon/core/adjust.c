/* Jobs that make, save and forget adjustments and selections. */
#include "core/jobs.h"

static int check_control(struct job *job, int id) {
    const struct board *board = job->core->board;

    if (id < 0 || id >= board->n_controls || !board_has_control(board, id))
        return error_set(&job->error, ERROR_UNKNOWN_CONTROL, "This board has no such control.");
    if (job->scope == SCOPE_VIEWER && board_control(board, id)->flags & CONTROL_SERVICE)
        return error_set(&job->error, ERROR_SERVICE_CONTROL,
                         "%s is a service control: set it through io.rasterd1.Service, as root or "
                         "a member of rasterd-admin.",
                         board_control(board, id)->name);
    return 0;
}

static int propose(struct job *job) {
    const struct board *board = job->core->board;
    int r = 0;

    for (int id = 0; r >= 0 && id < CONTROLS_MAX; id++) {
        if (job->changes.code[id] == VALUE_UNSET)
            continue;
        r = check_control(job, id);
        if (r >= 0)
            r = board_check_value(board, &board->limits, id, job->changes.code[id], &job->error);
    }
    /* The display asks again. This spares the caller a wait for a bus that is known to be dead. */
    if (r >= 0)
        r = status_refusal(&job->status, &job->error);
    if (r < 0)
        return r;
    step_note_sources(job);
    return settings_propose(job->core->settings, job->sources, &job->changes, &job->snapshot,
                            &job->error);
}

static int try_on_chips(struct job *job) {
    return display_try(job->core->display, snapshot_lookup(job->snapshot), job->sources,
                       &job->changes, job->scope, &job->error);
}

static int accept_proposal(struct job *job) {
    settings_accept(job->core->settings, job->snapshot);
    job->snapshot_in_use = true;
    return 0;
}

/* The chips come first, so that the settings never hold a value that they did not take. */
const struct step set_controls_job[] = {
    {ON_MAIN, propose}, {ON_DISPLAY, try_on_chips}, {ON_MAIN, accept_proposal}, {0}};

/* A step stops at the limit. */
static int aim(struct job *job) {
    const struct display_status *status = &job->status;
    int id = job->id, r = check_control(job, id);
    int64_t code = job->number;

    if (r < 0)
        return r;
    code += status->resolutions[board_control_channel(job->core->board, id)].values.code[id];
    job->number = (int)CLAMP(code, status->limits.min.code[id], status->limits.max.code[id]);
    values_clear(&job->changes);
    job->changes.code[id] = (int16_t)job->number;
    return propose(job);
}

const struct step step_control_job[] = {
    {ON_MAIN, aim}, {ON_DISPLAY, try_on_chips}, {ON_MAIN, accept_proposal}, {0}};

static int save(struct job *job) {
    return settings_save_reporting(job->core->settings, job->sources, job->scope, job->data,
                                   &job->error);
}

const struct step save_job[] = {
    {ON_MAIN, step_note_sources}, {ON_WORKER, save}, SHOW_SETTINGS, {0}};

static int revert(struct job *job) {
    if (job->status.activity != ACTIVITY_NONE)
        return status_refusal(&job->status, &job->error);
    return settings_revert(job->core->settings, job->sources, job->scope, &job->error);
}

const struct step revert_job[] = {
    {ON_MAIN, step_note_sources}, {ON_WORKER, revert}, SHOW_SETTINGS, {0}};

/* A reset destroys saved values, so it covers only the sources that are there to be seen. */
static int note_present_sources(struct job *job) {
    const struct display_status *status = &job->status;
    int r = status_refusal(status, &job->error);

    if (r < 0)
        return r;
    if (!status->present[CHANNEL_MAIN] && !status->present[CHANNEL_DECODER])
        return error_set(&job->error, ERROR_NO_SIGNAL,
                         "There is no picture to reset. Connect a source.");
    return step_note_present_sources(job);
}

static int reset(struct job *job) {
    return settings_reset(job->core->settings, job->sources, job->scope, &job->error);
}

const struct step reset_job[] = {
    {ON_MAIN, note_present_sources}, {ON_WORKER, reset}, SHOW_SETTINGS, {0}};

static int check_selectable(struct job *job) {
    int r = status_refusal(&job->status, &job->error);

    if (r >= 0 && !job->status.present[CHANNEL_MAIN])
        r = error_set(&job->error, ERROR_NO_SIGNAL,
                      "A profile is chosen for a source, and there is none. Connect it first.");
    return r < 0 ? r : step_note_sources(job);
}

static int select_profile(struct job *job) {
    enum channel channel = board_lead_channel(job->core->board);
    int r = settings_check_seal(job->core->settings, job->scope, "select a profile", &job->error);

    return r < 0 ? r
                 : settings_select_profile(job->core->settings, channel, &job->sources[channel],
                                           job->name, &job->error);
}

const struct step select_profile_job[] = {
    {ON_MAIN, check_selectable}, {ON_WORKER, select_profile}, SHOW_SETTINGS, {0}};

static int clear_adjustments(struct job *job) {
    return settings_clear_adjustments(job->core->settings, &job->error);
}

const struct step clear_adjustments_job[] = {{ON_WORKER, clear_adjustments}, SHOW_SETTINGS, {0}};

static int seal(struct job *job) {
    return settings_seal(job->core->settings, job->number, &job->error);
}

const struct step seal_job[] = {{ON_WORKER, seal}, SHOW_SETTINGS, {0}};
