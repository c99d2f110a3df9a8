/* The inside of the settings, for this folder and for deploy/. */
#pragma once

#include <errno.h>

#include "adjustments/modes.h"
#include "adjustments/resolve.h"
#include "adjustments/state-file.h"
#include "settings/picture.h"
#include "settings/snapshot.h"
#include "storage/store.h"

/* They are never changed, so that an older release still finds its calibration there. */
#define V1_FILE "state.conf"
#define V2_FILE "state.conf.v2"

#define AT_SAFE_B_PLUS "with B+ at b_plus_safe wherever none is saved"

/* Warnings are kept by subject, so that each can end when its cause does. */
enum subject {
    ABOUT_STATE,
    ABOUT_FILES,
    ABOUT_BUNDLE,
    SUBJECTS,
};

struct bundle_text {
    char id[DIGEST_SIZE];
    struct bytes text; /* no data if it is lost */
};

struct settings {
    struct board board;
    ARRAY(char *) profile_dirs;
    char *stock_dir, *state_dir;

    struct layers stock, site;
    ARRAY(struct bundle_text) bundles; /* those that the state names */
    bool bundle_suspended;             /* the state names one, but it is lost or does not fit */

    struct state state;
    struct deployment
        old_releases[2]; /* what the files of versions 1 and 2 name; those bundles stay */
    struct foreign_pool foreign;
    bool state_lost; /* there was one at start, but it could not be used */
    bool state_frozen, site_copy_frozen, has_site_copy;

    ARRAY(struct factory *) factories; /* each that a snapshot may point to */

    struct snapshot *snapshot;
    struct diagnostics warnings[SUBJECTS];
};

/* snapshot.c */

struct snapshot {
    struct lookup lookup;
    atomic_uint refs;
    struct ledger *ledger;
    const struct factory *factory; /* or NULL */
    struct records unsaved;
    struct entries unsaved_entries; /* of modes and titles */
    struct record room[];
};

/* The layers that it lends to picture.c. */
static inline struct picture_layers snapshot_layers(const struct snapshot *snapshot) {
    return (struct picture_layers){snapshot->factory, snapshot->unsaved,
                                   &snapshot->unsaved_entries};
}

/* With a copy of the unsaved adjustments, and room for a few more; NULL without memory. */
struct snapshot *snapshot_new(struct ledger *ledger, struct records unsaved);

/* The same with all else of another. */
struct snapshot *snapshot_copy(const struct snapshot *snapshot);

/* For a snapshot that nobody else has yet. */
void snapshot_move(struct snapshot *snapshot, struct ledger *ledger);

/* What the chips get: also held to the limits of the format's band. */
void snapshot_show(const struct snapshot *snapshot, const struct serving *serving,
                   struct resolution *ret);

/* unsaved.c. These too are for a snapshot that nobody else has yet, and fail without memory. */

/* Takes `which` controls out of the unsaved codes of the source, or with NULL the unit-wide ones.
 */
int snapshot_take_unsaved(struct snapshot *snapshot, const struct serving *serving,
                          const struct values *which, struct values *ret);
/* Takes all the unsaved offsets of the source's title. `ret` may be NULL, here and above. */
int snapshot_take_title(struct snapshot *snapshot, const struct serving *serving,
                        struct numbers *ret);

/* change.c: every change is made to a copy, which then takes the settings' place or is dropped. */

struct change {
    struct settings *settings;
    struct state state;
    struct snapshot *snapshot;
    struct catalog *catalog;    /* NULL keeps the present one */
    enum step step;             /* what an undo would call it */
    bool service;               /* it changes what a viewer cannot */
    bool calibrates;            /* it changes more than offsets */
    struct save_report *report; /* or NULL */
    uint64_t usec;              /* the date of what it saves */
    int r;                      /* the first failure: -ENOMEM, or -E2BIG at a limit */
};

