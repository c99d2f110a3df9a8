/* Reading the profile folders: all or nothing at a reload, and the best that can be had at start.
 */
#include <errno.h>
#include <unistd.h>

#include "build-config.h"
#include "profiles/warnings.h"
#include "settings/internal.h"

static void read_folders(const struct settings *settings, bool stock, struct layers *layers,
                         struct diagnostics *faults) {
    int layer = LAYER_STOCK;

    ARRAY_FOREACH(path, &settings->profile_dirs)
        if ((strcmp(*path, settings->stock_dir) == 0) == stock)
            layers_read_folder(layers, &settings->board, *path, stock ? LAYER_STOCK : ++layer,
                               stock || strcmp(*path, RASTERD_SITE_PROFILES) == 0, faults);
}

static const char *active_bundle(const struct settings *settings) {
    return settings->state.deployment.active;
}

/* The files must stand without the bundle too, or it could not be rolled back. */
static bool stands(const struct settings *settings, const struct layers *stock,
                   const struct layers *site, const char *bundle, struct diagnostics *faults) {
    AUTO_CATALOG struct catalog *catalog = bundles_catalog(settings, stock, site, bundle, faults);

    return catalog && (!*bundle || stands(settings, stock, site, "", faults));
}

static void warn_of_site(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};

    layers_warn(&settings->site, &settings->board, &warnings);
    settings_warn(settings, ABOUT_FILES, &warnings, "the file is in use");
}

int settings_reload(struct settings *settings, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    AUTO_LAYERS struct layers stock = {0};
    AUTO_LAYERS struct layers site = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DIAGNOSTICS struct diagnostics still_unfit = {0};
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    read_folders(settings, true, &stock, &faults);
    read_folders(settings, false, &site, &faults);

    AUTO_CATALOG struct catalog *bare = catalog_new(&settings->board, &stock, &site, NULL, &faults);

    if (bare && *active_bundle(settings))
        change.catalog = bundles_catalog(settings, &stock, &site, active_bundle(settings),
                                         settings->bundle_suspended ? &still_unfit : &faults);
    diagnostics_clear(&settings->warnings[ABOUT_FILES]);
    settings_warn(settings, ABOUT_FILES, &faults, "not reloaded; the profiles in use stay");
    if (!bare || faults.count > 0)
        return diagnostics_to_error(&faults, error);
    if (!change.catalog) {
        bare->layer_missing = *active_bundle(settings);
        change.catalog = TAKE(bare);
    }
    r = change_apply(&change, error);
    if (r < 0)
        return r;
    bundles_warn(settings, &still_unfit);
    layers_move(&settings->stock, &stock);
    layers_move(&settings->site, &site);
    warn_of_site(settings);
    site_copy_write(settings);
    return 0;
}

static int load_stock(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};

    read_folders(settings, true, &settings->stock, &faults);
    if (!stands(settings, &settings->stock, NULL, "", &faults))
        layers_move(&settings->stock, &(struct layers){.missing = true});
    settings_warn(settings, ABOUT_FILES, &faults,
                  "running without the stock profiles, " AT_SAFE_B_PLUS);
    return faults.out_of_memory ? -ENOMEM : 0;
}

/* Takes the site's files, unless they are broken or break a bundle that the last good set bears. */
static int load_site(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers copy = {0};
    AUTO_DIAGNOSTICS struct diagnostics unused = {0};
    const char *bundle = active_bundle(settings);
    int r = site_copy_read(settings, &copy);

    read_folders(settings, false, &settings->site, &faults);

    bool broken = !stands(settings, &settings->stock, &settings->site, "", &faults);

    if (!broken && *bundle)
        catalog_unref(
            bundles_catalog(settings, &settings->stock, &settings->site, bundle, &faults));
    if (r == -ENOMEM || faults.out_of_memory)
        return -ENOMEM;
    if (faults.count > 0 && r == 0 &&
        stands(settings, &settings->stock, &copy, broken ? "" : bundle, &unused)) {
        layers_move(&settings->site, &copy);
        settings_warn(settings, ABOUT_FILES, &faults, "running on the last good site profiles");
    } else if (broken) {
        /* Site files that were never in use have never lowered B+. A copy is kept of those that
         * were. */
        bool were_in_use = settings->has_site_copy || !settings->state_dir ||
                           access(settings->state_dir, W_OK) < 0;

        layers_move(&settings->site, &(struct layers){.missing = were_in_use});
        settings_warn(settings, ABOUT_FILES, &faults,
                      were_in_use ? "running without the site profiles, " AT_SAFE_B_PLUS
                                  : "running without the site profiles");
    } else {
        warn_of_site(settings);
        site_copy_write(settings);
    }
    return 0;
}

struct catalog *settings_load_profiles(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};

    if (load_stock(settings) < 0 || load_site(settings) < 0)
        return NULL;
    /* What was saved may have lowered the site's B+. A reload says that the files are right. */
    if (settings->state_lost) {
        settings->site.missing = true;
        diagnostics_add(&settings->warnings[ABOUT_FILES], NULL, 0,
                        "running without what was saved, " AT_SAFE_B_PLUS
                        "; check the profiles' B+, and run `rasterctl reload`");
    }

    struct catalog *catalog = bundles_best_catalog(settings, active_bundle(settings), &faults);

    bundles_warn(settings, &faults);
    return catalog;
}
