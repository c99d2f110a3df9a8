/*
 * Looking after the adjustments of all sources. A source is named as source-name.h says, and
 * "current" is the leading one of `sources`, the present sources. A call that fails changes
 * nothing.
 */
#pragma once

#include "adjustments/adjustment.h"
#include "settings/settings.h"

struct listed_source {
    struct source_name name; /* its text is "unit" for the unit-wide controls */
    bool unit_wide;
    struct values saved, unsaved;
    /* Saved ones too. NULL ends them, and they last as long as the settings. */
    const struct foreign *foreign[CONTROLS_MAX + 1];
    struct values shown;   /* what it gets today, which a newer save or a limit may make differ */
    uint64_t saved_usec;   /* of its latest save; 0 if unknown */
    const char *unreached; /* why no source gets these values, or NULL */
};

/* Each source with adjustments, a selection or a learnt format, in order of name after "unit".
 * Modes and offsets are in snapshot_entries(). The caller frees the list. */
int settings_list_adjustments(const struct settings *settings, struct listed_source **ret,
                              size_t *ret_count, struct error *error);

/* Saves for `to` the geometry that `from` shows. What a name leaves out is taken from the present
 * source, or else from the newest adjustment that fits, or else is the board's first input. */
int settings_copy(struct settings *settings, const struct source sources[CHANNELS],
                  const char *from, const char *to, bool with_b_plus, enum scope scope,
                  struct error *error);

/* Takes back the last save, copy, reset, forget, clear or factory reset, and names it. A viewer
 * can take back only what a viewer could have done. */
int settings_undo(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, const char **ret_what, struct error *error);

/* The rest are for service only. */

/* A format alone stands for all its sources, its selection, and itself if it is learnt. A longer
 * name is the listed source of that name, or else each that fits. "unit" is the unit-wide values.
 */
int settings_forget(struct settings *settings, const struct source sources[CHANNELS],
                    const char *source, struct error *error);

/* Renames a learnt format. The present one may be unlisted, and is learnt by this. */
int settings_name_format(struct settings *settings, const struct source sources[CHANNELS],
                         const char *format, const char *name, struct error *error);

/* Forgets all adjustments, selections and learnt formats, and the input. The bundle, standby
 * and the seal stay. */
int settings_factory_reset(struct settings *settings, struct error *error);
