#include "profiles/catalog.h"

#include <errno.h>

#include "board/control-values.h"
#include "util/text.h"

struct ordered {
    const struct definition *definition;
    size_t order;
};

static int by_name_then_order(const void *left, const void *right) {
    const struct ordered *a = left, *b = right;
    int r = strcasecmp(a->definition->name, b->definition->name);

    return r ? r : a->order < b->order ? -1 : 1;
}

static void merge_into(const struct board *board, struct profile *profile,
                       const struct definition *top) {
    struct definition *merged = &profile->merged;
    enum origin origin = layer_origin(top->place.layer);

    merged->place = top->place;
    if (top->keeps_b_plus || (board->b_plus >= 0 && top->values.code[board->b_plus] != VALUE_UNSET))
        merged->keeps_b_plus = top->keeps_b_plus;
    if (top->inherits_place.file) {
        name_copy(merged->inherits, top->inherits);
        merged->inherits_place = top->inherits_place;
    }
    if (top->match_place.file) {
        merged->match = top->match;
        merged->match_place = top->match_place;
    }
    FOREACH_CONTROL(id, board) {
        if (top->values.code[id] == VALUE_UNSET)
            continue;
        merged->values.code[id] = top->values.code[id];
        profile->stated.origin[id] = origin;
        if (board_control_channel(board, id) == CHANNEL_MAIN &&
            !(board_control(board, id)->flags & CONTROL_UNIT_WIDE))
            profile->calibrated = true;
    }
}

static bool merge_profiles(struct catalog *catalog, const struct layers *const *parts,
                           size_t n_parts, struct diagnostics *faults) {
    size_t count = 0;

    for (size_t i = 0; i < n_parts; i++)
        count += parts[i]->profiles.count;

    AUTO_FREE struct ordered *entries = calloc(count + 1, sizeof(*entries));
    struct profile *profile = NULL;

    if (!entries || !ARRAY_RESERVE(&catalog->profiles, count + 1))
        return false;
    for (size_t i = 0, order = 0; i < n_parts; i++)
        ARRAY_FOREACH(definition, &parts[i]->profiles) {
            entries[order] = (struct ordered){definition, order};
            order++;
        }
    qsort(entries, count, sizeof(*entries), by_name_then_order);
    for (size_t i = 0; i < count; i++) {
        const struct definition *top = entries[i].definition;

        if (!*top->name) {
            merge_into(catalog->board, &catalog->unit, top);
            continue;
        }
        if (!profile || strcasecmp(profile->merged.name, top->name) != 0) {
            profile = &catalog->profiles.items[catalog->profiles.count++];
            *profile = (struct profile){.merged = *top};
        } else if (profile->merged.place.file == top->place.file) {
            place_fault(faults, top->place,
                        "profile \"%s\" is already defined on line %u; rename one, or join them",
                        top->name, profile->merged.place.line);
        }
        merge_into(catalog->board, profile, top);
    }
    return true;
}

static int name_against_profile(const void *name, const void *profile) {
    return strcasecmp(name, ((const struct profile *)profile)->merged.name);
}

const struct profile *catalog_find(const struct catalog *catalog, const char *name) {
    return bsearch(name, catalog->profiles.items, catalog->profiles.count, sizeof(struct profile),
                   name_against_profile);
}

const struct format *catalog_find_format(const struct catalog *catalog, const char *name) {
    return format_table_find(&catalog->formats, name);
}

static void link_parent(const struct catalog *catalog, struct profile *profile,
                        struct diagnostics *faults) {
    const struct definition *merged = &profile->merged;
    struct suggestion suggestion = {.word = merged->inherits};

    if (!*merged->inherits)
        return;
    if ((profile->parent = catalog_find(catalog, merged->inherits))) {
        catalog->profiles.items[profile->parent - catalog->profiles.items].has_heir = true;
        return;
    }
    if (faults->count < SUGGESTIONS_MAX)
        ARRAY_FOREACH(other, &catalog->profiles)
            if (other != profile)
                suggestion_offer(&suggestion, other->merged.name);
    place_fault(faults, merged->inherits_place,
                "\"%s\" inherits from \"%s\", which is not a profile%s", merged->name,
                merged->inherits, suggestion_hint(&suggestion));
}

static void link_format(const struct catalog *catalog, struct profile *profile,
                        struct diagnostics *faults) {
    struct match *match = &profile->merged.match;
    struct suggestion suggestion = {.word = match->format};

    if (!profile_is_automatic(profile) || !*match->format)
        return;
    profile->format = catalog_find_format(catalog, match->format);
    if (profile->format) {
        match->by_alias = strcasecmp(match->format, profile->format->name) != 0;
        name_copy(match->format, profile->format->name);
        return;
    }
    if (faults->count < SUGGESTIONS_MAX)
        ARRAY_FOREACH(format, &catalog->formats)
            suggestion_offer(&suggestion, format->name);
    place_fault(faults, profile->merged.match_place, "unknown format \"%s\"%s", match->format,
                suggestion.best ? suggestion_hint(&suggestion)
                                : "; give its rates in a \"formats\" list");
}

