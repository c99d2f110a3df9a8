/* The modes, titles and offsets of an export. */
#pragma once

#include "settings/internal.h"

/* Those of the files, with the saved ones on top, as a bundle may state them. False without memory.
 */
bool export_entries(const struct snapshot *snapshot, struct entries *ret);
