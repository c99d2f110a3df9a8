#include <errno.h>

#include "deploy/report.h"
#include "profiles/warnings.h"
#include "util/text.h"

_Static_assert(BUNDLE_ID_SIZE == DIGEST_SIZE, "a bundle's id is its digest");

/* A plain undo must not take back a later deployment along with the restore. */
static void end_undo_of_restore(struct state *state) {
    if (state->undo.step == STEP_RESTORE)
        state->undo.step = STEP_NONE;
}

static int roll_back(struct settings *settings, bool expired, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_ERROR struct error cause = {0};
    bool must_go = deploy_unconfirmed(settings);
    int r;

    if (settings->state.deployment.n_back == 0)
        return error_set(error, ERROR_NOTHING_TO_DO, "there is no deployment to roll back");
    if ((r = change_begin(settings, &change, error)) < 0)
        return r;
    change_check(&change, state_roll_back(&change.state, expired));
    end_undo_of_restore(&change.state);
    change.catalog = bundles_best_catalog(settings, change.state.deployment.active, &faults);
    change_check(&change, change.catalog ? 0 : -ENOMEM);
    if ((r = change_preview(&change, error)) < 0)
        return r;
    /* An unconfirmed bundle must go, even if the one before no longer fits or the disk fails. */
    if (faults.count > 0 && !must_go)
        return diagnostics_to_error(&faults, error);
    r = change_apply(&change, must_go ? &cause : error);
    if (r < 0 && !must_go)
        return r;
    /* The disk still says "unconfirmed", so the next start will come to the same result. */
    if (r < 0)
        change_adopt(&change);
    bundles_warn(settings, &faults);
    if (r < 0)
        diagnostics_add(&settings->warnings[ABOUT_BUNDLE], NULL, 0,
                        "the rollback was not stored: %s", error_text(&cause));
    return 0;
}

int deploy_rollback(struct settings *settings, struct error *error) {
    return roll_back(settings, false, error);
}

static int refuse_unless_unconfirmed(const struct settings *settings, struct error *error) {
    return deploy_unconfirmed(settings)
               ? 0
               : error_set(error, ERROR_NOTHING_TO_DO, "no bundle is waiting to be confirmed");
}

int deploy_expire(struct settings *settings, struct error *error) {
    int r = refuse_unless_unconfirmed(settings, error);

    return r < 0 ? r : roll_back(settings, true, error);
}

int deploy_confirm(struct settings *settings, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    int r = refuse_unless_unconfirmed(settings, error);

    if (r < 0 || (r = change_begin(settings, &change, error)) < 0)
        return r;
    state_confirm(&change.state);
    return change_apply(&change, error);
}

/* Gives the change the catalog with this bundle, and the report its id and warnings. */
static int read_bundle(struct change *change, const char *text, size_t size, const char *name,
                       struct deploy_report *report, struct error *error) {
    const struct settings *settings = change->settings;
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};
    AUTO_DOCUMENT struct document document = {name && *name ? name : "bundle", &faults};
    AUTO_LAYERS struct layers bundle = {0};

    document_parse(&document, text, size, BUNDLE_SIZE_MAX);
    layers_read_document(&bundle, &settings->board, &document, LAYER_BUNDLE);
    change->catalog =
        catalog_new(&settings->board, &settings->stock, &settings->site, &bundle, &faults);
    if (!change->catalog)
        return diagnostics_to_error(&faults, error);
    document_digest(&document, report->id);
    layers_warn(&bundle, &settings->board, &warnings);
    catalog_warn(change->catalog, &warnings);
    report->warnings = diagnostics_join(&warnings);
    return 0;
}

static bool has_sources(struct records records) {
    ARRAY_FOREACH(record, &records)
        if (!record->adjustment.unit_wide)
            return true;
    return false;
}

static int plan(struct change *change, const struct deploy_options *options,
                struct deploy_report *report, struct error *error) {
    const struct snapshot *current = change->settings->snapshot;
    bool clears = options->clear_adjustments &&
                  (has_sources(current->ledger->saved) || has_sources(current->unsaved) ||
                   current->ledger->entries.count + current->unsaved_entries.count > 0);

    TEXT_COPY(report->previous_id, deploy_active_id(change->settings));
    report->changed = clears || strcmp(report->id, report->previous_id) != 0;
    *change->state.deployment.expired = '\0';
    if (report->changed) {
        change_check(change,
                     state_deploy(&change->state, report->id, options->needs_confirm, clears));
        end_undo_of_restore(&change->state);
    }
    if (clears) {
        ARRAY_KEEP(record, &change->snapshot->unsaved, record->adjustment.unit_wide);
        entries_clear(&change->snapshot->unsaved_entries);
    }

    int r = change_preview(change, error);

    if (r < 0)
        return r;
    if (report->changed)
        r = report_changes(current->ledger->catalog, change->snapshot->ledger, clears, report);
    if (r == 0)
        r = report_effects(current, change->snapshot, options->sources, report);
    return r < 0 ? settings_no_room(r, error) : 0;
}

static int activate(struct change *change, const char *text, size_t size,
                    const struct deploy_report *report, struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    struct settings *settings = change->settings;
    int r = report->changed ? bundles_add(settings, report->id, text, size, error) : 0;

    if (r == 0) {
        /* Read again under its stored name, so that nothing differs after a restart. */
        catalog_unref(change->catalog);
        change->catalog =
            bundles_catalog(settings, &settings->stock, &settings->site, report->id, &faults);
        r = change->catalog ? change_apply(change, error) : diagnostics_to_error(&faults, error);
    }
    if (r < 0)
        bundles_drop_unused(settings);
    else
        bundles_warn(settings, &faults);
    return r;
}

int deploy_bundle(struct settings *settings, const char *text, size_t size,
                  const struct deploy_options *options, struct deploy_report *ret,
                  struct error *error) {
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    AUTO_CHANGE struct change change = {0};
    int r;

    if ((r = change_begin(settings, &change, error)) < 0 ||
        (r = read_bundle(&change, text, size, options->name, &report, error)) < 0 ||
        (r = plan(&change, options, &report, error)) < 0 ||
        (!options->dry_run && (r = activate(&change, text, size, &report, error)) < 0))
        return r;
    *ret = report;
    report = (struct deploy_report){0};
    return 0;
}

void deploy_report_clear(struct deploy_report *report) {
    free(report->changes);
    free(report->effects);
    free(report->hidden);
    free(report->warnings);
    *report = (struct deploy_report){0};
}

const char *deploy_active_id(const struct settings *settings) {
    return settings->bundle_suspended ? "" : settings->state.deployment.active;
}

bool deploy_unconfirmed(const struct settings *settings) {
    return settings->state.deployment.unconfirmed;
}
