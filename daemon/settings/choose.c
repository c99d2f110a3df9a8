#include "settings/choose.h"

#include <math.h>

#include "board/control-values.h"

/* B+ and the S-correction follow the line rate; the field rate only moves V size a little. */
#define LINE_RATE_WEIGHT 4

/* The B+ reference runs from 0.8 to 1.2 of its middle. */
#define B_PLUS_LOW 0.8
#define B_PLUS_SPAN 0.4

/* The first of the automatic profiles whose match has this format, if there is one. */
static size_t first_for_format(const struct catalog *catalog, const char *format) {
    size_t low = 0, high = catalog->automatic.count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (strcasecmp(catalog->automatic.items[middle]->merged.match.format, format) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static const struct profile *at_for_format(const struct catalog *catalog, size_t index,
                                           const char *format) {
    if (index >= catalog->automatic.count)
        return NULL;

    const struct profile *profile = catalog->automatic.items[index];

    return strcasecmp(profile->merged.match.format, format) == 0 ? profile : NULL;
}

#define FOREACH_FOR_FORMAT(profile, catalog, format)        \
    for (size_t index_ = first_for_format(catalog, format); \
         ((profile) = at_for_format(catalog, index_, format)); index_++)

static bool outranks(const struct profile *a, const struct profile *b, enum channel channel) {
    int64_t rank_a = match_rank(&a->merged.match, channel);
    int64_t rank_b = match_rank(&b->merged.match, channel);

    return rank_a != rank_b ? rank_a > rank_b
                            : a->merged.match_place.layer > b->merged.match_place.layer;
}

/* The better of `best` and those whose match has just this format, which may be "". */
static const struct profile *best_for_format(const struct catalog *catalog, enum channel channel,
                                             const char *format, const struct source *source,
                                             const struct profile *best) {
    const struct profile *profile;

    FOREACH_FOR_FORMAT(profile, catalog, format)
        if (match_fits_traits(&profile->merged.match, source) &&
            (!best || outranks(profile, best, channel)))
            best = profile;
    return best;
}

static double distance(const struct format *a, const struct format *b) {
    return LINE_RATE_WEIGHT * fabs(log(a->h_hz / b->h_hz)) + fabs(log(a->v_hz / b->v_hz));
}

static const struct profile *nearest(const struct catalog *catalog, enum channel channel,
                                     const struct source *source) {
    const struct profile *best = NULL;
    double best_distance = 0;

    ARRAY_FOREACH(format, &catalog->formats) {
        const struct profile *profile =
            best_for_format(catalog, channel, format->name, source, NULL);

        if (!profile || (best && best->calibrated && !profile->calibrated))
            continue;

        double apart = distance(format, &source->format);

        if (!best || profile->calibrated != best->calibrated || apart < best_distance) {
            best = profile;
            best_distance = apart;
        }
    }
    return best;
}

const struct profile *choose_automatic(const struct catalog *catalog, enum channel channel,
                                       const struct source *source) {
    const char *format = source->format.name;
    const struct profile *own =
        *format ? best_for_format(catalog, channel, format, source, NULL) : NULL;

    if (!own && format_is_ad_hoc(&source->format))
        own = nearest(catalog, channel, source);
    return best_for_format(catalog, channel, "", source, own);
}

uint32_t choose_alike_variants(const struct catalog *catalog, enum channel channel,
                               const struct source *source) {
    const struct profile *profile = choose_automatic(catalog, channel, source);
    uint32_t variants = VARIANTS_ALL;

    for (enum trait trait = 0; trait < TRAITS; trait++) {
        struct source other = *source;

        for (int value = 0; catalog->uses_trait[trait] && value < trait_types[trait].count;
             value++) {
            source_set_trait(&other, trait, value);
            if (choose_automatic(catalog, channel, &other) != profile)
                variants &= ~VARIANT_BIT(trait, value);
        }
    }
    return variants;
}

static bool any_needs_polarity(const struct catalog *catalog, const char *format) {
    const struct profile *profile;

    FOREACH_FOR_FORMAT(profile, catalog, format)
        if (profile->merged.match.traits[TRAIT_H_POLARITY] ||
            profile->merged.match.traits[TRAIT_V_POLARITY])
            return true;
    return false;
}

bool choose_needs_polarity(const struct catalog *catalog, const struct format *format) {
    if (format_is_ad_hoc(format))
        return catalog->uses_trait[TRAIT_H_POLARITY] || catalog->uses_trait[TRAIT_V_POLARITY];
    return any_needs_polarity(catalog, format->name) || any_needs_polarity(catalog, "");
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
        .format = match->by_alias ? profile->format->alias : match->format,
        .input = match->traits[TRAIT_INPUT],
        .color_system = match->traits[TRAIT_COLOR_SYSTEM],
        .h_polarity = match->traits[TRAIT_H_POLARITY],
        .v_polarity = match->traits[TRAIT_V_POLARITY],
        .selectable = profile_is_selectable(profile, source),
        .values = profile->stated.values,
        .priority = match->priority,
    };
}

/* A longer line charges the yoke for longer, so the same B+ would raise the flyback voltage. */
static int scale_b_plus(const struct catalog *catalog, int code, double rate_ratio) {
    const struct board *board = catalog->board;
    double step = B_PLUS_SPAN / control_max(board_control(board, catalog->b_plus));

    code = MIN(code, board->limits.max.code[catalog->b_plus]);

    int scaled = (int)floor(((B_PLUS_LOW + code * step) * rate_ratio - B_PLUS_LOW) / step);

    return CLAMP(scaled, MIN(board->b_plus_safe, code), code);
}

void profile_state(const struct catalog *catalog, const struct profile *profile,
                   const struct source *source, struct stated *ret) {
    if (!profile) {
        *ret = (struct stated){values_none()};
        return;
    }
    *ret = profile->stated;

    int16_t *b_plus = &ret->values.code[catalog->b_plus];

    if (*b_plus != VALUE_UNSET && board_has_control(catalog->board, catalog->b_plus) &&
        format_is_ad_hoc(&source->format) && profile->format &&
        source->format.h_hz < profile->format->h_hz)
        *b_plus =
            (int16_t)scale_b_plus(catalog, *b_plus, source->format.h_hz / profile->format->h_hz);
}

void stated_overlay(struct stated *stated, const struct values *top, enum origin origin) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (top->code[id] != VALUE_UNSET) {
            stated->values.code[id] = top->code[id];
            stated->origin[id] = origin;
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
            code[id] = (int16_t)(id == catalog->b_plus ? board->b_plus_safe
                                                       : board_control(board, id)->initial);
            stated->origin[id] = id == catalog->b_plus ? ORIGIN_BOARD : ORIGIN_DEFAULT;
        }

        /* Both limits of a control that the board lacks are VALUE_UNSET. */
        int held = CLAMP(code[id], board->limits.min.code[id], board->limits.max.code[id]);

        if (held != code[id])
            stated->origin[id] = held == VALUE_UNSET ? ORIGIN_DEFAULT : ORIGIN_BOARD;
        code[id] = (int16_t)held;
    }
}
