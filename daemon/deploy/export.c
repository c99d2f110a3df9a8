/*
 * Profiles keep their names and parents, and take in the values that are saved in them. What that
 * cannot express, such as a learnt format or a save in a profile for several formats, is found by
 * resolving each source on both sides, and gets a profile of its own (export-sources.c).
 */
#include "deploy/export.h"

#include <errno.h>

#include "board/control-values.h"
#include "deploy/deploy.h"
#include "deploy/export-entries.h"
#include "deploy/export-heading.h"
#include "deploy/export-sources.h"
#include "profiles/choose.h"
#include "profiles/entry-file.h"
#include "profiles/profile-file.h"
#include "settings/internal.h"
#include "util/memory.h"
#include "util/text.h"

struct export {
    const struct ledger *ledger;
    struct layers draft;
    int lowest, highest; /* of the priorities in the draft, and 0 */
};

static const struct place somewhere = {"export", 1, LAYER_BUNDLE};

/* The draft starts with the catalog's profiles, in the same order. */
static struct definition *draft_of(struct export *export, const struct profile *profile) {
    return &export->draft.profiles.items[profile - export->ledger->catalog->profiles.items];
}

static bool draft_profiles(struct export *export) {
    const struct catalog *catalog = export->ledger->catalog;

    ARRAY_FOREACH(profile, &catalog->profiles) {
        struct definition draft = profile->merged;

        draft.place = somewhere;
        if (profile_is_automatic(profile))
            draft.match_place = somewhere;
        if (draft.match.by_alias)
            name_copy(draft.match.format, profile->format->alias);
        if (profile_serves_one_format(profile)) {
            struct values saved = ledger_saved_in(export->ledger, profile, profile->format);

            values_overlay(&draft.values, &saved);
        }
        /* The clone's own stock has this match, and a release that knows no scan would refuse it.
         */
        if (profile_only_sets_apart(profile) && values_empty(&draft.values))
            draft.match_place = (struct place){0};
        /* A value beyond the limits is an error in a bundle, though not in stock or saved data. */
        values_hold(catalog->board, profile->format, &draft.values);
        export->lowest = MIN(export->lowest, draft.match.priority);
        export->highest = MAX(export->highest, draft.match.priority);
        if (!ARRAY_APPEND(&export->draft.profiles, draft))
            return false;
    }
    return true;
}

static bool draft_unit(struct export *export, bool whole_unit) {
    const struct catalog *catalog = export->ledger->catalog;
    struct definition unit = {.place = somewhere, .values = catalog->unit.merged.values};
    struct values saved = records_unit_wide(export->ledger->saved);

    values_overlay(&unit.values, &saved);
    FOREACH_CONTROL(id, catalog->board)
        if (!(board_control(catalog->board, id)->flags & CONTROL_UNIT_WIDE) ||
            (id == catalog->board->h_free_run && !whole_unit))
            unit.values.code[id] = VALUE_UNSET;
    values_hold(catalog->board, NULL, &unit.values);
    return values_empty(&unit.values) || ARRAY_APPEND(&export->draft.profiles, unit);
}

/* Whether nothing but a tie_break or their layers decides between two matches. */
static bool are_level(const struct match *a, const struct match *b) {
    return strcmp(a->format, b->format) == 0 &&
           match_rank(a, CHANNEL_MAIN) - a->tie_break == match_rank(b, CHANNEL_MAIN) - b->tie_break;
}

/* A bundle is one layer, so a profile that loses only by its layer would now tie. One that always
 * loses gets a lower priority. If one loses only some sources, all get a tie_break. */
