#include "backup/restore.h"

#include "backup/contents.h"
#include "backup/pending.h"
#include "deploy/report.h"
#include "util/text.h"

/* A restore switches no tube on or off, and leaves alone what an older release stored here. */
static void keep_own(const struct state *own, struct state *restored) {
    restored->panel.standby = own->panel.standby;
    TEXT_COPY(restored->migrated, own->migrated);
    TEXT_COPY(restored->migrated_v2, own->migrated_v2);
    calibration_clear(&restored->undo.before);
    restored->undo = (struct undo){STEP_RESTORE, .service = true};
}

/* The backup's board becomes the unit's if that is kept. */
static int settle_board(const struct unit *unit, struct archive *archive, enum board_choice choice,
                        struct restore_report *report, struct error *error) {
    struct bytes *text = archive_find(archive, MEMBER_BOARD);
    int runs = boards_same(&unit->board_text, text), in_file = unit_board_file_says(unit, text);

    if (runs < 0 || in_file < 0)
        return settings_no_room(-ENOMEM, error);
    if (runs && in_file)
        return 0;
    if (choice == BOARD_KEEP && unit->board_text.data) {
        bytes_clear(text);
        return bytes_copy(unit->board_text.data, unit->board_text.size, text) < 0
                   ? settings_no_room(-ENOMEM, error)
                   : 0;
    }
    if (choice != BOARD_REPLACE && !in_file)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "the backup's board file differs from this unit's, and the wrong one can "
                         "destroy a tube; if the backup is of this board, add --replace-board; to "
                         "restore all but that file, add --keep-board");
    if (!unit->board_path || !unit->settings->state_dir)
        return error_set(
            error, ERROR_NOT_SUPPORTED,
            "to replace the board file, rasterd must run with --config and --state-dir");
    report->replaces_board = !in_file;
    report->needs_restart = !runs;
    return runs ? 0
                : board_parse("the backup's board file", text->data, text->size, &report->board,
                              error);
}

static int read_for(const struct unit *unit, const struct archive *archive,
                    const struct board *board, struct contents *ret, struct error *error) {
    const struct settings *settings = unit->settings;
    AUTO_DIAGNOSTICS struct diagnostics unused = {0};
    AUTO_LAYERS struct layers stock = {0};
    bool own_board = board == &settings->board;

    /* Layers hold values by the ids of their board's controls. */
    if (!own_board)
        layers_read_folder(&stock, board, settings->stock_dir, LAYER_STOCK, true, &unused);
    if (unused.count > 0)
        layers_move(&stock, &(struct layers){.missing = true});

    int r = contents_read(archive, board, own_board ? &settings->stock : &stock, &unit->site, ret,
                          error);

    keep_own(&settings->state, &ret->state);
    return r;
}

/* 1 if the settings hold something else than the contents, apart from the step to undo. */
static int differs(const struct settings *settings, const struct contents *contents) {
    struct state own = settings->state;

    own.undo = contents->state.undo;

    AUTO_FREE char *before = state_format(&settings->board, &own);
    AUTO_FREE char *after = state_format(&settings->board, &contents->state);
    int same_site = site_same_layers(&settings->board, &settings->site, &contents->site);

    if (!before || !after || same_site < 0)
        return -ENOMEM;
    return !same_site || strcmp(before, after) != 0 || snapshot_has_unsaved(settings->snapshot) ||
           settings->bundle_suspended != (contents->bundle_faults.count > 0);
}

static int describe(const struct settings *settings, const struct contents *contents,
                    const struct source *sources, struct restore_report *ret) {
    const struct snapshot *current = settings->snapshot;
    struct deploy_report *report = &ret->deploy;
    AUTO_LEDGER struct ledger *ledger = ledger_new(contents->catalog, &contents->state.calibration);
    CLEANUP(snapshot_unrefp)
    struct snapshot *next = ledger ? snapshot_new(ledger, (struct records){0}) : NULL;
    int r = !next ? -ENOMEM : ret->needs_restart ? 1 : differs(settings, contents);

    if (next && !ret->needs_restart)
        next->factory = current->factory;
    report->changed = r > 0 || ret->replaces_board;
    TEXT_COPY(report->previous_id, deploy_active_id(settings));
    TEXT_COPY(report->id, contents->bundle_faults.count ? "" : contents->state.deployment.active);
    if (r > 0 && !ret->needs_restart)
        r = report_changes(current->ledger->catalog, ledger, false, report);
    if (r >= 0)
        r = report_effects(current, next, sources, report);
    report->n_hidden = report->hidden_omitted = 0;
    return r;
}

