/* Prints the result, as text or as one JSON object. `picture` is the report's path, or NULL. */
#pragma once

#include "align.h"
#include "measure.h"

void output_alignment(const struct alignment *alignment, bool saved, const char *picture,
                      bool json);
void output_measurement(const struct sight *sight, const struct measurement *measurement,
                        const char *picture, bool json);
void output_failure(const struct failure *failure, const char *picture, bool json);
