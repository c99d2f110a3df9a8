#include "profiles/match.h"

#include <stdio.h>
#include <string.h>

#include "util/text.h"

const struct trait_type trait_types[TRAITS] = {
    [TRAIT_INPUT] = {"input", input_names, INPUTS},
    [TRAIT_COLOR_SYSTEM] = {"color_system", color_system_names, COLOR_SYSTEMS},
    [TRAIT_H_POLARITY] = {"h_polarity", polarity_names, POLARITIES},
    [TRAIT_V_POLARITY] = {"v_polarity", polarity_names, POLARITIES},
    [TRAIT_SCAN] = {"scan", scan_names, SCANS},
};

int source_trait(const struct source *source, enum trait trait) {
    const int values[TRAITS] = {source->input, source->color_system, source->h_polarity,
                                source->v_polarity, source->scan};

    return values[trait];
}

void source_set_trait(struct source *source, enum trait trait, int value) {
    if (trait == TRAIT_INPUT)
        source->input = value;
    else if (trait == TRAIT_COLOR_SYSTEM)
        source->color_system = value;
    else if (trait == TRAIT_H_POLARITY)
        source->h_polarity = value;
    else if (trait == TRAIT_V_POLARITY)
        source->v_polarity = value;
    else
        source->scan = value;
}

bool format_is_unmeasured(const struct format *format) {
    return strcasecmp(format->name, FORMAT_UNMEASURED) == 0;
}

bool source_next_variant(struct source *source, unsigned traits) {
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        if (!(traits & TRAIT_BIT(trait)))
            continue;
        source_set_trait(source, trait,
                         (source_trait(source, trait) + 1) % trait_types[trait].count);
        if (source_trait(source, trait) != 0)
            return true;
    }
    return false;
}

bool source_may_be_host(const struct board *board, const struct source *source) {
    return board->host_input && (!source->input || source->input == board->host_input);
}

bool source_occurs(const struct board *board, enum channel channel, const struct source *source,
                   unsigned traits) {
    bool any_input = !(traits & TRAIT_BIT(TRAIT_INPUT)) || !*source->format.name;

    if (source->scan && (channel != CHANNEL_MAIN || !source_may_be_host(board, source)))
        return false;
    if (channel == CHANNEL_DECODER)
        return !source->input && !source->h_polarity && !source->v_polarity;
    if (!board_has(board, ROLE_SYNC))
        return !source->input;
    return (any_input || board_wires(board, source->input)) && !source->color_system;
}

bool source_fits(const struct source *source, const struct source *pattern) {
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (source_trait(pattern, trait) &&
            source_trait(pattern, trait) != source_trait(source, trait))
            return false;
    return true;
}

struct source match_source(const struct match *match, const struct format *format) {
    struct source source = {0};

    if (format)
        source.format = *format;
    for (enum trait trait = 0; trait < TRAITS; trait++)
        source_set_trait(&source, trait, match->traits[trait]);
    return source;
}

bool match_fits_traits(const struct match *match, const struct source *source) {
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (match->traits[trait] && match->traits[trait] != source_trait(source, trait))
            return false;
    return true;
}

static int count_traits(const struct match *match) {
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
           a->priority == b->priority && a->tie_break == b->tie_break &&
           memcmp(a->traits, b->traits, sizeof(a->traits)) == 0;
}

int64_t match_rank(const struct match *match, enum channel channel) {
    int format = *match->format != '\0', color = match->traits[TRAIT_COLOR_SYSTEM] != 0;
    int count = count_traits(match);
    /* Geometry follows the format, and a decoder's settings follow the colour system. */
    int specificity = channel == CHANNEL_MAIN ? format << 4 | count << 1 | color
                                              : color << 4 | format << 3 | count;
    int64_t rank = (int64_t)match->priority * 64 + (specificity << 1 | !match->by_alias);

    return rank * (TIE_BREAK_MAX + 1) + match->tie_break;
}

void name_copy(char to[NAME_SIZE], const char *from) {
    text_copy(to, NAME_SIZE, from);
}