static void refuse_cycle(const struct profile *profile, struct diagnostics *faults) {
    char path[(INHERITANCE_MAX + 1) * (NAME_SIZE + 4)];
    const struct profile *at = profile;
    size_t used = 0;

    do
        used += snprintf(path + used, sizeof(path) - used, "%s -> ", at->merged.name);
    while ((at = at->parent) != profile);
    place_fault(faults, profile->merged.inherits_place,
                "inheritance cycle: %s%s; remove one \"inherits\"", path, profile->merged.name);
}

/* Cuts the chain where it is at fault, so that a cycle is reported once. */
static void check_ancestry(struct profile *profile, bool cycles_are_cut,
                           struct diagnostics *faults) {
    const struct profile *at = profile->parent;

    for (profile->depth = 1; at && at != profile && profile->depth < INHERITANCE_MAX;
         at = at->parent)
        profile->depth++;
    if (at == profile)
        refuse_cycle(profile, faults);
    else if (at && cycles_are_cut)
        place_fault(faults, profile->merged.inherits_place,
                    "\"%s\" is in an inheritance cycle, or beyond the limit of %d levels of "
                    "inheritance",
                    profile->merged.name, INHERITANCE_MAX);
    else
        return;
    profile->parent = NULL;
}

/* Its parent has been through this. */
static void inherit(const struct board *board, struct profile *profile) {
    const struct profile *parent = profile->parent;

    profile->stated.values = profile->merged.values;
    if (!parent)
        return;
    if (!profile->format)
        profile->format = parent->format;
    profile->calibrated |= parent->calibrated && profile_serves_one_format(parent);
    FOREACH_CONTROL(id, board)
        if (profile->stated.values.code[id] == VALUE_UNSET) {
            profile->stated.values.code[id] = parent->stated.values.code[id];
            profile->stated.origin[id] = ORIGIN_INHERITED;
        }
}

static int compare_matches(const struct profile *a, const struct profile *b) {
    int64_t rank_a = match_rank(&a->merged.match, CHANNEL_MAIN);
    int64_t rank_b = match_rank(&b->merged.match, CHANNEL_MAIN);
    int r = strcasecmp(a->merged.match.format, b->merged.match.format);

    return r ? r : (rank_a < rank_b) - (rank_a > rank_b);
}

static int compare_with_layers(const struct profile *a, const struct profile *b) {
    int r = compare_matches(a, b);

    return r ? r : b->merged.match_place.layer - a->merged.match_place.layer;
}

static int best_first(const void *left, const void *right) {
    const struct profile *a = *(const struct profile *const *)left;
    const struct profile *b = *(const struct profile *const *)right;
    int r = compare_with_layers(a, b);

    if (r == 0)
        r = strcmp(a->merged.match_place.file, b->merged.match_place.file);
    if (r == 0)
        r = (int)a->merged.match_place.line - (int)b->merged.match_place.line;
    return r ? r : (a > b) - (a < b);
}

/* Equal ranks are neighbours, and ranks that are equal on one channel are so on the other. */
static void check_tie(const struct catalog *catalog, size_t index, struct diagnostics *faults) {
    const struct profile *profile = catalog->automatic.items[index];

    while (index-- > 0 && compare_with_layers(catalog->automatic.items[index], profile) == 0) {
        const struct definition *other = &catalog->automatic.items[index]->merged;

        if (!matches_overlap(&other->match, &profile->merged.match))
            continue;
        place_fault(faults, profile->merged.match_place,
                    "profile \"%s\" ties with \"%s\" (%s:%u): one source can match both equally; "
                    "add a key or \"priority = 1;\" to one match, or remove one match and select "
                    "that profile by hand",
                    profile->merged.name, other->name, other->match_place.file,
                    other->match_place.line);
        return;
    }
}

static bool rank_profiles(struct catalog *catalog, struct diagnostics *faults) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): it is an array of pointers.
    if (!ARRAY_RESERVE(&catalog->automatic, catalog->profiles.count + 1))
        return false;
    ARRAY_FOREACH(profile, &catalog->profiles) {
        if (!profile_is_automatic(profile))
            continue;
        catalog->automatic.items[catalog->automatic.count++] = profile;
        catalog->uses_polarity |= profile->merged.match.traits[TRAIT_H_POLARITY] ||
                                  profile->merged.match.traits[TRAIT_V_POLARITY];
    }
    qsort(catalog->automatic.items, catalog->automatic.count, sizeof(const struct profile *),
          best_first);
    for (size_t i = 0; i < catalog->automatic.count && !diagnostics_full(faults); i++)
        check_tie(catalog, i, faults);
    return true;
}

