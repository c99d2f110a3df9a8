/*
 * A bundle is stored under its id before the state names it, and removed only after the state no
 * longer does. So the one write of the state is the whole step, wherever the power fails.
 */
#include <errno.h>

#include "config/digest.h"
#include "settings/internal.h"
#include "util/text.h"

_Static_assert(BUNDLE_ID_SIZE == DIGEST_SIZE, "a bundle's id is its digest");

#define FILE_NAME_SIZE 32

static const char *bundle_file(const char *id, char buffer[FILE_NAME_SIZE]) {
    snprintf(buffer, FILE_NAME_SIZE, "bundle-%s.conf", id);
    return buffer;
}

void bundle_read(const struct settings *settings, const char *id, const struct bytes *text,
                 struct layers *ret, struct diagnostics *faults) {
    char name[FILE_NAME_SIZE];
    AUTO_DOCUMENT struct document document = {bundle_file(id, name), faults};

    if (!*id)
        return;
    if (text->data)
        document_parse(&document, text->data, text->size, BUNDLE_SIZE_MAX);
    else
        diagnostics_add(faults, name, 0, "the stored bundle is missing or cannot be read");
    layers_read_document(ret, &settings->board, &document, LAYER_BUNDLE);
}

struct catalog *catalog_with_bundle(const struct settings *settings, const char *id,
                                    const struct bytes *text, struct layers *bundle,
                                    struct diagnostics *faults) {
    AUTO_DIAGNOSTICS struct diagnostics none = {0};

    bundle_read(settings, id, text, bundle, faults);

    struct catalog *catalog =
        catalog_new(&settings->board, &settings->stock, &settings->site, bundle, faults);

    if (catalog || faults->out_of_memory)
        return catalog;
    layers_clear(bundle);
    return catalog_new(&settings->board, &settings->stock, &settings->site, NULL, &none);
}

void bundle_suspend(struct settings *settings, const struct diagnostics *faults) {
    settings->bundle_suspended = faults->count > 0;
    settings_warn(settings, ABOUT_BUNDLE, faults,
                  "the deployed bundle is not in use; deploy one that fits, or roll back");
}

static bool names_bundle(const struct deployment *deployment, const char *id) {
    return strcmp(deployment->active, id) == 0 || strcmp(deployment->previous, id) == 0;
}

static void remove_if_unused(const struct settings *settings, const char *id) {
    char name[FILE_NAME_SIZE];

    if (*id && !names_bundle(&settings->state.deployment, id))
        store_remove(settings->state_dir, bundle_file(id, name));
}

static int commit(struct settings *settings, struct saved_state *next, struct error *error) {
    struct deployment old = settings->state.deployment;
    int r = settings_commit(settings, next, error);

    if (r < 0)
        return r;
    remove_if_unused(settings, old.active);
    remove_if_unused(settings, old.previous);
    return 0;
}

static void move_text(struct bytes *to, struct bytes *from) {
    bytes_clear(to);
    *to = (struct bytes){TAKE(from->data), from->size};
}

/* Turns the state and the texts back. It leaves the catalog to the caller. */
static int step_back(struct settings *settings, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    AUTO_ERROR struct error cause = {0};
    const struct deployment old = settings->state.deployment;
    int r = state_copy(&settings->state, &next);

    /* What was adjusted since the trims were cleared goes on top of them. */
    if (r == 0 && next.cleared.count > 0 && (r = trims_merge(&next.cleared, &next.trims)) == 0) {
        trims_clear(&next.trims);
        next.trims = next.cleared;
        next.cleared = (struct trims){0};
    }
    if (r == -E2BIG) {
        trims_clear(&next.cleared);
    } else if (r < 0) {
        return settings_no_room(r, error);
    }
    next.deployment = (struct deployment){0};
    memcpy(next.deployment.active, old.previous, BUNDLE_ID_SIZE);
    r = commit(settings, &next, old.unconfirmed ? &cause : error);
    if (r < 0 && !old.unconfirmed)
        return r;
    diagnostics_clear(&settings->warnings[ABOUT_BUNDLE]);
    /* The disk still says "unconfirmed", so the next start will come to the same result. */
    if (r < 0) {
        state_move(&settings->state, &next);
        diagnostics_add(&settings->warnings[ABOUT_BUNDLE], NULL, 0,
                        "the rollback of bundle %s was not stored: %s", old.active,
                        error_text(&cause));
    }
    move_text(&settings->bundle_text, &settings->previous_text);
    return 0;
}

