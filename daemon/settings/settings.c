/* The settings object: its life, its state file and what it tells about itself. */
#include <errno.h>

#include "build-config.h"
#include "settings/internal.h"
#include "util/memory.h"
#include "util/text.h"

#define WARNED_FAULTS_MAX 10

int settings_no_room(int negative_errno, struct error *error) {
    if (negative_errno == -E2BIG)
        return error_set(error, ERROR_TOO_LARGE,
                         "this unit has reached its limit of %d adjusted sources, %d selections or "
                         "%d learnt formats",
                         TRIMS_MAX, CHOICES_MAX, LEARNT_MAX);
    return error_set_errno(error, ERROR_FAILED, -ENOMEM, "out of memory");
}

void settings_warn(struct settings *settings, enum subject subject,
                   const struct diagnostics *faults, const char *outcome) {
    for (size_t i = 0; i < MIN(faults->lines.count, WARNED_FAULTS_MAX); i++)
        diagnostics_add(&settings->warnings[subject], NULL, 0, "%s (%s)", faults->lines.items[i],
                        outcome);
}

const char *settings_warning(const struct settings *settings, size_t index) {
    for (enum subject subject = 0; subject < SUBJECTS; subject++) {
        if (index < settings->warnings[subject].lines.count)
            return settings->warnings[subject].lines.items[index];
        index -= settings->warnings[subject].lines.count;
    }
    return NULL;
}

static void list_formats(struct settings *settings) {
    struct format_list learnt = {settings->state.learnt.items, settings->state.learnt.count};

    settings->formats = catalog_list_formats(settings->catalog, learnt);
}

void settings_use_catalog(struct settings *settings, struct catalog *catalog) {
    catalog_free(settings->catalog);
    settings->catalog = catalog;
    list_formats(settings);
    memory_release();
}

static int write_state(const struct settings *settings, const char *text, struct error *error) {
    CLEANUP(bytes_clear) struct bytes sealed = {0};

    if (settings->state_frozen)
        return error_set(error, ERROR_STORAGE,
                         "nothing can be stored: %s/" STATE_FILE " is from a newer version of "
                         "rasterd, or cannot be read; see the warnings in `rasterctl status`",
                         TEXT_ESCAPED(settings->state_dir));

    int r = store_seal(text, &sealed);

    if (r == 0)
        r = store_write(settings->state_dir, STATE_FILE, &sealed);
    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r,
                               "cannot write %s/" STATE_FILE ": %m; what was stored before is kept",
                               TEXT_ESCAPED(settings->state_dir));
    return 0;
}

int settings_commit(struct settings *settings, struct saved_state *next, struct error *error) {
    AUTO_FREE char *old_text = state_format(&settings->board, &settings->state);
    AUTO_FREE char *text = state_format(&settings->board, next);

    if (!old_text || !text)
        return settings_no_room(-ENOMEM, error);
    if (strcmp(old_text, text) == 0)
        return 0;

    int r = settings->state_dir ? write_state(settings, text, error) : 0;

    if (r < 0)
        return r;
    state_move(&settings->state, next);
    /* There is no catalog yet while a bundle is rolled back at start. */
    if (settings->catalog)
        list_formats(settings);
    return 0;
}

static int load_state(struct settings *settings) {
    CLEANUP(stored_clear) struct stored stored = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {STATE_FILE, &faults};
    int r = store_read(settings->state_dir, STATE_FILE, NULL, &settings->warnings[ABOUT_STATE],
                       &stored);

    settings->state_frozen = stored.frozen;
    if (r < 0 || !stored.content.data)
        return r;
    if (document_parse(&document, stored.content.data, stored.content.size, STORE_SIZE_MAX) == 0)
        state_read(&document, &settings->board, &settings->state, &settings->foreign);
    /* Its checksum is right, so it is whole, but something else wrote it. */
    if (faults.count > 0) {
        settings_warn(settings, ABOUT_STATE, &faults, "the file is neither used nor overwritten");
        settings->state_frozen = true;
        state_clear(&settings->state);
    }
    return faults.out_of_memory ? -ENOMEM : 0;
}

static int copy_paths(struct settings *settings, const struct settings_paths *paths) {
    if (!ARRAY_RESERVE(&settings->profile_dirs, paths->n_profile_dirs))
        return -ENOMEM;
    for (size_t i = 0; i < paths->n_profile_dirs; i++) {
        settings->profile_dirs.items[i] = strdup(paths->profile_dirs[i]);
        if (!settings->profile_dirs.items[settings->profile_dirs.count++])
            return -ENOMEM;
    }
    settings->stock_dir = strdup(paths->stock_dir ? paths->stock_dir : RASTERD_STOCK_PROFILES);
    settings->state_dir = paths->state_dir ? strdup(paths->state_dir) : NULL;
    return settings->stock_dir && (settings->state_dir || !paths->state_dir) ? 0 : -ENOMEM;
}

int settings_new(const struct board *board, const struct settings_paths *paths,
                 struct settings **ret, struct error *error) {
    CLEANUP(settings_freep) struct settings *settings = calloc(1, sizeof(*settings));

    if (!settings)
        return settings_no_room(-ENOMEM, error);
    settings->board = *board;
    if (copy_paths(settings, paths) < 0 || load_state(settings) < 0 || deploy_load(settings) < 0 ||
        settings_load_profiles(settings) < 0)
        return settings_no_room(-ENOMEM, error);
    *ret = TAKE(settings);
    return 0;
}

void settings_free(struct settings *settings) {
    if (!settings)
        return;
    ARRAY_FOREACH(path, &settings->profile_dirs)
        free(*path);
    free(settings->profile_dirs.items);
    free(settings->stock_dir);
    free(settings->state_dir);
    catalog_free(settings->catalog);
    layers_clear(&settings->stock);
    layers_clear(&settings->site);
    layers_clear(&settings->bundle);
    bytes_clear(&settings->bundle_text);
    bytes_clear(&settings->previous_text);
    state_clear(&settings->state);
    foreign_texts_clear(&settings->foreign);
    trims_clear(&settings->unsaved);
    for (enum subject subject = 0; subject < SUBJECTS; subject++)
        diagnostics_clear(&settings->warnings[subject]);
    free(settings);
}

struct format_list settings_formats(const struct settings *settings) {
    return settings->formats;
}

bool settings_match_polarity(const struct settings *settings, const struct format *format) {
    return choose_needs_polarity(settings->catalog, format);
}

bool settings_profile(const struct settings *settings, size_t index, const struct source *source,
                      struct profile_info *ret) {
    if (index >= settings->catalog->profiles.count)
        return false;
    profile_describe(&settings->catalog->profiles.items[index], source, ret);
    return true;
}

const char *settings_state_dir(const struct settings *settings) {
    return settings->state_dir;
}
