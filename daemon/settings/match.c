#include "settings/match.h"

#include <stdio.h>
#include <string.h>

#include "util/text.h"

_Static_assert(COLOR_SYSTEMS <= 8 && INPUTS <= 8, "VARIANT_BIT has eight bits for each trait");

const struct trait_type trait_types[TRAITS] = {
    [TRAIT_INPUT] = {"input", input_names, INPUTS},
    [TRAIT_COLOR_SYSTEM] = {"color_system", color_system_names, COLOR_SYSTEMS},
    [TRAIT_H_POLARITY] = {"h_polarity", polarity_names, POLARITIES},
    [TRAIT_V_POLARITY] = {"v_polarity", polarity_names, POLARITIES},
};

int source_trait(const struct source *source, enum trait trait) {
    const int values[TRAITS] = {source->input, source->color_system, source->h_polarity,
                                source->v_polarity};

    return values[trait];
}

void source_set_trait(struct source *source, enum trait trait, int value) {
    if (trait == TRAIT_INPUT)
        source->input = value;
    else if (trait == TRAIT_COLOR_SYSTEM)
        source->color_system = value;
    else if (trait == TRAIT_H_POLARITY)
        source->h_polarity = value;
    else
        source->v_polarity = value;
}

bool format_is_unmeasured(const struct format *format) {
    return strcasecmp(format->name, FORMAT_UNMEASURED) == 0;
}

uint32_t source_variant(const struct source *source) {
    uint32_t bits = 0;

    for (enum trait trait = 0; trait < TRAITS; trait++)
        bits |= VARIANT_BIT(trait, source_trait(source, trait));
    return bits;
}

bool match_fits_traits(const struct match *match, const struct source *source) {
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (match->traits[trait] && match->traits[trait] != source_trait(source, trait))
            return false;
    return true;
}

int match_count_traits(const struct match *match) {
    int count = 0;

    for (enum trait trait = 0; trait < TRAITS; trait++)
        count += match->traits[trait] != 0;
    return count;
}

bool matches_overlap(const struct match *a, const struct match *b) {
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (a->traits[trait] && b->traits[trait] && a->traits[trait] != b->traits[trait])
            return false;
    return true;
}

bool matches_equal(const struct match *a, const struct match *b) {
    return strcasecmp(a->format, b->format) == 0 && a->by_alias == b->by_alias &&
           a->priority == b->priority && memcmp(a->traits, b->traits, sizeof(a->traits)) == 0;
}

int64_t match_rank(const struct match *match, enum channel channel) {
    int format = *match->format != '\0', color = match->traits[TRAIT_COLOR_SYSTEM] != 0;
    int count = match_count_traits(match);
    /* Geometry follows the format, and a decoder's settings follow the colour system. */
    int specificity = channel == CHANNEL_MAIN ? format << 4 | count << 1 | color
                                              : color << 4 | format << 3 | count;

    return (int64_t)match->priority * 64 + (specificity << 1 | !match->by_alias);
}

void name_copy(char to[NAME_SIZE], const char *from) {
    text_copy(to, NAME_SIZE, from);
}