static int load_text(struct settings *settings, const char *id, struct bytes *ret) {
    CLEANUP(stored_clear) struct stored stored = {0};
    char name[FILE_NAME_SIZE];
    int r = *id ? store_read(settings->state_dir, bundle_file(id, name), id,
                             &settings->warnings[ABOUT_STATE], &stored)
                : 0;

    move_text(ret, &stored.content);
    return r;
}

int deploy_load(struct settings *settings) {
    const struct deployment found = settings->state.deployment;

    if (load_text(settings, found.active, &settings->bundle_text) < 0 ||
        load_text(settings, found.previous, &settings->previous_text) < 0)
        return -ENOMEM;
    if (!found.unconfirmed)
        return 0;

    int r = step_back(settings, NULL);

    diagnostics_add(&settings->warnings[ABOUT_BUNDLE], NULL, 0,
                    "bundle %s was not confirmed before the daemon restarted, and was rolled back",
                    found.active);
    return r;
}

int deploy_rollback(struct settings *settings, struct error *error) {
    const struct deployment *deployment = &settings->state.deployment;
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers bundle = {0};

    if (!deployment->can_roll_back)
        return error_set(error, ERROR_NOTHING_TO_DO, "there is no deployment to roll back");

    AUTO_CATALOG struct catalog *catalog = catalog_with_bundle(
        settings, deployment->previous, &settings->previous_text, &bundle, &faults);

    if (!catalog)
        return settings_no_room(-ENOMEM, error);
    /* An unconfirmed bundle must go, even if the one before no longer fits. */
    if (faults.count > 0 && !deployment->unconfirmed)
        return diagnostics_to_error(&faults, error);

    int r = step_back(settings, error);

    if (r < 0)
        return r;
    bundle_suspend(settings, &faults);
    layers_move(&settings->bundle, &bundle);
    settings_use_catalog(settings, TAKE(catalog));
    return 0;
}

int deploy_confirm(struct settings *settings, struct error *error) {
    AUTO_STATE struct saved_state next = {0};

    if (!deploy_unconfirmed(settings))
        return error_set(error, ERROR_NOTHING_TO_DO, "no bundle is waiting to be confirmed");
    if (state_copy(&settings->state, &next) < 0)
        return settings_no_room(-ENOMEM, error);
    next.deployment.unconfirmed = false;
    return commit(settings, &next, error);
}

/* While a bundle is unconfirmed, the way back stays that to the last confirmed one. */
static int step_forward(struct saved_state *next, const char *id,
                        const struct deploy_options *options) {
    struct deployment *deployment = &next->deployment;

    if (!deployment->unconfirmed) {
        memcpy(deployment->previous, deployment->active, BUNDLE_ID_SIZE);
        trims_clear(&next->cleared);
    }
    memcpy(deployment->active, id, BUNDLE_ID_SIZE);
    deployment->can_roll_back = true;
    deployment->unconfirmed = options->needs_confirm;
    if (!options->clear_trim)
        return 0;

    int r = trims_merge(&next->cleared, &next->trims);

    trims_clear_sources(&next->trims);
    return r == -E2BIG ? 0 : r;
}

