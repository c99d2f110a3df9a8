/* The comments at the top of an export, which say what it leaves out. */
#pragma once

#include "settings/snapshot.h"

/* Each comment at the top that starts so names something of the unit that the bundle lacks. */
#define EXPORT_LEFT_OUT "# Left out: "

/* The caller frees it; NULL without memory. */
char *export_heading(const struct snapshot *snapshot, bool whole_unit);
