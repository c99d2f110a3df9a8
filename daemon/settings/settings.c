/* The settings object: its start, its end and what it tells about itself. */
#include <errno.h>

#include "adjustments/migrate.h"
#include "build-config.h"
#include "settings/internal.h"
#include "util/memory.h"
#include "util/text.h"

/* It is never changed, so that an older release still finds its calibration there. */
#define V1_FILE "state.conf"
#define V1_BASE_SIZE 32

/* A version 1 file that has not been taken over as it is now, and what it was when it last was. */
struct upgrade {
    struct v1_state old, base;
    struct stored file, base_file;
    char digest[DIGEST_SIZE];
};

static void upgrade_clear(struct upgrade *upgrade) {
    v1_clear(&upgrade->old);
    v1_clear(&upgrade->base);
    stored_clear(&upgrade->file);
    stored_clear(&upgrade->base_file);
}

static const char *base_file(const char *digest, char buffer[V1_BASE_SIZE]) {
    snprintf(buffer, V1_BASE_SIZE, V1_FILE ".v1-%s", digest);
    return buffer;
}

/* Reads the state, or with `ret_v1` a version 1 file. `ret_digest` stays empty without a good one.
 */
static int read_state(struct settings *settings, const char *name, struct stored *stored,
                      struct v1_state *ret_v1, char ret_digest[DIGEST_SIZE]) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {name, &faults};
    struct state_reader reader = {&document, &settings->board, &settings->foreign};
    int r = store_read(settings->state_dir, name, ret_v1 ? 1 : STATE_VERSION, NULL,
                       &settings->warnings[ABOUT_STATE], stored);

    settings->state_frozen |= stored->frozen;
    if (r < 0 || !stored->content.data)
        return r;
    if (document_parse(&document, stored->content.data, stored->content.size, STORE_SIZE_MAX) ==
        0) {
        if (ret_v1)
            v1_read(&reader, ret_v1);
        else
            state_read(&reader, &settings->state);
    }
    if (faults.count == 0) {
        document_digest(&document, ret_digest);
        return 0;
    }
    /* Its checksum is right, so it is whole, but something else wrote it. */
    settings_warn(settings, ABOUT_STATE, &faults, "the file is neither used nor overwritten");
    settings->state_frozen = true;
    if (ret_v1)
        v1_clear(ret_v1);
    else
        state_clear(&settings->state);
    return faults.out_of_memory ? -ENOMEM : 0;
}

/* Leaves the upgrade's digest empty if there is nothing to take over. */
static int load_state(struct settings *settings, struct upgrade *upgrade) {
    CLEANUP(stored_clear) struct stored stored = {0};
    char *migrated = settings->state.migrated, name[V1_BASE_SIZE], unused[DIGEST_SIZE],
         digest[DIGEST_SIZE] = "";

    if (read_state(settings, STATE_FILE, &stored, NULL, digest) < 0 ||
        read_state(settings, V1_FILE, &upgrade->file, &upgrade->old, upgrade->digest) < 0)
        return -ENOMEM;
    settings->state_lost = stored.found && !*digest;
    settings->old_release = upgrade->old.deployment;
    if (!upgrade->file.found)
        *migrated = '\0';
    if (strcmp(upgrade->digest, migrated) == 0)
        *upgrade->digest = '\0';
    if (!*upgrade->digest)
        return 0;
    if (*migrated && read_state(settings, base_file(migrated, name), &upgrade->base_file,
                                &upgrade->base, unused) < 0)
        return -ENOMEM;
    migrate_deployment(&upgrade->old, &upgrade->base, &settings->state);
    return 0;
}

/* The one write of the state is the whole step. If it fails, the next start does the same again. */
static void store_start(struct settings *settings, const struct upgrade *upgrade) {
    AUTO_ERROR struct error error = {0};
    char old_base[V1_BASE_SIZE], new_base[V1_BASE_SIZE];

    base_file(settings->state.migrated, old_base);
    if (*upgrade->digest && !settings->state_frozen) {
        store_write(settings->state_dir, base_file(upgrade->digest, new_base),
                    &upgrade->file.content);
        TEXT_COPY(settings->state.migrated, upgrade->digest);
    }
    if (state_store(settings, &settings->state, &error) < 0) {
        diagnostics_add(&settings->warnings[ABOUT_STATE], NULL, 0, "the %s was not stored: %s",
                        *upgrade->digest ? "upgrade" : "rollback", error_text(&error));
        return;
    }
    if (*upgrade->digest)
        store_remove(settings->state_dir, old_base);
    bundles_drop_unused(settings);
}

/* Fails only for want of memory. */
static int start(struct settings *settings) {
    CLEANUP(upgrade_clear) struct upgrade upgrade = {0};
    struct state *state = &settings->state;

    if (load_state(settings, &upgrade) < 0 || bundles_load(settings) < 0)
        return -ENOMEM;

    bool expires = state->deployment.unconfirmed;

    if (expires && state_roll_back(state, true) < 0)
        return -ENOMEM;

    AUTO_CATALOG struct catalog *catalog = settings_load_profiles(settings);

    if (!catalog ||
        (*upgrade.digest && migrate_calibration(&upgrade.old, &upgrade.base, catalog, state) < 0))
        return -ENOMEM;

    AUTO_LEDGER struct ledger *ledger = ledger_new(catalog, &state->calibration);

    if (!ledger || !(settings->snapshot = snapshot_new(ledger, (struct records){0})))
        return -ENOMEM;
    if (expires || *upgrade.digest)
        store_start(settings, &upgrade);
    return 0;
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
    if (copy_paths(settings, paths) < 0 || start(settings) < 0)
        return settings_no_room(-ENOMEM, error);
    memory_release();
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
    snapshot_unref(settings->snapshot);
    layers_clear(&settings->stock);
    layers_clear(&settings->site);
    ARRAY_FOREACH(bundle, &settings->bundles)
        bytes_clear(&bundle->text);
    free(settings->bundles.items);
    state_clear(&settings->state);
    foreign_pool_clear(&settings->foreign);
    for (enum subject subject = 0; subject < SUBJECTS; subject++)
        diagnostics_clear(&settings->warnings[subject]);
    free(settings);
}

const char *settings_warning(const struct settings *settings, size_t index) {
    for (enum subject subject = 0; subject < SUBJECTS; subject++) {
        if (index < settings->warnings[subject].lines.count)
            return settings->warnings[subject].lines.items[index];
        index -= settings->warnings[subject].lines.count;
    }
    return NULL;
}

struct panel settings_panel(const struct settings *settings) {
    struct panel panel = settings->state.panel;

    return board_wires(&settings->board, panel.input) ? panel
                                                      : (struct panel){.standby = panel.standby};
}

int settings_store_panel(struct settings *settings, struct panel panel, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    int r = change_begin(settings, &change, error);

    assert(panel.input < INPUTS);
    change.state.panel = panel;
    return r < 0 ? r : change_apply(&change, error);
}
