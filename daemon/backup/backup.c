#include "backup/backup.h"

#include "backup/site.h"
#include "settings/internal.h"
#include "util/text.h"

int unit_init(struct unit *unit, struct settings *settings, const char *board_path,
              const char *built_in) {
    *unit = (struct unit){settings, board_path};
    ARRAY_FOREACH(path, &settings->profile_dirs)
        if (strcmp(*path, settings->stock_dir) != 0 && !ARRAY_APPEND(&unit->site, *path))
            return -ENOMEM;
    if (board_path)
        return file_read_regular(board_path, FILE_SIZE_MAX, &unit->board_text) == -ENOMEM ? -ENOMEM
                                                                                          : 0;
    return bytes_copy(built_in, strlen(built_in), &unit->board_text);
}

void unit_clear(struct unit *unit) {
    bytes_clear(&unit->board_text);
    free(unit->site.items);
    *unit = (struct unit){0};
}

static int digest_board(const struct bytes *text, char ret[DIGEST_SIZE]) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"", &faults};

    if (!text->data || document_parse(&document, text->data, text->size, FILE_SIZE_MAX) < 0)
        return faults.out_of_memory ? -ENOMEM : -EBADMSG;
    document_digest(&document, ret);
    return 0;
}

int boards_same(const struct bytes *a, const struct bytes *b) {
    char digest_a[DIGEST_SIZE], digest_b[DIGEST_SIZE];
    int r = digest_board(a, digest_a);

    if (r == 0)
        r = digest_board(b, digest_b);
    return r == -ENOMEM ? r : r == 0 && strcmp(digest_a, digest_b) == 0;
}

int unit_board_file_says(const struct unit *unit, const struct bytes *text) {
    CLEANUP(bytes_clear) struct bytes file = {0};

    if (!unit->board_path)
        return boards_same(&unit->board_text, text);
    if (file_read_regular(unit->board_path, FILE_SIZE_MAX, &file) == -ENOMEM)
        return -ENOMEM;
    return boards_same(&file, text);
}

static int add_board(const struct unit *unit, struct archive *archive,
                     struct diagnostics *warnings) {
    int same = unit_board_file_says(unit, &unit->board_text);

    if (same == 0)
        diagnostics_add(warnings, unit->board_path, 0,
                        "has changed since rasterd started; the backup has the one that is in use");
    return same < 0
               ? same
               : archive_add(archive, unit->board_text.data, unit->board_text.size, MEMBER_BOARD);
}

/* The files themselves, with their comments, unless they no longer say what is in use. */
static int add_site(const struct unit *unit, struct archive *archive,
                    struct diagnostics *warnings) {
    const struct settings *settings = unit->settings;
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_ARCHIVE struct archive files = {0};
    AUTO_LAYERS struct layers layers = {0};
    int r = site_read_folders(&unit->site, &files);

    if (r == 0) {
        site_to_layers(&settings->board, &files, &unit->site, &layers, &faults);
        r = faults.count ? 0 : site_same_layers(&settings->board, &layers, &settings->site);
    }
    if (r == -ENOMEM || faults.out_of_memory)
        return -ENOMEM;
    if (r <= 0) {
        diagnostics_add(warnings, NULL, 0,
                        "the site's files differ from the profiles in use; the backup has those in "
                        "use, without their comments");
        return site_from_layers(&settings->board, &settings->site, archive);
    }
    ARRAY_FOREACH(file, &files)
        if (archive_add(archive, file->content.data, file->content.size, "%s", file->name) < 0)
            return -ENOMEM;
    return 0;
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const struct member *)a)->name, ((const struct member *)b)->name);
}

static int add_state(const struct settings *settings, struct archive *archive) {
    AUTO_FREE char *text = state_format(&settings->board, &settings->state);
    size_t first = archive->count;

    ARRAY_FOREACH(bundle, &settings->bundles)
        if (bundle->text.data && archive_add(archive, bundle->text.data, bundle->text.size,
                                             MEMBER_BUNDLE "%s", bundle->id) < 0)
            return -ENOMEM;
    /* So that a unit which has not changed gives the same text after a restart. */
    qsort(archive->items + first, archive->count - first, sizeof(struct member), by_name);
    return text ? archive_add(archive, text, strlen(text), MEMBER_STATE) : -ENOMEM;
}

int backup_collect(const struct unit *unit, struct archive *ret, struct diagnostics *warnings,
                   struct error *error) {
    const struct settings *settings = unit->settings;

    if (!unit->board_text.data)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "the board file %s is not a regular file, so rasterd has no copy of it",
                         TEXT_ESCAPED(unit->board_path));
    if (add_board(unit, ret, warnings) < 0 || add_site(unit, ret, warnings) < 0 ||
        add_state(settings, ret) < 0)
        return settings_no_room(-ENOMEM, error);
    if (snapshot_has_unsaved(settings->snapshot))
        diagnostics_add(warnings, NULL, 0, "the adjustments that are not saved are left out");
    if (settings->bundle_suspended)
        diagnostics_add(warnings, NULL, 0, "the deployed bundle is not in use on this unit");
    return 0;
}

int backup_make(const struct unit *unit, struct bytes *ret, struct diagnostics *warnings,
                struct error *error) {
    const struct settings *settings = unit->settings;
    AUTO_ARCHIVE struct archive archive = {0};
    int r;

    if (settings->state_frozen || settings->site.missing)
        return error_set(error, ERROR_STORAGE,
                         "this unit runs without its saved values or its site's files, so a backup "
                         "would lack them; see the warnings in `rasterctl status`");
    if (settings->state.deployment.unconfirmed)
        return error_set(error, ERROR_BUSY,
                         "a bundle is waiting to be confirmed; confirm it or roll it back first");
    r = backup_collect(unit, &archive, warnings, error);
    return r < 0 ? r : archive_format(&archive, ret, error);
}
