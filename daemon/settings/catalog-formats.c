/* The catalog's formats, and the warnings about what can never be shown. */
#include "chips/sync.h"
#include "settings/catalog.h"

static const struct format unmeasured = {FORMAT_UNMEASURED};

static int by_name_then_place(const void *left, const void *right) {
    const struct format_definition *a = left, *b = right;
    int r = strcasecmp(a->format.name, b->format.name);

    if (r == 0)
        r = a->place.layer - b->place.layer;
    if (r == 0)
        r = strcmp(a->place.file, b->place.file);
    return r ? r : (int)a->place.line - (int)b->place.line;
}

static bool may_define(const struct format_definition *definition, struct diagnostics *faults) {
    const struct format *built_in = formats_find(formats_built_in(), definition->format.name);

    if (!format_is_unmeasured(&definition->format) &&
        (!built_in || built_in->origin != FORMAT_STANDARD))
        return true;
    place_fault(faults, definition->place,
                "\"%s\" is a standard format, which cannot be redefined; choose another name",
                definition->format.name);
    return false;
}

/* Of the definitions of one name, the last stays. */
static void drop_overridden(struct catalog *catalog, struct diagnostics *faults) {
    struct format_definition *items = catalog->additions.items, *last = NULL;
    size_t count = 0;

    qsort(items, catalog->additions.count, sizeof(*items), by_name_then_place);
    ARRAY_FOREACH(definition, &catalog->additions) {
        if (!last || strcasecmp(last->format.name, definition->format.name) != 0)
            last = &items[count++];
        else if (last->place.file == definition->place.file)
            place_fault(faults, definition->place, "format \"%s\" is already defined on line %u",
                        definition->format.name, last->place.line);
        *last = *definition;
    }
    catalog->additions.count = count;
}

bool catalog_merge_formats(struct catalog *catalog, const struct layers *const *parts,
                           size_t n_parts, struct diagnostics *faults) {
    struct format_list built_in = formats_built_in();

    if (!ARRAY_RESERVE(&catalog->additions, 1))
        return false;
    for (size_t i = 0; i < n_parts; i++)
        ARRAY_FOREACH(definition, &parts[i]->formats)
            if (may_define(definition, faults) && !ARRAY_APPEND(&catalog->additions, *definition))
                return false;
    drop_overridden(catalog, faults);
    if (!ARRAY_RESERVE(&catalog->formats, built_in.count + catalog->additions.count + LEARNT_MAX))
        return false;

    struct format *formats = catalog->formats.items;

    memcpy(formats, built_in.items, built_in.count * sizeof(*formats));
    catalog->formats.count = built_in.count;
    ARRAY_FOREACH(definition, &catalog->additions) {
        const struct format *old = formats_find(built_in, definition->format.name);

        if (old)
            name_copy(definition->format.name, old->name);
        formats[old ? (size_t)(old - built_in.items) : catalog->formats.count++] =
            definition->format;
    }
    return true;
}

static int name_against_format(const void *name, const void *format) {
    return strcasecmp(name, ((const struct format *)format)->name);
}

const struct format *catalog_find_format(const struct catalog *catalog, const char *name) {
    const struct format *formats = catalog->formats.items;
    size_t n_built_in = formats_built_in().count;
    const struct format *format = formats_find((struct format_list){formats, n_built_in}, name);

    if (strcasecmp(name, unmeasured.name) == 0)
        return &unmeasured;
    return format ? format
                  : bsearch(name, formats + n_built_in, catalog->formats.count - n_built_in,
                            sizeof(*formats), name_against_format);
}

struct format_list catalog_list_formats(struct catalog *catalog, struct format_list learnt) {
    size_t count = catalog->formats.count;

    ARRAY_FOREACH(format, &learnt)
        if (!catalog_find_format(catalog, format->name))
            catalog->formats.items[count++] = *format;
    return (struct format_list){catalog->formats.items, count};
}

static void warn_of_format(const struct catalog *catalog,
                           const struct format_definition *definition,
                           struct diagnostics *warnings) {
    const struct sync_driver *counter = board_sync_driver(catalog->board);
    const struct format *format = &definition->format;

    if (!board_measures(catalog->board, format)) {
        place_fault(warnings, definition->place,
                    "format \"%s\" will never be identified: the counter reaches %.0f kHz, and "
                    "%.0f to %.0f Hz",
                    format->name, counter->h_max_hz / 1000, counter->v_min_hz, counter->v_max_hz);
        return;
    }
    ARRAY_FOREACH(other, &catalog->formats) {
        if (strcasecmp(other->name, format->name) == 0 ||
            !board_formats_alike(catalog->board, other, format))
            continue;
        place_fault(warnings, definition->place,
                    "the counter cannot tell format \"%s\" from \"%s\"%s; use one format, and a "
                    "profile for each source that is selected by hand",
                    format->name, other->name,
                    other->origin == FORMAT_STANDARD   ? ", which will be reported instead"
                    : other->origin == FORMAT_BUILT_IN ? ", whose place it takes"
                                                       : "");
        return;
    }
}

/* Why a source for this profile can never be shown on the board; NULL if it can. */
static const char *obstacle(const struct board *board, const struct profile *profile) {
    const struct format *format = profile->format;
    enum input input = profile->merged.match.traits[TRAIT_INPUT];
    bool wired = input == INPUT_NONE, passes_through = false;

    for (size_t i = 0; i < board->n_inputs; i++) {
        wired |= board->inputs[i] == input;
        passes_through |= board->inputs[i] == INPUT_HD3 && (!input || input == INPUT_HD3);
    }
    if (!wired)
        return "its input is not wired";
    if (!format || format == &unmeasured)
        return NULL;
    if (!board_bears(board, format))
        return "its format is outside the deflection's ranges";
    if (board_has(board, ROLE_SYNC) && !board_uses_pll(board, format) && !passes_through)
        return "the PLL cannot serve its format, which only passes through from hd3";
    return NULL;
}

void catalog_warn(const struct catalog *catalog, struct diagnostics *warnings) {
    ARRAY_FOREACH(definition, &catalog->additions)
        if (definition->place.layer != LAYER_STOCK)
            warn_of_format(catalog, definition, warnings);
    ARRAY_FOREACH(profile, &catalog->profiles) {
        /* An export lists every stock profile, whether or not anyone has a use for it. */
        const char *reason = profile->calibrated ? obstacle(catalog->board, profile) : NULL;

        if (reason)
            place_fault(warnings, profile->merged.place,
                        "this board cannot display profile \"%s\": %s", profile->merged.name,
                        reason);
    }
}