#define AUTO_CHANGE CLEANUP(change_clear)

int change_begin(struct settings *settings, struct change *ret, struct error *error);
void change_check(struct change *change, int r);
/* Makes the snapshot show the change, for a caller that wants to look before it is applied. */
int change_preview(struct change *change, struct error *error);
/* Stores the state if it differs, and makes the change the settings'. */
int change_apply(struct change *change, struct error *error);
/* After a preview: the second half alone, for a change that must hold even if the disk fails. */
void change_adopt(struct change *change);
void change_clear(struct change *change);

int state_store(const struct settings *settings, const struct state *state, struct error *error);

/* The error for -ENOMEM, or for -E2BIG from a list in the state. */
static inline int settings_no_room(int negative_errno, struct error *error) {
    if (negative_errno == -E2BIG)
        return error_set(error, ERROR_TOO_LARGE,
                         "this unit has reached its limit of %d adjustments, %d selections, %d "
                         "learnt formats, %d modes or %d titles; `rasterctl forget` makes room",
                         ADJUSTMENTS_MAX, SELECTIONS_MAX, LEARNT_MAX, MODES_MAX, TITLES_MAX);
    return error_set_errno(error, ERROR_FAILED, -ENOMEM, "out of memory");
}

/* save.c */

/* The controls of this scope on this board, as values that are set. */
struct values scope_controls(const struct board *board, enum scope scope);
/* Notes whether these are more than a viewer's. */
void change_note_scope(struct change *change, struct values changed);
/* Remembers an unlisted format: only a learnt one keeps its name when its source comes back. */
void change_learn(struct change *change, const struct format *format);
/* Saves codes in the calibration of a source, or with NULL for the whole unit. */
void change_save(struct change *change, const struct serving *serving, const struct values *values);
/* Forgets the offsets of `which` controls that are saved for a source, or with NULL for the unit.
 */
void change_drop_offsets(struct change *change, const struct serving *serving,
                         const struct values *which);

/* find.c */

bool source_is_current(const char *text);
int source_find(const struct snapshot *snapshot, const struct source sources[CHANNELS],
                const char *text, struct source_name *ret, struct error *error);

/* bundles.c: their texts. A bundle is stored before the state names it, and removed only after the
 * state no longer does. So the one write of the state is the whole step, wherever the power fails.
 */

#define BUNDLE_FILE_SIZE 32

const char *bundle_file(const char *id, char buffer[BUNDLE_FILE_SIZE]);
int bundles_load(struct settings *settings);
int bundles_add(struct settings *settings, const char *id, const char *text, size_t size,
                struct error *error);
void bundles_drop_unused(struct settings *settings);

/* The catalog of these files with that bundle, which may be "", on top; NULL if there are faults.
 */
struct catalog *bundles_catalog(const struct settings *settings, const struct layers *stock,
                                const struct layers *site, const char *id,
                                struct diagnostics *faults);
/* The same of the files in use, but without the bundle if it has faults; NULL without memory. */
struct catalog *bundles_best_catalog(const struct settings *settings, const char *id,
                                     struct diagnostics *faults);
/* Renews the warnings about the deployment. The active bundle is out of use if it has faults. */
void bundles_warn(struct settings *settings, const struct diagnostics *faults);

/* load.c; NULL without memory */

struct catalog *settings_load_profiles(struct settings *settings);

/* site-copy.c: the last set of site files that was good. */

int site_copy_read(struct settings *settings, struct layers *ret);
void site_copy_write(struct settings *settings);

/* Adds the first faults as warnings, each followed by what became of it. */
static inline void settings_warn(struct settings *settings, enum subject subject,
                                 const struct diagnostics *faults, const char *outcome) {
    for (size_t i = 0; i < MIN(faults->lines.count, 10); i++)
        diagnostics_add(&settings->warnings[subject], NULL, 0, "%s (%s)", faults->lines.items[i],
                        outcome);
}
