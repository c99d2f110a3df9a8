/* What a profile asks of a source. */
#pragma once

#include "board/board.h"

#define PRIORITY_MAX 1000000000
#define TIE_BREAK_MAX 9999

/* What is known of a source beside its format. Value 0 of each is "not known". */
enum trait {
    TRAIT_INPUT,
    TRAIT_COLOR_SYSTEM,
    TRAIT_H_POLARITY,
    TRAIT_V_POLARITY,
    TRAIT_SCAN,
    TRAITS,
};

struct trait_type {
    const char *key;
    const char *const *names;
    int count;
};

extern const struct trait_type trait_types[TRAITS];

int source_trait(const struct source *source, enum trait trait);
void source_set_trait(struct source *source, enum trait trait, int value);

/* Unlisted or learnt: its rates were measured, and no profile can name it. */
static inline bool format_is_ad_hoc(const struct format *format) {
    return *format->name && format->h_hz > 0 && format->v_hz > 0 && format_was_measured(format);
}

bool format_is_unmeasured(const struct format *format);

/* The variants of a format are its sources with each value of each trait in a set of traits. */
#define TRAIT_BIT(trait) (1U << (trait))
#define TRAITS_POLARITY (TRAIT_BIT(TRAIT_H_POLARITY) | TRAIT_BIT(TRAIT_V_POLARITY))

/* Steps on from the variant of which nothing is known, and is false once it is back there. A
 * variant comes after all that differ from it only by knowing less. */
bool source_next_variant(struct source *source, unsigned traits);

/* Whether it can be announced, and so have a scan. */
bool source_may_be_host(const struct board *board, const struct source *source);

/* Whether the board can see the source as this variant. */
bool source_occurs(const struct board *board, enum channel channel, const struct source *source,
                   unsigned traits);

/* Whether `source` has each trait that is known of `pattern`. */
bool source_fits(const struct source *source, const struct source *pattern);

static inline bool sources_share_traits(const struct source *a, const struct source *b) {
    return source_fits(a, b) && source_fits(b, a);
}

struct match {
    char format[NAME_SIZE]; /* empty for any */
    uint8_t traits[TRAITS]; /* 0 for any */
    int priority, tie_break;
    bool by_alias; /* it was written with the format's other name */
};

/* The least that is known of a source that fits. `format` may be NULL. */
struct source match_source(const struct match *match, const struct format *format);

bool match_fits_traits(const struct match *match, const struct source *source);

/* For two matches of one format: whether one source could fit both. */
bool matches_overlap(const struct match *a, const struct match *b);
bool matches_equal(const struct match *a, const struct match *b);

/* Of two matches that fit a source, the one with the higher rank wins. */
int64_t match_rank(const struct match *match, enum channel channel);

void name_copy(char to[NAME_SIZE], const char *from);
