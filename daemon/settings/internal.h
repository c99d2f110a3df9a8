/* What the files that implement settings.h and deploy.h share. */
#pragma once

#include "settings/choose.h"
#include "settings/state.h"
#include "settings/store.h"

#define STATE_FILE "state.conf"

/* Warnings are kept by subject, so that each can end when its cause does. */
enum subject {
    ABOUT_STATE,
    ABOUT_FILES,
    ABOUT_BUNDLE,
    SUBJECTS,
};

struct settings {
    struct board board;
    ARRAY(char *) profile_dirs;
    char *stock_dir, *state_dir;

    struct layers stock, site, bundle;
    struct catalog *catalog;
    struct format_list formats; /* the catalog's, then the learnt ones */

    struct bytes bundle_text, previous_text;
    bool bundle_suspended; /* the state names one, but it is lost or does not fit */

    struct saved_state state;
    struct foreign_texts foreign;
    bool state_frozen, site_copy_frozen, has_site_copy;
    struct trims unsaved;

    struct diagnostics warnings[SUBJECTS];
};

/* settings.c */

/* Stores `next` if it differs, and makes it the state. */
int settings_commit(struct settings *settings, struct saved_state *next, struct error *error);
void settings_use_catalog(struct settings *settings, struct catalog *catalog);
/* Adds the first faults as warnings, each followed by what became of it. */
void settings_warn(struct settings *settings, enum subject subject,
                   const struct diagnostics *faults, const char *outcome);
/* The error for -ENOMEM, or for -E2BIG from a list in the state. */
int settings_no_room(int negative_errno, struct error *error);

/* load.c */

int settings_load_profiles(struct settings *settings);

/* site-copy.c: the last set of site files that was good. */

int site_copy_read(struct settings *settings, struct layers *ret);
void site_copy_write(struct settings *settings);

/* deploy.c */

/* Reads the stored bundles, and rolls back one that was not confirmed. */
int deploy_load(struct settings *settings);
void bundle_read(const struct settings *settings, const char *id, const struct bytes *text,
                 struct layers *ret, struct diagnostics *faults);
/* The catalog with that bundle, or without it if `faults` gets any. NULL without memory. */
struct catalog *catalog_with_bundle(const struct settings *settings, const char *id,
                                    const struct bytes *text, struct layers *bundle,
                                    struct diagnostics *faults);
/* Notes whether the active bundle is out of use, which it is if there are faults. */
void bundle_suspend(struct settings *settings, const struct diagnostics *faults);

/* changes.c */

int changes_list(const struct settings *settings, const struct catalog *next, bool clear_trim,
                 struct deploy_report *report);

/* resolve.c */

/* How a source is served. It borrows from the source and the settings. */
struct serving {
    const struct profile *profile;
    struct trim_key key;
};

struct serving serving_for(const struct catalog *catalog, const struct saved_state *state,
                           enum channel channel, const struct source *source);
/* What the profile and the saved adjustments state. */
void serving_state(const struct catalog *catalog, const struct saved_state *state,
                   const struct serving *serving, const struct source *source, struct stated *ret);
/* The unsaved adjustments for a source, the unit-wide ones included, after `changes`. */
struct values unsaved_after(const struct settings *settings, const struct serving *serving,
                            const struct source *source, const struct values *changes);
/* The saved trim that lies over a profile for its own format; NULL if there is none. */
const struct trim *profile_trim(const struct catalog *catalog, const struct saved_state *state,
                                const struct profile *profile, enum channel channel);