static char *join_warnings(const struct settings *settings, const struct contents *contents) {
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};

    ARRAY_FOREACH(line, &contents->bundle_faults.lines)
        diagnostics_add(&warnings, NULL, 0, "%s (the bundle will not be in use)", *line);
    if (!settings->state_dir)
        diagnostics_add(&warnings, NULL, 0,
                        "rasterd has no state folder, so this restore is in memory only, and "
                        "cannot be undone");
    return diagnostics_join(&warnings);
}

/* Were the restore to stay pending, the next start would apply it again, over any later save. */
static void freeze(struct settings *settings, int negative_errno) {
    settings->state_frozen = true;
    diagnostics_add(&settings->warnings[ABOUT_STATE], settings->state_dir, 0,
                    "a restore could not be finished (%s); nothing can be saved until rasterd is "
                    "restarted, which finishes it",
                    strerror(-negative_errno));
}

static void await_site_files(struct unit *unit, const struct archive *archive) {
    struct settings *settings = unit->settings;

    if (site_is_in_folders(archive, &unit->site))
        pending_remove(settings->state_dir, PENDING_SITE);
    else
        diagnostics_add(&settings->warnings[ABOUT_FILES], NULL, 0,
                        "running on a backup's site files until they are in their folder; if this "
                        "lasts, run `rasterctl restore` with it again");
}

/* PENDING_RESTORE holds the archive. */
static int apply(struct unit *unit, const struct archive *archive, struct contents *contents,
                 struct error *error) {
    const char *folder = unit->settings->state_dir;
    int r = contents_adopt(contents, archive, unit->settings, error);

    if (r < 0)
        return r;
    if ((r = pending_move(folder, PENDING_NEW_UNDO, PENDING_UNDO)) < 0 ||
        (r = pending_move(folder, PENDING_RESTORE, PENDING_SITE)) < 0)
        freeze(unit->settings, r);
    else if (folder)
        await_site_files(unit, archive);
    return 0;
}

static void abandon(struct settings *settings) {
    int r = pending_remove(settings->state_dir, PENDING_RESTORE);

    if (r < 0)
        freeze(settings, r);
    else
        pending_remove(settings->state_dir, PENDING_NEW_UNDO);
}

static int store_undo(const struct unit *unit, struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics unused = {0};
    AUTO_ARCHIVE struct archive before = {0};
    int r = backup_collect(unit, &before, &unused, error);

    return r < 0 ? r : pending_write(unit->settings->state_dir, PENDING_NEW_UNDO, &before, error);
}

static int commit(struct unit *unit, const struct archive *archive, struct contents *contents,
                  bool needs_restart, struct error *error) {
    const char *folder = unit->settings->state_dir;
    int r = store_undo(unit, error);

    if (r == 0)
        r = pending_write(folder, PENDING_RESTORE, archive, error);
    if (r < 0) {
        abandon(unit->settings);
        return r;
    }
    if (needs_restart) {
        pending_move(folder, PENDING_NEW_UNDO, PENDING_UNDO); /* or else the start will */
        return 0;
    }
    r = apply(unit, archive, contents, error);
    /* A failing disk may hold the new state after all. Unless the old one can be put back, the
     * restore must stay pending, or a start would find that state with the old site's files. */
    if (r == -EIO && state_store(unit->settings, &unit->settings->state, NULL) < 0)
        freeze(unit->settings, r);
    else if (r < 0)
        abandon(unit->settings);
    return r;
}

static int check_ready(const struct settings *settings, struct error *error) {
    if (settings->state_frozen)
        return error_set(error, ERROR_STORAGE,
                         "nothing can be stored on this unit; see the warnings in `rasterctl "
                         "status`");
    if (deploy_unconfirmed(settings))
        return error_set(error, ERROR_BUSY,
                         "a bundle is waiting to be confirmed; confirm it or roll it back first");
    return 0;
}

