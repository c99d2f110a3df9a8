/*
 * The effective profiles as one bundle.
 *
 * Profiles keep their names and parents, and take in the trims that are theirs alone. What that
 * cannot express, such as a learnt format or the trim of a shared profile, is found by resolving
 * each source on both sides, and gets a profile of its own (export-sources.c).
 */
#include "settings/export.h"

#include <errno.h>

#include "board/control-values.h"
#include "settings/profile-file.h"
#include "util/memory.h"
#include "util/text.h"

static const struct place somewhere = {"export", 1, LAYER_BUNDLE};

/* The draft starts with the catalog's profiles, in the same order. */
static struct definition *draft_of(struct export *export, const struct profile *profile) {
    return &export->draft.profiles.items[profile - export->settings->catalog->profiles.items];
}

void export_hold_to_limits(const struct board *board, struct values *values) {
    FOREACH_CONTROL(id, board) {
        int16_t *code = &values->code[id];

        if (*code != VALUE_UNSET && board_control_fitted(board, id))
            *code = CLAMP(*code, board->limits.min.code[id], board->limits.max.code[id]);
        else if (*code != VALUE_UNSET)
            *code = (int16_t)MIN(*code, control_max(board_control(board, id)));
    }
}

/* Whether all that the profile serves unasked is its own format. */
static bool serves_one_format(const struct profile *profile) {
    return profile->format && (!profile_is_automatic(profile) || *profile->merged.match.format);
}

static struct values trims_for(const struct settings *settings, const struct profile *profile) {
    struct values values = values_none();

    for (enum channel channel = 0; channel < CHANNELS && serves_one_format(profile); channel++) {
        const struct trim *trim =
            profile_trim(settings->catalog, &settings->state, profile, channel);

        if (trim)
            values_overlay(&values, &trim->values);
    }
    return values;
}

static struct values unit_wide_values(const struct settings *settings) {
    const struct trim *unit = trims_find_unit_wide(&settings->state.trims);
    struct values values = unit ? unit->values : values_none();

    export_hold_to_limits(&settings->board, &values);
    return values;
}

/* What a profile's draft states together with its ancestors' drafts. */
static struct values drafted(struct export *export, const struct profile *profile) {
    if (!profile)
        return values_none();

    struct values values = drafted(export, profile->parent);

    values_overlay(&values, &draft_of(export, profile)->values);
    return values;
}

/* Its parent has been drafted, and may have taken in a trim that must not reach this profile. */
static void draft_values(struct export *export, const struct profile *profile) {
    const struct settings *settings = export->settings;
    struct values *own = &draft_of(export, profile)->values;
    struct values trims = trims_for(settings, profile), unit = unit_wide_values(settings);
    struct stated wanted = profile->stated;

    values_overlay(own, &trims);
    values_overlay(&wanted.values, &trims);
    values_overlay(&wanted.values, &unit);
    export_hold_to_limits(&settings->board, own);

    struct stated got = {drafted(export, profile)};

    if (memcmp(&got.values, &wanted.values, sizeof(got.values)) == 0)
        return;
    stated_complete(settings->catalog, &wanted);
    /* Twice, since stating a correction turns its enable on. */
    for (int pass = 0; pass < 2; pass++) {
        got.values = drafted(export, profile);
        stated_complete(settings->catalog, &got);
        FOREACH_CONTROL(id, &settings->board)
            if (got.values.code[id] != wanted.values.code[id])
                own->code[id] = wanted.values.code[id];
    }
}

static bool draft_profiles(struct export *export) {
    const struct catalog *catalog = export->settings->catalog;

    ARRAY_FOREACH(profile, &catalog->profiles) {
        struct definition draft = profile->merged;

        draft.place = somewhere;
        if (profile_is_automatic(profile))
            draft.match_place = somewhere;
        if (draft.match.by_alias)
            name_copy(draft.match.format, profile->format->alias);
        export->lowest = MIN(export->lowest, draft.match.priority);
        export->highest = MAX(export->highest, draft.match.priority);
        if (!ARRAY_APPEND(&export->draft.profiles, draft))
            return false;
    }
    for (int depth = 1; depth <= INHERITANCE_MAX; depth++)
        ARRAY_FOREACH(profile, &catalog->profiles)
            if (profile->depth == depth)
                draft_values(export, profile);
    return true;
}

/* The profile that wins over this one by its layer alone; NULL if there is none. */
static const struct match *find_rival(const struct catalog *catalog, size_t index) {
    const struct match *match = &catalog->automatic.items[index]->merged.match;

    while (index-- > 0) {
        const struct match *other = &catalog->automatic.items[index]->merged.match;

        if (match_rank(other, CHANNEL_MAIN) != match_rank(match, CHANNEL_MAIN) ||
            strcmp(other->format, match->format) != 0)
            break;
        if (matches_overlap(other, match))
            return other;
    }
    return NULL;
}

