#include "settings/installed.h"

#include "build-config.h"
#include "settings/internal.h"
#include "util/text.h"

/* Leaves `ret` empty if no bundle is deployed. */
static void find_bundle(const char *state_dir, const char *name, char ret[DIGEST_SIZE],
                        struct diagnostics *warnings) {
    AUTO_FREE char *path = path_join(state_dir, name);
    CLEANUP(bytes_clear) struct bytes text = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {path, &faults};
    int r = path ? file_read_regular(path, STORE_SIZE_MAX, &text) : -ENOMEM;

    /* The daemon may not have started since it was upgraded. */
    if (r == -ENOENT && strcmp(name, V2_FILE) != 0)
        find_bundle(state_dir, V2_FILE, ret, warnings);
    if (r == 0 && (r = document_parse(&document, text.data, text.size, STORE_SIZE_MAX)) == 0 &&
        !state_read_id(&document, node_member(node_member(document.root, "bundle"), "active"), ret))
        *ret = '\0';
    if (r < 0 && r != -ENOENT)
        diagnostics_add(warnings, state_dir, 0, "the deployed bundle was not checked: %s",
                        strerror(-r));
}

/* False if they have faults, each of which becomes a warning. */
static bool stand(const struct board *board, const struct layers layers[3], const char *what,
                  struct diagnostics *faults, struct diagnostics *warnings) {
    catalog_unref(catalog_new(board, &layers[0], &layers[1], &layers[2], faults));
    ARRAY_FOREACH(line, &faults->lines)
        diagnostics_add(warnings, NULL, 0,
                        "%s (with this board file, %s would not be used, and B+ would be "
                        "b_plus_safe wherever none is saved)",
                        *line, what);
    return faults->count == 0;
}

void installed_check(const struct board *board, const struct settings_paths *paths,
                     struct diagnostics *warnings) {
    const char *stock_dir = paths->stock_dir ? paths->stock_dir : RASTERD_STOCK_PROFILES;
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    struct layers layers[3] = {0}; /* stock, site and bundle */
    char id[DIGEST_SIZE] = "", name[BUNDLE_FILE_SIZE];

    layers_read_folder(&layers[0], board, stock_dir, LAYER_STOCK, true, &faults);
    for (size_t i = 0; i < paths->n_profile_dirs; i++)
        if (strcmp(paths->profile_dirs[i], stock_dir) != 0)
            layers_read_folder(&layers[1], board, paths->profile_dirs[i], LAYER_STOCK + 1 + (int)i,
                               true, &faults);
    if (stand(board, layers, "the site's profiles", &faults, warnings))
        find_bundle(paths->state_dir, STATE_FILE, id, warnings);

    AUTO_FREE char *path = *id ? path_join(paths->state_dir, bundle_file(id, name)) : NULL;

    if (path) {
        layers_read_file(&layers[2], board, path, LAYER_BUNDLE, false, &faults);
        stand(board, layers, "the deployed bundle", &faults, warnings);
    }
    for (size_t i = 0; i < COUNT_OF(layers); i++)
        layers_clear(&layers[i]);
}