static void settle_level(struct export *export, const struct profile *const *profiles, size_t count,
                         int *lowest) {
    bool needs_order = false;

    for (size_t i = 1; i < count; i++) {
        const struct match *match = &profiles[i]->merged.match;
        bool loses_all = false, loses_some = false;

        for (size_t j = 0; j < i && !loses_all; j++) {
            const struct match *rival = &profiles[j]->merged.match;

            loses_all = matches_equal(rival, match);
            loses_some |= rival->tie_break == match->tie_break && matches_overlap(rival, match);
        }
        if (loses_all)
            draft_of(export, profiles[i])->match.priority = --*lowest;
        needs_order |= loses_some && !loses_all;
    }
    for (size_t i = 0; needs_order && i < count; i++)
        draft_of(export, profiles[i])->match.tie_break = (int)(count - i);
}

static void settle_ties(struct export *export) {
    const struct profile *const *profiles = export->ledger->catalog->automatic.items;
    size_t count = export->ledger->catalog->automatic.count;
    int lowest = export->lowest;

    for (size_t first = 0, end = 0; first < count; first = end) {
        const struct match *match = &profiles[first]->merged.match;

        if (first > 0 && strcmp(match->format, profiles[first - 1]->merged.match.format) != 0)
            lowest = export->lowest;
        while (end < count && are_level(&profiles[end]->merged.match, match))
            end++;
        settle_level(export, profiles + first, end - first, &lowest);
    }
}

static bool profile_gives_b_plus(const struct ledger *ledger, const struct profile *profile) {
    int id = ledger->catalog->board->b_plus;

    for (; id >= 0 && profile && profile_serves_one_format(profile); profile = profile->parent)
        if (profile->merged.values.code[id] != VALUE_UNSET ||
            ledger_saved_in(ledger, profile, profile->format).code[id] != VALUE_UNSET)
            return true;
    return false;
}

/* A profile that was selected by hand gets a higher priority, so that other units choose it too. */
static void promote_selections(struct export *export) {
    int priority = export->highest + 1;

    ARRAY_FOREACH(record, &export->ledger->selections) {
        const struct profile *profile = record->home;

        if (record->adjustment.channel != CHANNEL_MAIN || !profile ||
            !profile_serves_one_format(profile) || format_is_unmeasured(profile->format) ||
            strcmp(profile->format->name, record->adjustment.source.format.name) != 0)
            continue;

        struct definition *draft = draft_of(export, profile);

        draft->match = (struct match){.priority = priority};
        name_copy(draft->match.format, profile->format->name);
        draft->match_place = somewhere;
        draft->keeps_b_plus |= !ledger_lends_b_plus(export->ledger, profile->format) &&
                               profile_gives_b_plus(export->ledger, profile);
        export->highest = priority;
    }
}

static bool draft_formats(struct export *export) {
    const struct board *board = export->ledger->catalog->board;

    ARRAY_FOREACH(format, &export->ledger->formats) {
        struct format_definition draft = {*format, somewhere};

        /* A measured format is borne with more slack than it will be once it has a name. */
        if (format->origin == FORMAT_LEARNT && board_has(board, ROLE_DEFLECTION) &&
            board_bears(board, format)) {
            draft.format.h_hz = CLAMP(format->h_hz, board->h_min_hz, board->h_max_hz);
            draft.format.v_hz = CLAMP(format->v_hz, board->v_min_hz, board->v_max_hz);
        }
        draft.format.origin = FORMAT_FILE;
        if ((format->origin == FORMAT_FILE || format->origin == FORMAT_LEARNT) &&
            !ARRAY_APPEND(&export->draft.formats, draft))
            return false;
    }
    return true;
}

static int profiles_by_name(const void *a, const void *b) {
    return strcasecmp(((const struct definition *)a)->name, ((const struct definition *)b)->name);
}

static int formats_by_name(const void *a, const void *b) {
    return strcasecmp(((const struct format_definition *)a)->format.name,
                      ((const struct format_definition *)b)->format.name);
}

