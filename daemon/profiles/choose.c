#include "profiles/choose.h"

#include <math.h>

#include "board/control-values.h"
#include "profiles/sorted.h"

static const char *format_matched(const void *catalog, size_t index) {
    return ((const struct catalog *)catalog)->automatic.items[index]->merged.match.format;
}

struct contenders choose_contenders(const struct catalog *catalog, const char *format) {
    struct range range = {0, catalog->n_of_any_format};

    if (*format)
        range = sorted_range(catalog, catalog->automatic.count, format_matched, format);
    return (struct contenders){catalog->automatic.items + range.first, range.count,
                               catalog->by_traits + range.first};
}

static bool outranks(const struct profile *a, const struct profile *b, enum channel channel) {
    int64_t rank_a = match_rank(&a->merged.match, channel);
    int64_t rank_b = match_rank(&b->merged.match, channel);

    return rank_a != rank_b ? rank_a > rank_b
                            : a->merged.match_place.layer > b->merged.match_place.layer;
}

/* The best of those that ask for exactly these traits, or NULL. */
static const struct profile *best_with_key(struct contenders contenders, uint32_t key) {
    size_t low = 0, high = contenders.count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (contenders.by_traits[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low < contenders.count && contenders.by_traits[low].key == key
               ? contenders.by_traits[low].profile
               : NULL;
}

/* A match fits if it asks for some of the source's traits, so each subset of those is looked up. */
const struct profile *choose_among(struct contenders contenders, enum channel channel,
                                   const struct source *source, const struct profile *best) {
    uint32_t subsets[1 << TRAITS] = {0};
    size_t count = 1;

    if (contenders.count == 0)
        return best;
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        uint32_t key = (uint32_t)source_trait(source, trait) << (TRAIT_KEY_BITS * trait);

        for (size_t i = 0, without = count; key && i < without; i++)
            subsets[count++] = subsets[i] | key;
    }
    for (size_t i = 0; i < count; i++) {
        const struct profile *profile = best_with_key(contenders, subsets[i]);

        if (profile && (!best || outranks(profile, best, channel)))
            best = profile;
    }
    return best;
}

bool profile_only_sets_apart(const struct profile *profile) {
    const struct definition *merged = &profile->merged;

    return profile_is_automatic(profile) && merged->match_place.layer == LAYER_STOCK &&
           merged->match.traits[TRAIT_SCAN] && values_empty(&merged->values);
}

const struct profile *choose_best(const struct catalog *catalog, enum channel channel,
                                  const struct source *source) {
    const struct profile *own =
        choose_among(choose_contenders(catalog, source->format.name), channel, source, NULL);
    const struct profile *best = choose_among(choose_contenders(catalog, ""), channel, source, own);
    struct source unannounced = *source;

    if (!best || !profile_only_sets_apart(best))
        return best;
    unannounced.scan = SCAN_UNKNOWN;
    own = choose_best(catalog, channel, &unannounced);
    return own == best->parent ? best : own;
}

unsigned choose_traits(const struct catalog *catalog, const char *format) {
    struct contenders contenders = choose_contenders(catalog, format);
    unsigned traits = catalog->traits_of_any_format;

    if (!*format)
        return traits;
    ARRAY_FOREACH(profile, &contenders)
        for (enum trait trait = 0; trait < TRAITS; trait++)
            if ((*profile)->merged.match.traits[trait])
                traits |= TRAIT_BIT(trait);
    return traits;
}

bool choose_needs_polarity(const struct catalog *catalog, const struct format *format) {
    if (format_is_ad_hoc(format))
        return catalog->uses_polarity;
    return choose_traits(catalog, format->name) & TRAITS_POLARITY;
}

bool profile_is_selectable(const struct profile *profile, const struct source *source) {
    if (!source || !*source->format.name)
        return false;
    return !profile->format || strcasecmp(profile->format->name, source->format.name) == 0 ||
           format_is_ad_hoc(&source->format) || format_is_unmeasured(&source->format);
}

void profile_describe(const struct profile *profile, const struct source *source,
                      struct profile_info *ret) {
    static const struct match none;
    const struct definition *merged = &profile->merged;
    const struct match *match = profile_is_automatic(profile) ? &merged->match : &none;

    *ret = (struct profile_info){
        .name = merged->name,
        .inherits = profile->parent ? profile->parent->merged.name : "",
        .file = profile->file,
        .origin = layer_origin(merged->place.layer),
        .automatic = profile_is_automatic(profile),
        .match = {{"format", match->by_alias ? profile->format->alias : match->format}},
        .selectable = profile_is_selectable(profile, source),
        .values = profile->stated.values,
        .priority = match->priority,
    };
    for (enum trait trait = 0; trait < TRAITS; trait++)
        ret->match[1 + trait] = (struct condition){trait_types[trait].key,
                                                   trait_types[trait].names[match->traits[trait]]};
}

/* A longer line charges the yoke for longer, so the same B+ would raise the flyback voltage. */
void stated_scale_b_plus(const struct board *board, const struct format *from,
                         const struct format *to, struct stated *stated) {
    int id = board->b_plus, code = MIN(stated->values.code[id], board->limits.max.code[id]);

    if (code == VALUE_UNSET || to->h_hz >= from->h_hz)
        return;

    /* The driver gives the control's effect in % of the supply at its middle. */
    const struct control *control = board_control(board, id);
    double lowest = 1 + control->low / 100;
    double step = (control->high - control->low) / 100 / control_max(control);
    int scaled = (int)floor(((lowest + code * step) * (to->h_hz / from->h_hz) - lowest) / step);

    stated->values.code[id] = (int16_t)CLAMP(scaled, MIN(board->b_plus_safe, code), code);
}

void stated_overlay(struct stated *stated, const struct values *top, enum origin origin) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (top->code[id] != VALUE_UNSET) {
            stated->values.code[id] = top->code[id];
            stated->origin[id] = origin;
        }
}

