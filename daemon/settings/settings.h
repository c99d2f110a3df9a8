/*
 * Which value each control should have for a source: profiles, the deployed bundle, adjustments,
 * and their storage. It touches no chip, and reads the clock only to date what is saved.
 * A call that fails changes nothing.
 */
#pragma once

#include "adjustments/panel.h"
#include "adjustments/source-name.h"
#include "board/factory.h"
#include "profiles/info.h"

#define STATE_FILE "state.conf.v3"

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

/* Unsaved adjustments (snapshot.h) stay with their source until it is saved or reverted. */

/* Where a save went. */
struct save_report {
    struct saved_place {
        struct source_name name;
        bool offsets; /* and not the calibration */
    } places[3 * CHANNELS + 2];
    size_t count;
};

/* These cover both channels' sources and the unit-wide controls, in one write. Saving an unlisted
 * format makes it a learnt one. The viewer's controls become offsets during a title, and for a
 * viewer on a sealed unit. `report` may be NULL. */
int settings_save_reporting(struct settings *settings, const struct source sources[CHANNELS],
                            enum scope scope, struct save_report *report, struct error *error);
int settings_save(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, struct error *error);
int settings_revert(struct settings *settings, const struct source sources[CHANNELS],
                    enum scope scope, struct error *error);
/* Drops every source's unsaved values of service controls. `ret` has those controls set. */
int settings_drop_unsaved_service(struct settings *settings, struct values *ret,
                                  struct error *error);
/* Forgets what a save would write to: offsets, or else the calibration too. Unit-wide values stay,
 * and so does the B+ that a mode shares with its format. */
int settings_reset(struct settings *settings, const struct source sources[CHANNELS],
                   enum scope scope, struct error *error);

/* Forgets the adjustments of all sources, though not the unit-wide ones. */
int settings_clear_adjustments(struct settings *settings, struct error *error);

/* Stores one unit-wide control at once, and leaves other unsaved adjustments unsaved. */
int settings_store_unit_value(struct settings *settings, int id, int code, struct error *error);

/* Remembers the profile to use for this source; "" returns to the best match. Refuses a profile
 * that is made for another format. */
int settings_select_profile(struct settings *settings, enum channel channel,
                            const struct source *source, const char *name, struct error *error);

/* On a sealed unit, only SCOPE_SERVICE changes the calibration. */
int settings_seal(struct settings *settings, bool sealed, struct error *error);
uint64_t
settings_sealed_usec(const struct settings *settings); /* by the wall clock; 0 if it is not */

/* The error for a change to the calibration that this scope may not make now, or 0. */
int settings_check_seal(const struct settings *settings, enum scope scope, const char *doing,
                        struct error *error);

/* Lays a copy beneath the profiles, in place of the one before. */
int settings_use_factory(struct settings *settings, const struct factory *factory,
                         struct error *error);

/* Reads the profile folders again, all or nothing. */
int settings_reload(struct settings *settings, struct error *error);

/* An input that is no longer wired comes back as INPUT_NONE. */
struct panel settings_panel(const struct settings *settings);
int settings_store_panel(struct settings *settings, struct panel panel, struct error *error);
