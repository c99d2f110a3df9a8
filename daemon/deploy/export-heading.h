/* The comments at the top of an export, which say what it leaves out. */
#pragma once

#include "settings/snapshot.h"

/* The caller frees it; NULL without memory. */
char *export_heading(const struct snapshot *snapshot, bool whole_unit);
