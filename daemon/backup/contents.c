#include "backup/contents.h"

#include "util/text.h"

static const char *bundle_id(const struct member *member) {
    size_t length = strlen(MEMBER_BUNDLE);

    return strncmp(member->name, MEMBER_BUNDLE, length) == 0 ? member->name + length : NULL;
}

int contents_check_names(const struct archive *archive, struct error *error) {
    const char *name;
    size_t folder;

    if (!archive_find(archive, MEMBER_BOARD) || !archive_find(archive, MEMBER_STATE))
        return error_set(error, ERROR_INVALID_CONFIG, "the backup has no board file, or no state");
    ARRAY_FOREACH(member, archive)
        if (strcmp(member->name, MEMBER_BOARD) != 0 && strcmp(member->name, MEMBER_STATE) != 0 &&
            !bundle_id(member) && !site_member(member, &folder, &name))
            return error_set(error, ERROR_INVALID_CONFIG,
                             "the backup has a file \"%s\", which cannot be one of a unit's",
                             TEXT_ESCAPED(member->name));
    return 0;
}

static void read_state(const struct bytes *text, const struct board *board,
                       struct contents *contents, struct diagnostics *faults) {
    AUTO_DOCUMENT struct document document = {"the backup's state", faults};

    if (document_parse(&document, text->data, text->size, STORE_SIZE_MAX) == 0 &&
        document_version(&document, STATE_VERSION))
        state_read(&(struct state_reader){&document, board, &contents->foreign}, &contents->state);
    /* A unit would take it back at its next start, so a backup of one is never made. */
    if (contents->state.deployment.unconfirmed)
        diagnostics_add(faults, document.name, 0, "has a bundle that was never confirmed");
}

/* Checks that the bundle is the one that its name says, and reads it if it is the active one. */
static void read_bundle(const struct member *member, const struct board *board,
                        struct contents *contents, struct layers *active,
                        struct diagnostics *faults) {
    const struct deployment *deployment = &contents->state.deployment;
    char name[BUNDLE_FILE_SIZE], digest[DIGEST_SIZE] = "";
    AUTO_DOCUMENT struct document document = {"the backup's bundle", faults};

    if (document_parse(&document, member->content.data, member->content.size, FILE_SIZE_MAX) < 0)
        return;
    document_digest(&document, digest);
    if (strcmp(digest, bundle_id(member)) != 0 || !deployment_names(deployment, digest))
        diagnostics_add(faults, document.name, 0, "is not one that its state names");
    if (strcmp(digest, deployment->active) != 0)
        return;
    document.name = bundle_file(digest, name);
    document.diagnostics = &contents->bundle_faults;
    layers_read_document(active, board, &document, LAYER_BUNDLE);
}

int contents_read(const struct archive *archive, const struct board *board,
                  const struct layers *stock, const struct folders *folders, struct contents *ret,
                  struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers bundle = {0};
    const char *active = ret->state.deployment.active;

    read_state(archive_find(archive, MEMBER_STATE), board, ret, &faults);
    site_to_layers(board, archive, folders, &ret->site, &faults);
    ARRAY_FOREACH(member, archive)
        if (bundle_id(member) && faults.count == 0)
            read_bundle(member, board, ret, &bundle, &faults);
    if (*active && bundle.files.count == 0 && ret->bundle_faults.count == 0)
        diagnostics_add(&ret->bundle_faults, NULL, 0, "the backup lacks bundle %s", active);

    /* The site's files must stand alone too, or the bundle could not be rolled back. */
    AUTO_CATALOG struct catalog *bare =
        catalog_new(board, stock, &ret->site, &(struct layers){.missing = *active}, &faults);

    if (!bare)
        return diagnostics_to_error(&faults, error);
    if (*active)
        ret->catalog = catalog_new(board, stock, &ret->site, &bundle, &ret->bundle_faults);
    if (!ret->catalog)
        ret->catalog = TAKE(bare);
    return ret->bundle_faults.out_of_memory ? settings_no_room(-ENOMEM, error) : 0;
}

void contents_clear(struct contents *contents) {
    catalog_unref(contents->catalog);
    layers_clear(&contents->site);
    state_clear(&contents->state);
    foreign_pool_clear(&contents->foreign);
    diagnostics_clear(&contents->bundle_faults);
}

static void take_site(struct settings *settings, struct layers *site,
                      const struct diagnostics *bundle_faults) {
    layers_move(&settings->site, site);
    diagnostics_clear(&settings->warnings[ABOUT_FILES]);
    bundles_warn(settings, bundle_faults);
    site_copy_write(settings);
}

int contents_adopt(struct contents *contents, const struct archive *archive,
                   struct settings *settings, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    struct foreign_pool *pool = &settings->foreign;
    int r = change_begin(settings, &change, error);

    if (r == 0 && !ARRAY_RESERVE(pool, pool->count + contents->foreign.count))
        r = settings_no_room(-ENOMEM, error);
    ARRAY_FOREACH(member, archive)
        if (r == 0 && bundle_id(member))
            r = bundles_add(settings, bundle_id(member), member->content.data, member->content.size,
                            error);
    if (r == 0) {
        state_clear(&change.state);
        change.state = contents->state;
        contents->state = (struct state){0};
        change.catalog = catalog_ref(contents->catalog);
        change.snapshot->unsaved.count = 0;
        entries_clear(&change.snapshot->unsaved_entries);
        r = change_apply(&change, error);
    }
    if (r < 0) {
        bundles_drop_unused(settings);
        return r;
    }
    while (contents->foreign.count > 0)
        pool->items[pool->count++] = contents->foreign.items[--contents->foreign.count];
    take_site(settings, &contents->site, &contents->bundle_faults);
    return 0;
}

int contents_adopt_site(const struct archive *archive, const struct folders *folders,
                        struct settings *settings, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers site = {0};
    const char *bundle = settings->state.deployment.active;
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    site_to_layers(&settings->board, archive, folders, &site, &faults);
    change.catalog = bundles_catalog(settings, &settings->stock, &site, bundle, &faults);
    if (!change.catalog)
        return diagnostics_to_error(&faults, error);
    if ((r = change_apply(&change, error)) == 0)
        take_site(settings, &site, &faults);
    return r;
}