/* In name order, so that a unit which was given an export exports the same text. */
static char *format_draft(const struct board *board, struct layers *draft) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    if (text_stream_open(&out) < 0)
        return NULL;
    if (draft->profiles.count > 0)
        qsort(draft->profiles.items, draft->profiles.count, sizeof(struct definition),
              profiles_by_name);
    if (draft->formats.count > 0)
        qsort(draft->formats.items, draft->formats.count, sizeof(struct format_definition),
              formats_by_name);
    fprintf(out.file, "version = %d;\n", PROFILE_FILE_VERSION);
    profile_file_write(out.file, board, draft->profiles.items, draft->profiles.count,
                       draft->formats.items, draft->formats.count);
    entries_write(out.file, board, &draft->entries, (struct entry_filter){0});
    return text_stream_take(&out);
}

/* Removes the blanks outside strings, and leaves a line for each profile or format. */
static void pack(char *text) {
    char *to = text;
    bool quoted = false;

    for (const char *from = text; *from; from++) {
        if (quoted && *from == '\\')
            *to++ = *from++;
        else if (*from == '"')
            quoted = !quoted;
        else if (!quoted && (*from == ' ' || (*from == '\n' && from[-1] != ',')))
            continue;
        *to++ = *from;
    }
    memcpy(to, "\n", 2); /* in place of the newline that ended it */
}

static int refuse_size(struct error *error) {
    return error_set(error, ERROR_TOO_LARGE,
                     "this unit's profiles and adjustments do not fit in one bundle, which holds "
                     "%d profiles, %d formats and %d MiB; `rasterctl backup` carries them all",
                     PROFILES_MAX, BUNDLE_FORMATS_MAX, BUNDLE_SIZE_MAX >> 20);
}

/* The deployment's own reader is the judge of the limits. */
static int check_size(const struct board *board, const char *text, struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"export", &faults};
    AUTO_LAYERS struct layers layers = {0};

    document_parse(&document, text, strlen(text), BUNDLE_SIZE_MAX);
    layers_read_document(&layers, board, &document, LAYER_BUNDLE);
    return faults.too_large ? refuse_size(error) : diagnostics_to_error(&faults, error);
}

static int write_bundle(const struct settings *settings, bool whole_unit, struct layers *draft,
                        char **ret, struct error *error) {
    AUTO_FREE char *heading = export_heading(settings->snapshot, whole_unit);
    AUTO_FREE char *body = format_draft(&settings->board, draft);
    char *text;

    if (!heading || !body)
        return settings_no_room(-ENOMEM, error);
    if (strlen(heading) + strlen(body) > BUNDLE_SIZE_MAX)
        pack(body);
    if (asprintf(&text, "%s%s", heading, body) < 0)
        return settings_no_room(-ENOMEM, error);

    int r = check_size(&settings->board, text, error);

    if (r < 0)
        free(text);
    else
        *ret = text;
    return r;
}

static void export_clear(struct export *export) {
    layers_clear(&export->draft);
    memory_release();
}

int export_bundle(const struct settings *settings, bool whole_unit, char **ret,
                  struct error *error) {
    CLEANUP(export_clear) struct export export = {settings->snapshot->ledger};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};

    if (!draft_formats(&export) || !draft_profiles(&export) || !draft_unit(&export, whole_unit))
        return settings_no_room(-ENOMEM, error);
    settle_ties(&export);
    promote_selections(&export);

    AUTO_CATALOG struct catalog *drafted =
        catalog_new(&settings->board, NULL, NULL, &export.draft, &faults);

    if (!drafted)
        return diagnostics_to_error(&faults, error);
    if (!export_add_sources(export.ledger, drafted, export.highest + 1, &export.draft) ||
        !export_entries(settings->snapshot, &export.draft.entries))
        return settings_no_room(-ENOMEM, error);
    /* One of them may be the `unit` group. */
    if (export.draft.profiles.count > PROFILES_MAX + 1)
        return refuse_size(error);
    return write_bundle(settings, whole_unit, &export.draft, ret, error);
}
