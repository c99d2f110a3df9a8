/*
 * A restore changes the state folder, which only the daemon writes, and /etc, which it may not. The
 * whole backup is therefore stored first, and a start finishes whatever a power cut interrupted.
 * With a NULL folder nothing is stored.
 */
#pragma once

#include "backup/archive.h"

enum pending_file {
    PENDING_RESTORE, /* is to be applied: at once, or at the start that has its board file */
    PENDING_SITE, /* was applied, and stands in for the site's folders until they have its files */
    PENDING_NEW_UNDO, /* the unit as it was before PENDING_RESTORE */
    PENDING_UNDO,     /* the unit as it was before the last restore */
};

int pending_write(const char *state_dir, enum pending_file file, const struct archive *archive,
                  struct error *error);
/* -ENOENT, with no error set, if there is none. */
int pending_read(const char *state_dir, enum pending_file file, struct archive *ret,
                 struct error *error);
/* Both are on the disk when they return 0, which they also do if there is no such file. */
int pending_move(const char *state_dir, enum pending_file from, enum pending_file to);
int pending_remove(const char *state_dir, enum pending_file file);
