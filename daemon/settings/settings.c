/* The settings object: its start, its end and what it tells about itself. */
#include <errno.h>

#include "build-config.h"
#include "settings/internal.h"
#include "settings/upgrade.h"
#include "util/memory.h"
#include "util/text.h"

/* Fails only for want of memory. */
static int start(struct settings *settings) {
    CLEANUP(upgrade_clear) struct upgrade upgrade = {0};
    struct state *state = &settings->state;

    if (upgrade_load_state(settings, &upgrade) < 0 || bundles_load(settings) < 0)
        return -ENOMEM;

    bool expires = state->deployment.unconfirmed;

    if (expires && state_roll_back(state, true) < 0)
        return -ENOMEM;

    AUTO_CATALOG struct catalog *catalog = settings_load_profiles(settings);

    if (!catalog || upgrade_calibration(settings, &upgrade, catalog) < 0)
        return -ENOMEM;

    AUTO_LEDGER struct ledger *ledger = ledger_new(catalog, &state->calibration);

    if (!ledger || !(settings->snapshot = snapshot_new(ledger, (struct records){0})))
        return -ENOMEM;
    upgrade_store(settings, &upgrade, expires);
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
    ARRAY_FOREACH(factory, &settings->factories)
        free(*factory);
    free(settings->factories.items);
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

/* A memory that is read again is nearly always the same, so few copies are ever kept. */
int settings_use_factory(struct settings *settings, const struct factory *factory,
                         struct error *error) {
    const struct factory *present = settings->snapshot->factory;

    /* Padding that differs costs only a copy. */
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison)
    if (present ? memcmp(present, factory, sizeof(*factory)) == 0 : factory->n_modes == 0)
        return 0;

    CLEANUP(snapshot_unrefp) struct snapshot *next = snapshot_copy(settings->snapshot);
    AUTO_FREE struct factory *copy = malloc(sizeof(*copy));

    if (!next || !copy || !ARRAY_APPEND(&settings->factories, copy))
        return settings_no_room(-ENOMEM, error);
    next->factory = memcpy(TAKE(copy), factory, sizeof(*factory));
    settings_accept(settings, next);
    return 0;
}
