/*
 * A job is work that changes something: a short list of steps, each on the thread that owns what it
 * touches. Jobs run one at a time and in order, so the settings need no lock. Tests run the same
 * steps with no thread.
 *
 * A job that makes the tube safer need not wait its turn, so long as it touches no settings. If it
 * must store something afterwards, it has the step AWAIT_TURN first.
 */
#pragma once

#include "backup/backup.h"
#include "display/display.h"
#include "settings/snapshot.h"
#include "storage/pulse.h"

/* What jobs work on. */
struct core {
    const struct board *board;
    const char *state_dir;     /* NULL keeps everything in memory */
    struct settings *settings; /* the running job's, and the main thread's between jobs */
    struct unit unit;          /* the settings with their files, for backups; likewise */
    struct snapshot *snapshot; /* the main thread's hold on what the display uses */
    struct display *display;   /* the display thread's */
    struct moment (*clock)(const struct core *core); /* NULL: the machine's */

    const char *runtime_dir;  /* for the X-ray lockout's mark; may be NULL */
    uint64_t standby_arrival; /* the `arrival` of the latest call for standby; the display's */

    bool standby_unstored; /* the main thread's */

    struct earlier_runs earlier; /* the running job's */
    struct memory_image memory;  /* likewise */

    bool found_tripped; /* by core_make_safe(), before there were threads */

    /* The X-ray lockout's record; the main thread's. */
    bool lockout_stored;
    unsigned lockout_failures;  /* in a row, at storing it */
    uint64_t lockout_next_usec; /* when that may be tried */
};

static inline struct moment core_now(const struct core *core) {
    return core->clock ? core->clock(core) : moment_now();
}

enum place {
    ON_MAIN,     /* D-Bus and systemd: it may not wait, or work for long */
    ON_WORKER,   /* the disk, and work that grows with the number of profiles */
    ON_DISPLAY,  /* the chips: it waits for the bus and for nothing else */
    ON_RECORDER, /* the X-ray lockout's record, and no other work that could hold that up */
    PLACES
};

struct job;

struct step {
    enum place place;
    /* A negative errno, with the job's error set, ends the job. NULL ends the list. */
    int (*run)(struct job *job);
};

struct job {
    const struct step *step; /* the next */
    struct core *core;
    struct display_status status; /* the latest, as the step begins */
    uint64_t arrival; /* orders the clients' calls as they came, whichever waited longer */
    bool began;

    /* The request. Each kind of job uses those that it needs. */
    enum scope scope;
    struct values changes;
    const char *name, *second_name; /* borrowed */
    int id, number;
    uint64_t usec;
    struct mode announcement;
    void *data; /* for a kind that needs more; whoever made the job frees it */

    /* What steps hand on. */
    struct source sources[CHANNELS];
    char title[TITLE_SIZE];    /* which the sources point to */
    struct snapshot *snapshot; /* owned */
    bool snapshot_in_use;

    int result;
    struct error error;
    struct error warning; /* trouble that does not make it fail */

    struct job *next; /* in a queue */
};

static inline bool job_over(const struct job *job) {
    return job->result < 0 || !job->step->run;
}

/* Runs the next step. Call it on that step's thread. */
void job_step(struct job *job);

/* Call it on the main thread once the job is over, and before the next begins. */
void job_finish(struct job *job);
void job_clear(struct job *job);

/* For a job that began ahead of its turn: its later steps wait for the jobs in the queue. */
int step_await_turn(struct job *job);
/* clang-format off */
#define AWAIT_TURN {ON_MAIN, step_await_turn}
/* clang-format on */

/* On the display's thread: fails if a standby was asked for later, and has overtaken the job. */
int step_refuse_after_standby(struct job *job);

/* Leaves in `sources` those that last had a picture, with the title, as they are now: a slow disk
 * must not change what the job is for. */
int step_note_sources(struct job *job);

/* Leaves in `sources` those that are on an input now. */
int step_note_present_sources(struct job *job);

/* For a job that has changed the settings, as its last steps. */
int step_take_snapshot(struct job *job);
int step_use_snapshot(struct job *job);
/* clang-format off */
#define SHOW_SETTINGS {ON_WORKER, step_take_snapshot}, {ON_DISPLAY, step_use_snapshot}
/* clang-format on */
