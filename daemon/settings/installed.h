/* Whether a unit's own files would still be used under a board file. It changes none of them. */
#pragma once

#include "config/diagnostics.h"
#include "settings/settings.h"

/* Adds a warning for each fault that would put the site's profiles or the deployed bundle out of
 * use, and one if the state cannot be read. Folders that do not exist are taken as empty. */
void installed_check(const struct board *board, const struct settings_paths *paths,
                     struct diagnostics *warnings);
