/* What the two halves of settings_export() share. */
#pragma once

#include "settings/internal.h"

struct export {
    const struct settings *settings;
    struct layers draft;
    int lowest, highest; /* of the priorities in the draft, and 0 */
    bool reordered;      /* settling a tie may have changed which profile a source gets */
};

/* A value beyond the limits is an error in a bundle, though it may stand in stock or saved data. */
void export_hold_to_limits(const struct board *board, struct values *values);

/* Both are false without memory. The name is varied if it is taken. */
bool export_add_profile(struct export *export, const char *name, const struct match *match,
                        const struct values *values);
/* Adds a profile for each source to which `drafted` gives other values than the unit does. */
bool export_add_sources(struct export *export, const struct catalog *drafted);
