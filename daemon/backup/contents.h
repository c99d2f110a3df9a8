/* What an archive says, read for one board and checked as a start of the daemon would check it. */
#pragma once

#include "backup/site.h"
#include "settings/internal.h"

/* Start from {0}. */
struct contents {
    struct layers site;
    struct state state;
    struct foreign_pool foreign;
    struct catalog *catalog;
    struct diagnostics bundle_faults; /* with any, the catalog is without the bundle */
};

#define AUTO_CONTENTS CLEANUP(contents_clear)

/* Refuses an archive that lacks a board file or a state, or has a file that no unit has. */
int contents_check_names(const struct archive *archive, struct error *error);

/* Borrows the board. */
int contents_read(const struct archive *archive, const struct board *board,
                  const struct layers *stock, const struct folders *folders, struct contents *ret,
                  struct error *error);
void contents_clear(struct contents *contents);

/* Stores them, and puts them in the place of what the settings hold. They must have been read for
 * the settings' own board. A failure changes nothing. */
int contents_adopt(struct contents *contents, const struct archive *archive,
                   struct settings *settings, struct error *error);

/* The same of the site's files alone, for settings that have the rest already. */
int contents_adopt_site(const struct archive *archive, const struct folders *folders,
                        struct settings *settings, struct error *error);
