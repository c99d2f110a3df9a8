/*
 * Making a unit what a backup says, all or nothing. The daemon stores the backup and runs on it.
 * The caller then writes the board file, if it is to be replaced, and the site's files, and
 * reloads.
 */
#pragma once

#include "backup/backup.h"
#include "deploy/deploy.h"

/* What to do if the backup's board file differs from the unit's. */
enum board_choice {
    BOARD_REFUSE,
    BOARD_KEEP,
    BOARD_REPLACE,
};

struct restore_options {
    const char *name; /* stands for the file in messages */
    bool dry_run;
    enum board_choice board;
    const struct source *sources; /* the present ones, or NULL */
};

struct restore_report {
    struct deploy_report deploy; /* with nothing `hidden` */
    struct board board;          /* a board that replaces the unit's; empty unless needs_restart */
    bool replaces_board;         /* the caller must write the board file */
    bool needs_restart;          /* nothing changes until a start with that file */
};

/* Start from {0}, and leave it where it is until it is cleared, also after a failure. */
void restore_report_clear(struct restore_report *report);

/* It never touches standby or an X-ray lockout. */
int restore_run(struct unit *unit, const char *text, size_t size,
                const struct restore_options *options, struct restore_report *ret,
                struct error *error);

/* The backup that the last restore made of the unit as it was. Restoring that is the undo. */
int restore_undo_text(const struct unit *unit, struct bytes *ret, struct error *error);

/* Before the settings are used: finishes a restore that waited for this start, or was cut short.
 * Trouble becomes a warning. True if the unit was restored. */
bool restore_resume(struct unit *unit);

/* settings_reload(), which also ends a backup's time as the stand-in for the site's folders. */
int restore_reload(struct unit *unit, struct error *error);
