/*
 * The seam between the threads, and the only lock that they share. It is held just to move a
 * job between queues or to copy a report, so the display's thread waits for nothing but its bus.
 *
 * Every function here is the main thread's.
 */
#pragma once

#include "core/job.h"
#include "util/progress.h"

/* News, and what the status said at that moment. */
struct dated_news {
    struct news news;
    enum summary summary;
    enum fault fault;
    enum input input;
    char format[NAME_SIZE], profile[NAME_SIZE];
};

struct dated_news date_news(const struct news *news, const struct display_status *status);

struct seam;

/* Makes `core->display` on the bus, and starts the other threads. */
int seam_new(struct core *core, struct i2c_bus *bus, struct pins *pins, struct seam **ret);
/* Ends the threads, and frees the display. No job may be left. */
void seam_free(struct seam *seam);

/* It is written to at each piece of news, new status, or job for seam_take_finished(). An event
 * loop watches its edges, and need not read it. The second is for those who have no loop. */
int seam_fd(const struct seam *seam);
void seam_wait(struct seam *seam);

/* The job stays the caller's, and comes back from seam_take_finished(). */
void seam_submit(struct seam *seam, struct job *job);
/* The same, to run as soon as the present job is over. */
void seam_submit_next(struct seam *seam, struct job *job);
/* The same for one that touches no settings, beside the present job. */
void seam_submit_now(struct seam *seam, struct job *job);

/* A job that is over, or NULL; call it until it is. If seam_current() is NULL too, the settings are
 * free until the next call: no job begins meanwhile. */
struct job *seam_take_finished(struct seam *seam);

/* The job whose turn it is, or NULL. */
struct job *seam_current(const struct seam *seam);
bool seam_idle(const struct seam *seam);
/* Takes a job that has not begun out of the queue; NULL if there is none. */
struct job *seam_withdraw(struct seam *seam);

/* Oldest first; false when there is no more. */
bool seam_take_news(struct seam *seam, struct dated_news *ret);

/* Returns whether a poll, and not only jobs, has changed a control's value since the last call. */
bool seam_take_status(struct seam *seam, struct display_status *ret);
void seam_diagnose(struct seam *seam, struct diagnosis *ret);

struct progress *seam_progress(struct seam *seam, enum place place);