static int by_key_then_best(const void *left, const void *right) {
    const struct keyed_profile *a = left, *b = right;
    int r = strcasecmp(a->profile->merged.match.format, b->profile->merged.match.format);

    if (r == 0)
        r = (a->key > b->key) - (a->key < b->key);
    return r ? r : best_first(&a->profile, &b->profile);
}

/* So that choosing a profile takes no longer among thousands than among a few. */
static bool index_traits(struct catalog *catalog) {
    size_t count = catalog->automatic.count;

    if (!(catalog->by_traits = calloc(count + 1, sizeof(struct keyed_profile))))
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct profile *profile = catalog->automatic.items[i];
        const struct match *match = &profile->merged.match;

        catalog->by_traits[i] = (struct keyed_profile){traits_key(match->traits), profile};
        catalog->n_of_any_format += !*match->format;
        for (enum trait trait = 0; trait < TRAITS && !*match->format; trait++)
            if (match->traits[trait])
                catalog->traits_of_any_format |= TRAIT_BIT(trait);
    }
    qsort(catalog->by_traits, count, sizeof(struct keyed_profile), by_key_then_best);
    return true;
}

/* A value that is only inherited, or is stock, is held at the band's limit instead. */
static void check_band(const struct catalog *catalog, const struct definition *definition,
                       struct diagnostics *faults) {
    const struct board *board = catalog->board;
    const struct profile *profile = catalog_find(catalog, definition->name);

    if (!profile || !profile->format || definition->place.layer == LAYER_STOCK)
        return;

    struct limits limits = board_limits_for(board, profile->format);

    FOREACH_CONTROL(id, board) {
        AUTO_ERROR struct error error = {0};
        int code = definition->values.code[id];

        if (code != VALUE_UNSET && code == profile->merged.values.code[id] &&
            board_has_control(board, id) && board_check_value(board, &limits, id, code, &error) < 0)
            place_fault(faults, definition->place, "profile \"%s\" is for %s: %s", definition->name,
                        profile->format->name, error_text(&error));
    }
}

static bool build(struct catalog *catalog, const struct layers *const *parts, size_t n_parts,
                  struct diagnostics *faults) {
    if (!format_table_merge(&catalog->formats, parts, n_parts, faults) ||
        !merge_profiles(catalog, parts, n_parts, faults))
        return false;
    for (size_t i = 0; i < n_parts; i++)
        if (entries_overlay(&catalog->entries, &parts[i]->entries) < 0)
            return false;
    ARRAY_FOREACH(profile, &catalog->profiles) {
        if (!(profile->file = strdup(profile->merged.place.file)))
            return false;
        link_parent(catalog, profile, faults);
        link_format(catalog, profile, faults);
    }
    for (int pass = 0; pass < 2; pass++)
        ARRAY_FOREACH(profile, &catalog->profiles)
            check_ancestry(profile, pass > 0, faults);
    for (int depth = 1; depth <= INHERITANCE_MAX; depth++)
        ARRAY_FOREACH(profile, &catalog->profiles)
            if (profile->depth == depth)
                inherit(catalog->board, profile);
    for (size_t i = 0; i < n_parts; i++)
        ARRAY_FOREACH(definition, &parts[i]->profiles)
            check_band(catalog, definition, faults);
    return rank_profiles(catalog, faults) && index_traits(catalog);
}

static void find_enables(struct catalog *catalog) {
    const struct board *board = catalog->board;

    FOREACH_CONTROL(id, board) {
        const char *name = board_control(board, id)->enable;
        int enable = name ? board_control_id(board, name) : -1;

        catalog->enable[id] = enable >= 0 && !board_control(board, enable)->initial ? enable : -1;
    }
}

struct catalog *catalog_new(const struct board *board, const struct layers *stock,
                            const struct layers *site, const struct layers *bundle,
                            struct diagnostics *faults) {
    static const struct layers none;
    const struct layers *parts[] = {stock ? stock : &none, site ? site : &none,
                                    bundle ? bundle : &none};

    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i]->incomplete)
            return NULL;

    AUTO_CATALOG struct catalog *catalog = calloc(1, sizeof(*catalog));

    if (catalog)
        *catalog = (struct catalog){.refs = 1, .board = board, .unit.merged.values = values_none()};
    if (!catalog || !build(catalog, parts, COUNT_OF(parts), faults)) {
        diagnostics_add_errno(faults, "the profiles", -ENOMEM);
        return NULL;
    }
    find_enables(catalog);
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        catalog->layer_missing |= parts[i]->missing;
    return faults->count ? NULL : TAKE(catalog);
}

struct catalog *catalog_ref(struct catalog *catalog) {
    catalog->refs++;
    return catalog;
}

void catalog_unref(struct catalog *catalog) {
    if (!catalog || --catalog->refs > 0)
        return;
    ARRAY_FOREACH(profile, &catalog->profiles)
        free(profile->file);
    free(catalog->profiles.items);
    free(catalog->automatic.items);
    free(catalog->by_traits);
    entries_clear(&catalog->entries);
    format_table_clear(&catalog->formats);
    free(catalog);
}