static int store_bundle(struct settings *settings, const char *id, const struct bytes *text,
                        struct saved_state *next, struct error *error) {
    char name[FILE_NAME_SIZE];
    /* A frozen state cannot be committed, and may name any bundle in the folder. */
    int r =
        settings->state_frozen ? 0 : store_write(settings->state_dir, bundle_file(id, name), text);

    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r, "cannot store the bundle in %s: %m",
                               TEXT_ESCAPED(settings->state_dir));
    r = commit(settings, next, error);
    if (r < 0 && !settings->state_frozen)
        remove_if_unused(settings, id);
    return r;
}

static int activate(struct settings *settings, const char *id, const char *data, size_t size,
                    const struct deploy_options *options, struct error *error) {
    CLEANUP(bytes_clear) struct bytes text = {malloc(size + 1), size};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_LAYERS struct layers bundle = {0};
    AUTO_STATE struct saved_state next = {0};
    bool keeps_previous = deploy_unconfirmed(settings);

    if (!text.data)
        return settings_no_room(-ENOMEM, error);
    memcpy(text.data, data, size);
    text.data[size] = '\0';

    /* Read again under its stored name, so that nothing differs after a restart. */
    AUTO_CATALOG struct catalog *catalog =
        catalog_with_bundle(settings, id, &text, &bundle, &faults);

    if (!catalog || state_copy(&settings->state, &next) < 0 || step_forward(&next, id, options) < 0)
        return settings_no_room(-ENOMEM, error);

    int r = store_bundle(settings, id, &text, &next, error);

    if (r < 0)
        return r;
    if (!keeps_previous)
        move_text(&settings->previous_text, &settings->bundle_text);
    move_text(&settings->bundle_text, &text);
    if (options->clear_trim)
        trims_clear_sources(&settings->unsaved);
    diagnostics_clear(&settings->warnings[ABOUT_BUNDLE]);
    settings->bundle_suspended = false;
    layers_move(&settings->bundle, &bundle);
    settings_use_catalog(settings, TAKE(catalog));
    return 0;
}

static int examine(const struct settings *settings, const char *text, size_t size,
                   const struct deploy_options *options, struct deploy_report *report,
                   struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};
    AUTO_DOCUMENT struct document document = {
        options->name && *options->name ? options->name : "bundle", &faults};
    AUTO_LAYERS struct layers bundle = {0};

    document_parse(&document, text, size, BUNDLE_SIZE_MAX);
    layers_read_document(&bundle, &settings->board, &document, LAYER_BUNDLE);

    AUTO_CATALOG struct catalog *catalog =
        catalog_new(&settings->board, &settings->stock, &settings->site, &bundle, &faults);

    if (!catalog)
        return diagnostics_to_error(&faults, error);

    bool clears = options->clear_trim && (trims_have_sources(&settings->state.trims) ||
                                          trims_have_sources(&settings->unsaved));

    document_digest(&document, report->id);
    snprintf(report->previous_id, BUNDLE_ID_SIZE, "%s", deploy_active_id(settings));
    report->changed = clears || strcmp(report->id, report->previous_id) != 0;
    catalog_warn(catalog, &warnings);
    report->warnings = diagnostics_join(&warnings);
    if (report->changed && changes_list(settings, catalog, clears, report) < 0)
        return settings_no_room(-ENOMEM, error);
    return 0;
}

int deploy_bundle(struct settings *settings, const char *text, size_t size,
                  const struct deploy_options *options, struct deploy_report *ret,
                  struct error *error) {
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    int r = examine(settings, text, size, options, &report, error);

    if (r == 0 && report.changed && !options->dry_run)
        r = activate(settings, report.id, text, size, options, error);
    if (r < 0)
        return r;
    *ret = report;
    report = (struct deploy_report){0};
    return 0;
}

void deploy_report_clear(struct deploy_report *report) {
    free(report->changes);
    free(report->warnings);
    *report = (struct deploy_report){0};
}

const char *deploy_active_id(const struct settings *settings) {
    return settings->bundle_suspended ? "" : settings->state.deployment.active;
}

bool deploy_unconfirmed(const struct settings *settings) {
    return settings->state.deployment.unconfirmed;
}