/* A bundle is one layer, so a profile that loses only by its layer would now tie. */
static void settle_ties(struct export *export) {
    const struct catalog *catalog = export->settings->catalog;
    int lowest_stated = export->lowest, priority = lowest_stated;

    for (size_t i = 1; i < catalog->automatic.count; i++) {
        const struct profile *profile = catalog->automatic.items[i];
        const struct match *match = &profile->merged.match, *rival = find_rival(catalog, i);

        if (strcmp(match->format, catalog->automatic.items[i - 1]->merged.match.format) != 0)
            priority = lowest_stated;
        /* Those for no format come first, and must stay in order: nothing can mend them later. */
        if (!rival && (*match->format || !export->reordered))
            continue;
        draft_of(export, profile)->match.priority = --priority;
        export->lowest = MIN(export->lowest, priority);
        export->reordered |= rival && !matches_equal(rival, match);
    }
}

static void promote_choices(struct export *export) {
    const struct catalog *catalog = export->settings->catalog;
    int priority = export->highest + 1;

    ARRAY_FOREACH(choice, &export->settings->state.choices) {
        const struct profile *profile = catalog_find(catalog, choice->profile);

        if (choice->channel != CHANNEL_MAIN || !profile || !serves_one_format(profile) ||
            format_is_unmeasured(profile->format) ||
            strcasecmp(profile->format->name, choice->format) != 0)
            continue;

        struct definition *draft = draft_of(export, profile);

        draft->match = (struct match){.priority = priority};
        name_copy(draft->match.format, profile->format->name);
        draft->match_place = somewhere;
        export->highest = priority;
    }
}

static bool name_is_taken(const struct export *export, const char *name) {
    ARRAY_FOREACH(draft, &export->draft.profiles)
        if (strcasecmp(draft->name, name) == 0)
            return true;
    return strcasecmp(name, PROFILE_NAME_RESERVED) == 0;
}

bool export_add_profile(struct export *export, const char *name, const struct match *match,
                        const struct values *values) {
    struct definition draft = {
        .match = *match, .place = somewhere, .match_place = somewhere, .values = *values};
    char stem[NAME_SIZE - 12];

    text_escape_into(draft.name, NAME_SIZE, name);
    text_escape_into(stem, sizeof(stem), name);
    for (unsigned number = 2; name_is_taken(export, draft.name); number++)
        snprintf(draft.name, NAME_SIZE, "%s-%u", stem, number);
    return ARRAY_APPEND(&export->draft.profiles, draft);
}

/* Unit-wide values also hold where no profile applies. */
static bool draft_catch_all(struct export *export) {
    struct values unit = unit_wide_values(export->settings);
    struct match anything = {.priority = export->lowest < 0 ? export->lowest - 1 : 0};

    ARRAY_FOREACH(draft, &export->draft.profiles)
        if (draft->match_place.file && !*draft->match.format && !match_count_traits(&draft->match))
            return true;
    return values_empty(&unit) || export_add_profile(export, "unit-wide", &anything, &unit);
}

static bool draft_formats(struct export *export) {
    const struct board *board = &export->settings->board;

    ARRAY_FOREACH(format, &export->settings->formats) {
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
    fprintf(out.file,
            "# Exported by rasterd: one unit's profiles, with its saved adjustments.\n"
            "version = %d;\n",
            PROFILE_FILE_VERSION);
    profile_file_write(out.file, board, draft->profiles.items, draft->profiles.count,
                       draft->formats.items, draft->formats.count);
    return text_stream_take(&out);
}

static void export_clear(struct export *export) {
    layers_clear(&export->draft);
    memory_release();
}

int settings_export(const struct settings *settings, char **ret, struct error *error) {
    CLEANUP(export_clear) struct export export = {settings};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};

    if (!draft_formats(&export) || !draft_profiles(&export))
        return settings_no_room(-ENOMEM, error);
    settle_ties(&export);
    promote_choices(&export);
    if (!draft_catch_all(&export))
        return settings_no_room(-ENOMEM, error);

    AUTO_CATALOG struct catalog *catalog =
        catalog_new(&settings->board, NULL, NULL, &export.draft, &faults);

    if (!catalog)
        return diagnostics_to_error(&faults, error);
    if (!export_add_sources(&export, catalog) ||
        !(*ret = format_draft(&settings->board, &export.draft)))
        return settings_no_room(-ENOMEM, error);
    return 0;
}