int restore_run(struct unit *unit, const char *text, size_t size,
                const struct restore_options *options, struct restore_report *ret,
                struct error *error) {
    struct settings *settings = unit->settings;
    AUTO_ARCHIVE struct archive archive = {0};
    AUTO_CONTENTS struct contents contents = {0};
    const char *name = options->name && *options->name ? options->name : "backup";
    int r;

    if ((r = archive_parse(TEXT_ESCAPED(name), text, size, &archive, error)) < 0 ||
        (r = contents_check_names(&archive, error)) < 0 || (r = check_ready(settings, error)) < 0 ||
        (r = settle_board(unit, &archive, options->board, ret, error)) < 0 ||
        (r = read_for(unit, &archive, ret->needs_restart ? &ret->board : &settings->board,
                      &contents, error)) < 0)
        return r;
    /* With the backup's own board, a bundle that does not fit did not fit there either. */
    if (contents.bundle_faults.count > 0 && options->board == BOARD_KEEP)
        return diagnostics_to_error(&contents.bundle_faults, error);
    if (describe(settings, &contents, options->sources, ret) < 0)
        return settings_no_room(-ENOMEM, error);
    ret->deploy.warnings = join_warnings(settings, &contents);
    /* A second run must not replace the first one's undo. */
    if (options->dry_run || !ret->deploy.changed)
        return 0;
    return commit(unit, &archive, &contents, ret->needs_restart, error);
}

void restore_report_clear(struct restore_report *report) {
    deploy_report_clear(&report->deploy);
    board_clear(&report->board);
    *report = (struct restore_report){0};
}

int restore_undo_text(const struct unit *unit, struct bytes *ret, struct error *error) {
    AUTO_ARCHIVE struct archive archive = {0};
    int r = pending_read(unit->settings->state_dir, PENDING_UNDO, &archive, error);

    if (r == -ENOENT)
        return error_set(error, ERROR_NOTHING_TO_DO, "there is no restore to undo");
    return r < 0 ? r : archive_format(&archive, ret, error);
}

/* -ENOENT if none is pending. */
static int resume_whole(struct unit *unit, struct error *error) {
    AUTO_ARCHIVE struct archive archive = {0};
    AUTO_CONTENTS struct contents contents = {0};
    int r = pending_read(unit->settings->state_dir, PENDING_RESTORE, &archive, error);

    if (r < 0 || (r = contents_check_names(&archive, error)) < 0)
        return r;
    if ((r = boards_same(&unit->board_text, archive_find(&archive, MEMBER_BOARD))) <= 0)
        return r < 0 ? settings_no_room(r, error)
                     : error_set(error, ERROR_INVALID_CONFIG, "the board file is not the backup's");
    r = read_for(unit, &archive, &unit->settings->board, &contents, error);
    return r < 0 ? r : apply(unit, &archive, &contents, error);
}

static int resume_site(struct unit *unit, struct error *error) {
    AUTO_ARCHIVE struct archive archive = {0};
    int r = pending_read(unit->settings->state_dir, PENDING_SITE, &archive, error);

    if (r == 0 && !site_is_in_folders(&archive, &unit->site))
        r = contents_adopt_site(&archive, &unit->site, unit->settings, error);
    if (r == 0)
        await_site_files(unit, &archive);
    return r;
}

bool restore_resume(struct unit *unit) {
    struct settings *settings = unit->settings;
    struct diagnostics *warnings = &settings->warnings[ABOUT_STATE];
    AUTO_ERROR struct error error = {0};
    int r = resume_whole(unit, &error);

    if (r == 0)
        return true;
    if (r != -ENOENT)
        diagnostics_add(warnings, NULL, 0, "a restore was not finished: %s; run it again",
                        error_text(&error));
    /* One that met a full disk or no memory may be half applied, so a later start must finish it.
     */
    if (r != -ENOENT && error.kind != ERROR_INVALID_CONFIG)
        freeze(settings, r);
    else if (r != -ENOENT)
        abandon(settings);
    if ((r = resume_site(unit, &error)) < 0 && r != -ENOENT)
        diagnostics_add(warnings, NULL, 0, "the site's files of the last restore are not used: %s",
                        error_text(&error));
    return false;
}

int restore_reload(struct unit *unit, struct error *error) {
    int r = settings_reload(unit->settings, error);

    if (r == 0 && (r = pending_remove(unit->settings->state_dir, PENDING_SITE)) < 0)
        return error_set_errno(error, ERROR_STORAGE, r,
                               "the files were reloaded, but a restart would return to those of "
                               "the last restore: %m");
    return r;
}
