/*
 * Which value each control should have for a source: profiles, the deployed bundle, adjustments,
 * and their storage. It touches no chip and knows no time. A call that fails changes nothing.
 */
#pragma once

#include "board/board.h"

struct settings_paths {
    const char *const *profile_dirs; /* in rising priority */
    size_t n_profile_dirs;
    const char *state_dir; /* NULL keeps everything in memory */
    const char *stock_dir; /* which of profile_dirs is the stock one; NULL for the installed one */
};

struct settings;

/* Broken profile or state files do not make this fail: they become warnings. Copies its input. */
int settings_new(const struct board *board, const struct settings_paths *paths,
                 struct settings **ret, struct error *error);
void settings_free(struct settings *settings);
DEFINE_CLEANUP(struct settings *, settings_free)

/* What an operator should know about the files; NULL past the last. */
const char *settings_warning(const struct settings *settings, size_t index);

/* Built-in, defined and learnt. Valid until the next call that changes the settings. */
struct format_list settings_formats(const struct settings *settings);

/* Whether a profile for this format asks for a sync polarity. */
bool settings_match_polarity(const struct settings *settings, const struct format *format);

/* Allocates nothing. */
void settings_resolve(const struct settings *settings, enum channel channel,
                      const struct source *source, struct resolution *ret);

/* What settings_resolve() would give after settings_adjust(), so that the chip can be written
 * before the adjustment is recorded. */
void settings_preview(const struct settings *settings, enum channel channel,
                      const struct source *source, const struct values *changes,
                      struct resolution *ret);

/*
 * Adjustments, to the channel's controls for this source. The caller has checked the values.
 * Unsaved ones stay with their source until they are saved or reverted, or the daemon ends.
 */
int settings_adjust(struct settings *settings, enum channel channel, const struct source *source,
                    const struct values *changes, struct error *error);

/* These cover both channels' sources and the unit-wide controls, in one write. Saving an unlisted
 * format makes it a learnt one. */
int settings_save(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, struct error *error);
void settings_revert(struct settings *settings, const struct source sources[CHANNELS],
                     enum scope scope);
/* Back to the profile's values: forgets saved adjustments too, though not the unit-wide ones. */
int settings_reset(struct settings *settings, const struct source sources[CHANNELS],
                   enum scope scope, struct error *error);

/* Forgets the adjustments of all sources, though not the unit-wide ones. */
int settings_clear_trim(struct settings *settings, struct error *error);

/* Stores one unit-wide control at once, and leaves other unsaved adjustments unsaved. */
int settings_store_unit_value(struct settings *settings, int id, int code, struct error *error);

/* Remembers the profile to use for this source; "" returns to the best match. Refuses a profile
 * that is made for another format. */
int settings_select_profile(struct settings *settings, enum channel channel,
                            const struct source *source, const char *name, struct error *error);

struct profile_info {
    const char *name, *inherits, *file; /* "" where there is none */
    enum origin origin;                 /* the highest layer that defines it */
    bool automatic;                     /* it has a match, so it can be chosen unasked */
    const char *format;
    enum input input;
    enum color_system color_system;
    enum polarity h_polarity, v_polarity;
    bool selectable;      /* for the source that was asked about */
    struct values values; /* what it and its ancestors state */
    int priority;         /* of its match; 0 unless stated */
};

/* False past the last. Strings are valid until the next call that changes the settings. */
bool settings_profile(const struct settings *settings, size_t index, const struct source *source,
                      struct profile_info *ret);

/* Reads the profile folders again, all or nothing. */
int settings_reload(struct settings *settings, struct error *error);

const char *settings_state_dir(const struct settings *settings);

/* The effective profiles as a bundle. The caller frees it. */
int settings_export(const struct settings *settings, char **ret, struct error *error);
