/* A unit's profiles and saved adjustments, as one bundle that makes a blank unit its equal. */
#pragma once

#include "deploy/export-heading.h"

/* What was measured on this one unit is left out, unless `whole_unit`. Refuses a unit that is too
 * large for a bundle. The caller frees the text. */
int export_bundle(const struct settings *settings, bool whole_unit, char **ret,
                  struct error *error);
