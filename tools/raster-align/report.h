/* Draws what was found on the photos, as a PNG file. */
#pragma once

#include "align.h"
#include "measure.h"

int report_alignment(const char *path, const struct alignment *alignment, struct failure *failure);
int report_measurement(const char *path, const struct sight *sight,
                       const struct measurement *measurement, struct failure *failure);

/* The photo that a run failed on, with as much as was found in it. */
int report_photo(const char *path, const struct sight *sight, struct failure *failure);
