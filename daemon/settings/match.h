/* What a profile asks of a source. */
#pragma once

#include "settings/settings.h"

#define PRIORITY_MAX 1000000000

/* What is known of a source beside its format. Value 0 of each is "not known". */
enum trait {
    TRAIT_INPUT,
    TRAIT_COLOR_SYSTEM,
    TRAIT_H_POLARITY,
    TRAIT_V_POLARITY,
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

/* A set of the variants of one format is a mask, with a bit for each value of each trait. */
#define VARIANT_BIT(trait, value) (UINT32_C(1) << (8 * (trait) + (value)))
#define VARIANTS_ALL UINT32_MAX

uint32_t source_variant(const struct source *source);

struct match {
    char format[NAME_SIZE]; /* empty for any */
    uint8_t traits[TRAITS]; /* 0 for any */
    int priority;
    bool by_alias; /* it was written with the format's other name */
};

bool match_fits_traits(const struct match *match, const struct source *source);
int match_count_traits(const struct match *match);

/* For two matches of one format: whether one source could fit both. */
bool matches_overlap(const struct match *a, const struct match *b);
bool matches_equal(const struct match *a, const struct match *b);

/* Of two matches that fit a source, the one with the higher rank wins. */
int64_t match_rank(const struct match *match, enum channel channel);

void name_copy(char to[NAME_SIZE], const char *from);