void stated_add_unit(const struct catalog *catalog, struct stated *stated) {
    FOREACH_CONTROL(id, catalog->board)
        if (catalog->unit.merged.values.code[id] != VALUE_UNSET) {
            stated->values.code[id] = catalog->unit.merged.values.code[id];
            stated->origin[id] = catalog->unit.stated.origin[id];
        }
}

void stated_complete(const struct catalog *catalog, struct stated *stated) {
    const struct board *board = catalog->board;
    int16_t *code = stated->values.code;

    FOREACH_CONTROL(id, board) {
        int enable = catalog->enable[id];

        if (enable >= 0 && code[id] != VALUE_UNSET && code[enable] == VALUE_UNSET) {
            code[enable] = 1;
            stated->origin[enable] = stated->origin[id];
        }
    }
    FOREACH_CONTROL(id, board) {
        if (code[id] == VALUE_UNSET) {
            code[id] = (int16_t)(id == board->b_plus ? board->b_plus_safe
                                                     : board_control(board, id)->initial);
            stated->origin[id] = id == board->b_plus ? ORIGIN_BOARD : ORIGIN_DEFAULT;
        }

        /* Both limits of a control that the board lacks are VALUE_UNSET. */
        int held = CLAMP(code[id], board->limits.min.code[id], board->limits.max.code[id]);

        if (held != code[id])
            stated->origin[id] = held == VALUE_UNSET ? ORIGIN_DEFAULT : ORIGIN_BOARD;
        code[id] = (int16_t)held;
    }
}

struct values stated_missing(const struct catalog *catalog, const struct stated *stated,
                             const struct values *wanted) {
    struct values missing = values_none();

    /* Twice, since stating a correction turns its enable on. */
    for (int pass = 0; pass < 2; pass++) {
        struct stated got = *stated;

        values_overlay(&got.values, &missing);
        stated_complete(catalog, &got);
        FOREACH_CONTROL(id, catalog->board)
            if (wanted->code[id] != got.values.code[id])
                missing.code[id] = wanted->code[id];
    }
    return missing;
}

void values_hold(const struct board *board, const struct format *format, struct values *values) {
    struct limits limits = format ? board_limits_for(board, format) : board->limits;

    FOREACH_CONTROL(id, board) {
        int16_t *code = &values->code[id];

        if (*code != VALUE_UNSET && board_control_fitted(board, id))
            *code = CLAMP(*code, limits.min.code[id], limits.max.code[id]);
        else
            *code = (int16_t)MIN(*code, control_max(board_control(board, id)));
    }
}
