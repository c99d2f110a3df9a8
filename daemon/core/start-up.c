/* The disk's and the settings' part in a chassis's start: what earlier runs did, and its memory. */
#include "core/start-up.h"

#include "board/factory.h"
#include "core/jobs.h"
#include "storage/factory-copy.h"
#include "storage/started.h"

int step_read_earlier_runs(struct job *job) {
    struct core *core = job->core;
    struct earlier_runs *earlier = &core->earlier;
    struct moment now = core_now(core);

    *earlier = (struct earlier_runs){USEC_NEVER};
    if (board_degausses(core->board))
        earlier->pulse_age_usec = pulse_age_usec(core->state_dir, &now, &job->warning);
    earlier->pulsed_in_this_boot = earlier->pulse_age_usec < now.boot_usec;
    earlier->started_in_this_boot =
        board_deflection(core->board)->sequences && started_in_this_boot(core->state_dir, &now);
    return 0;
}

int step_recall_earlier_runs(struct job *job) {
    display_recall(job->core->display, &job->core->earlier);
    return 0;
}

static int store_warmth(struct job *job) {
    struct moment now = core_now(job->core);

    if (job->number)
        started_store(job->core->state_dir, &now);
    else
        started_remove(job->core->state_dir);
    return 0;
}

const struct step store_warmth_job[] = {{ON_WORKER, store_warmth}, {0}};

static int fetch_memory(struct job *job) {
    job->core->memory = *display_memory(job->core->display);
    if (job->core->memory.state != MEMORY_GOOD)
        return error_set(&job->error, ERROR_BUSY, "The factory memory is being read again.");
    return 0;
}

static int use_factory(struct job *job) {
    struct factory factory;

    factory_decode(job->core->board, job->core->memory.bytes, &factory);
    return settings_use_factory(job->core->settings, &factory, &job->error);
}

static int allow_start(struct job *job) {
    display_memory_in_use(job->core->display, &job->core->memory);
    return 0;
}

static int keep_copy(struct job *job) {
    const struct core *core = job->core;

    factory_copy_keep(core->state_dir, board_deflection(core->board)->memory, core->memory.bytes,
                      &job->warning);
    return 0;
}

const struct step use_memory_job[] = {
    {ON_DISPLAY, fetch_memory}, {ON_WORKER, use_factory}, SHOW_SETTINGS,
    {ON_DISPLAY, allow_start},  {ON_WORKER, keep_copy},   {0}};
