#include "core/title.h"

#include "core/jobs.h"
#include "storage/title.h"
#include "util/text.h"

int step_set_title(struct job *job) {
    if (job->name)
        display_set_title(job->core->display, job->name);
    return 0;
}

int step_store_title(struct job *job) {
    int r = job->name ? title_store(job->core->runtime_dir, job->status.title) : 0;

    if (r < 0)
        error_set_errno(&job->warning, ERROR_STORAGE, r,
                        "The title will not outlive a restart: cannot write in %s: %m",
                        TEXT_ESCAPED(job->core->runtime_dir));
    return 0;
}

const struct step set_title_job[] = {
    {ON_DISPLAY, step_set_title}, {ON_MAIN, step_store_title}, {0}};

int step_read_title(struct job *job) {
    title_recall(job->core->runtime_dir, job->title, sizeof(job->title));
    return 0;
}

int step_recall_title(struct job *job) {
    if (*job->title && title_is_valid(job->title))
        display_set_title(job->core->display, job->title);
    return 0;
}
