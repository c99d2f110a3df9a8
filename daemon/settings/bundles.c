#include <dirent.h>
#include <errno.h>

#include "settings/internal.h"
#include "util/text.h"

const char *bundle_file(const char *id, char buffer[BUNDLE_FILE_SIZE]) {
    snprintf(buffer, BUNDLE_FILE_SIZE, "bundle-%s.conf", id);
    return buffer;
}

static struct bundle_text *find(const struct settings *settings, const char *id) {
    ARRAY_FOREACH(bundle, &settings->bundles)
        if (strcmp(bundle->id, id) == 0)
            return bundle;
    return NULL;
}

/* With no text yet if it is new; NULL without memory. */
static struct bundle_text *find_or_add(struct settings *settings, const char *id) {
    struct bundle_text added = {0};

    TEXT_COPY(added.id, id);
    return find(settings, id) || ARRAY_APPEND(&settings->bundles, added) ? find(settings, id)
                                                                         : NULL;
}

static int load(struct settings *settings, const char *id) {
    CLEANUP(stored_clear) struct stored stored = {0};
    char name[BUNDLE_FILE_SIZE];

    if (!*id || find(settings, id))
        return 0;

    struct bundle_text *bundle = find_or_add(settings, id);

    if (!bundle || store_read(settings->state_dir, bundle_file(id, name), PROFILE_FILE_VERSION, id,
                              &settings->warnings[ABOUT_STATE], &stored) < 0)
        return -ENOMEM;
    bundle->text = (struct bytes){TAKE(stored.content.data), stored.content.size};
    return 0;
}

static bool must_keep(const struct settings *settings, const char *id) {
    return settings->state_frozen || deployment_names(&settings->state.deployment, id) ||
           deployment_names(&settings->old_releases[0], id) ||
           deployment_names(&settings->old_releases[1], id);
}

/* A deployment that was killed leaves a bundle that the state never named, or names no more. */
static void remove_leftovers(const struct settings *settings) {
    DIR *folder = settings->state_dir ? opendir(settings->state_dir) : NULL;
    char id[DIGEST_SIZE], name[BUNDLE_FILE_SIZE];

    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (sscanf(entry->d_name + (*entry->d_name == '.'), "bundle-%16[0-9a-f]", id) == 1 &&
            !must_keep(settings, id))
            store_remove(settings->state_dir, bundle_file(id, name));
    closedir(folder);
}

int bundles_load(struct settings *settings) {
    const struct deployment *deployment = &settings->state.deployment;

    /* After damage to the state, a person may want the bundles that it named. */
    if (settings->warnings[ABOUT_STATE].count == 0)
        remove_leftovers(settings);

    int r = load(settings, deployment->active);

    for (size_t i = 0; i < deployment->n_back && r == 0; i++)
        r = load(settings, deployment->back[i].bundle);
    return r;
}

int bundles_add(struct settings *settings, const char *id, const char *text, size_t size,
                struct error *error) {
    CLEANUP(bytes_clear) struct bytes copy = {calloc(1, size + 1), size};
    struct bundle_text *bundle = find_or_add(settings, id);
    char name[BUNDLE_FILE_SIZE];

    if (!copy.data || !bundle)
        return settings_no_room(-ENOMEM, error);
    memcpy(copy.data, text, size);

    /* A frozen state cannot be stored, and may name any bundle in the folder. */
    int r =
        settings->state_frozen ? 0 : store_write(settings->state_dir, bundle_file(id, name), &copy);

    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r, "cannot store the bundle in %s: %m",
                               TEXT_ESCAPED(settings->state_dir));
    bytes_clear(&bundle->text);
    bundle->text = (struct bytes){TAKE(copy.data), size};
    return 0;
}

void bundles_drop_unused(struct settings *settings) {
    const struct deployment *deployment = &settings->state.deployment;
    char name[BUNDLE_FILE_SIZE];

    ARRAY_FOREACH(bundle, &settings->bundles) {
        if (deployment_names(deployment, bundle->id))
            continue;
        if (!must_keep(settings, bundle->id))
            store_remove(settings->state_dir, bundle_file(bundle->id, name));
        bytes_clear(&bundle->text);
    }
    ARRAY_KEEP(bundle, &settings->bundles, deployment_names(deployment, bundle->id));
}

struct catalog *bundles_catalog(const struct settings *settings, const struct layers *stock,
                                const struct layers *site, const char *id,
                                struct diagnostics *faults) {
    const struct bundle_text *bundle = find(settings, id);
    char name[BUNDLE_FILE_SIZE];
    AUTO_DOCUMENT struct document document = {bundle_file(id, name), faults};
    AUTO_LAYERS struct layers layers = {0};

    if (bundle && bundle->text.data)
        document_parse(&document, bundle->text.data, bundle->text.size, FILE_SIZE_MAX);
    else if (*id)
        diagnostics_add(faults, name, 0, "the stored bundle is missing or cannot be read");
    if (*id)
        layers_read_document(&layers, &settings->board, &document, LAYER_BUNDLE);
    return catalog_new(&settings->board, stock, site, &layers, faults);
}

struct catalog *bundles_best_catalog(const struct settings *settings, const char *id,
                                     struct diagnostics *faults) {
    AUTO_DIAGNOSTICS struct diagnostics none = {0};
    struct catalog *catalog =
        bundles_catalog(settings, &settings->stock, &settings->site, id, faults);

    if (catalog || faults->out_of_memory)
        return catalog;
    return catalog_new(&settings->board, &settings->stock, &settings->site,
                       &(struct layers){.missing = true}, &none);
}

void bundles_warn(struct settings *settings, const struct diagnostics *faults) {
    const char *expired = settings->state.deployment.expired;

    diagnostics_clear(&settings->warnings[ABOUT_BUNDLE]);
    settings->bundle_suspended = faults->count > 0;
    settings_warn(settings, ABOUT_BUNDLE, faults,
                  "the deployed bundle is not in use; deploy one that fits, or roll back; "
                  "running " AT_SAFE_B_PLUS);
    if (*expired)
        diagnostics_add(&settings->warnings[ABOUT_BUNDLE], NULL, 0,
                        "bundle %s was not confirmed in time, and was rolled back", expired);
}
