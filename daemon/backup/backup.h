/* A whole unit in one file: its board file, the site's files, its bundles and its state. */
#pragma once

#include "backup/archive.h"
#include "backup/folders.h"
#include "config/diagnostics.h"
#include "settings/settings.h"

/* What backups and restores work on. */
struct unit {
    struct settings *settings; /* borrowed */
    const char *board_path;    /* borrowed; NULL if the board came from no file */
    struct bytes board_text;   /* as it was at the start; no data if it could not be read */
    struct folders site;
};

/* `built_in` is the board's text for a NULL path. Fails only for want of memory. */
int unit_init(struct unit *unit, struct settings *settings, const char *board_path,
              const char *built_in);
void unit_clear(struct unit *unit);

/* Whether two board files say the same. 1, 0 or -ENOMEM. */
int boards_same(const struct bytes *a, const struct bytes *b);
/* Whether the unit's board file, as it is now, says this. A unit with none has what it runs on. */
int unit_board_file_says(const struct unit *unit, const struct bytes *text);

/* The unit as it runs, whatever became of its files since. `warnings` say how the two differ. */
int backup_collect(const struct unit *unit, struct archive *ret, struct diagnostics *warnings,
                   struct error *error);

/* The same as text. It refuses a unit that runs without its state or its site's files, so that a
 * good backup is not replaced by one of the damage. */
int backup_make(const struct unit *unit, struct bytes *ret, struct diagnostics *warnings,
                struct error *error);
