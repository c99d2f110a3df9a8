/* A unit's profiles and saved adjustments, as one bundle that makes a blank unit its equal. */
#pragma once

#include "settings/settings.h"

/* Each comment at the top that starts so names something of the unit that the bundle lacks. */
#define EXPORT_LEFT_OUT "# Left out: "

/* What was measured on this one unit is left out, unless `whole_unit`. Refuses a unit that is too
 * large for a bundle. The caller frees the text. */
int export_bundle(const struct settings *settings, bool whole_unit, char **ret,
                  struct error *error);
