/* Reading the profile folders: all or nothing at a reload, and the best that can be had at start.
 */
#include <errno.h>

#include "build-config.h"
#include "settings/internal.h"

static void read_folders(const struct settings *settings, bool stock, struct layers *layers,
                         struct diagnostics *faults) {
    int layer = LAYER_STOCK;

    ARRAY_FOREACH(path, &settings->profile_dirs)
        if ((strcmp(*path, settings->stock_dir) == 0) == stock)
            layers_read_folder(layers, &settings->board, *path, stock ? LAYER_STOCK : ++layer,
                               stock || strcmp(*path, RASTERD_SITE_PROFILES) == 0, faults);
}

static bool has_bundle(const struct settings *settings) {
    return *settings->state.deployment.active;
}

/* The catalog with the active bundle on top, which is read into `bundle`; NULL if it does not fit.
 */
static struct catalog *add_bundle(const struct settings *settings, const struct layers *stock,
                                  const struct layers *site, struct layers *bundle,
                                  struct diagnostics *faults) {
    layers_clear(bundle);
    bundle_read(settings, settings->state.deployment.active, &settings->bundle_text, bundle,
                faults);
    return catalog_new(&settings->board, stock, site, bundle, faults);
}

static void replace_catalog(struct catalog **catalog, struct catalog *better) {
    catalog_free(*catalog);
    *catalog = better;
}

int settings_reload(struct settings *settings, struct error *error) {
    AUTO_LAYERS struct layers stock = {0};
    AUTO_LAYERS struct layers site = {0};
    AUTO_LAYERS struct layers bundle = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DIAGNOSTICS struct diagnostics still_unfit = {0};

    read_folders(settings, true, &stock, &faults);
    read_folders(settings, false, &site, &faults);

    /* The files must stand without the bundle, or it could not be rolled back. */
    AUTO_CATALOG struct catalog *catalog =
        catalog_new(&settings->board, &stock, &site, NULL, &faults);
    struct catalog *whole = NULL;

    if (catalog && has_bundle(settings))
        whole = add_bundle(settings, &stock, &site, &bundle,
                           settings->bundle_suspended ? &still_unfit : &faults);
    if (whole)
        replace_catalog(&catalog, whole);
    diagnostics_clear(&settings->warnings[ABOUT_FILES]);
    settings_warn(settings, ABOUT_FILES, &faults, "not reloaded; the profiles in use stay");
    if (faults.count > 0)
        return diagnostics_to_error(&faults, error);
    if (whole && settings->bundle_suspended) {
        settings->bundle_suspended = false;
        diagnostics_clear(&settings->warnings[ABOUT_BUNDLE]);
    }
    layers_move(&settings->stock, &stock);
    layers_move(&settings->site, &site);
    layers_move(&settings->bundle, &bundle);
    site_copy_write(settings);
    settings_use_catalog(settings, TAKE(catalog));
    return 0;
}

static int load_stock(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};

    read_folders(settings, true, &settings->stock, &faults);
    catalog_free(catalog_new(&settings->board, &settings->stock, NULL, NULL, &faults));
    if (faults.count > 0)
        layers_clear(&settings->stock);
    settings_warn(settings, ABOUT_FILES, &faults, "running without the stock profiles");
    return faults.out_of_memory ? -ENOMEM : 0;
}

static bool stands(const struct settings *settings, const struct layers *site, bool with_bundle) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers bundle = {0};
    AUTO_CATALOG struct catalog *catalog =
        catalog_new(&settings->board, &settings->stock, site, NULL, &faults);

    if (catalog && with_bundle)
        replace_catalog(&catalog, add_bundle(settings, &settings->stock, site, &bundle, &faults));
    return catalog != NULL;
}

/* Takes the site's files, unless they are broken or break a bundle that the last good set bears. */
static int load_site(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers copy = {0};
    AUTO_LAYERS struct layers bundle = {0};
    int r = site_copy_read(settings, &copy);

    read_folders(settings, false, &settings->site, &faults);
    catalog_free(catalog_new(&settings->board, &settings->stock, &settings->site, NULL, &faults));

    bool broken = faults.count > 0;

    if (!broken && has_bundle(settings))
        catalog_free(add_bundle(settings, &settings->stock, &settings->site, &bundle, &faults));
    if (r == -ENOMEM || faults.out_of_memory)
        return -ENOMEM;
    if (faults.count > 0 && r == 0 && stands(settings, &copy, !broken)) {
        layers_move(&settings->site, &copy);
        settings_warn(settings, ABOUT_FILES, &faults, "running on the last good site profiles");
    } else if (broken) {
        layers_clear(&settings->site);
        settings_warn(settings, ABOUT_FILES, &faults, "running without the site profiles");
    } else {
        site_copy_write(settings);
    }
    return 0;
}

int settings_load_profiles(struct settings *settings) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_CATALOG struct catalog *catalog = NULL;

    if (load_stock(settings) < 0 || load_site(settings) < 0)
        return -ENOMEM;
    catalog = catalog_with_bundle(settings, settings->state.deployment.active,
                                  &settings->bundle_text, &settings->bundle, &faults);
    if (!catalog || faults.out_of_memory)
        return -ENOMEM;
    bundle_suspend(settings, &faults);
    settings_use_catalog(settings, TAKE(catalog));
    return 0;
}
