/* The profiles and formats of all layers, merged and checked against each other. */
#pragma once

#include <stdatomic.h>
#include <strings.h>

#include "profiles/format-table.h"

#define INHERITANCE_MAX 16

/* Values that something states, and what stated each. */
struct stated {
    struct values values;
    uint8_t origin[CONTROLS_MAX];
};

struct profile {
    struct definition merged; /* its places are those of the highest layer to state each key */
    char *file;               /* merged.place.file, for when the layers are gone */
    const struct profile *parent;
    const struct format *format; /* of its own match or an ancestor's; NULL if none names one */
    struct stated stated;        /* with what it inherits */
    int depth;                   /* 1 with no parent */
    bool has_heir;
    bool calibrated; /* it has values for the main picture that are meant for its format */
};

/* An automatic profile, under the traits that its match asks for. */
struct keyed_profile {
    uint32_t key; /* traits_key() */
    const struct profile *profile;
};

#define TRAIT_KEY_BITS 4

static inline uint32_t traits_key(const uint8_t traits[TRAITS]) {
    uint32_t key = 0;

    for (enum trait trait = 0; trait < TRAITS; trait++)
        key |= (uint32_t)traits[trait] << (TRAIT_KEY_BITS * trait);
    return key;
}

/* A suggestion takes a pass over all names, so only the first faults or warnings get one. */
#define SUGGESTIONS_MAX 10

struct catalog {
    atomic_uint refs;
    const struct board *board;
    ARRAY(struct profile) profiles;          /* in name order */
    ARRAY(const struct profile *) automatic; /* by their match's format, and then best first */
    struct keyed_profile *by_traits;         /* the same, by format, then key, then best first */
    struct format_table formats;
    struct entries entries; /* modes and titles */
    struct profile unit;    /* only its values count: those of the files' `unit` groups */
    bool uses_polarity;
    size_t n_of_any_format;        /* matches with no format, which come first in `automatic` */
    unsigned traits_of_any_format; /* those that they ask for */
    bool layer_missing;            /* one of its layers could not be used */
    int enable[CONTROLS_MAX];      /* for a correction that is off by default; otherwise -1 */
};

/* Borrows the board, and the file names of the layers, any of which may be NULL. Gives NULL if
 * `faults` has any, those from before the call included. */
struct catalog *catalog_new(const struct board *board, const struct layers *stock,
                            const struct layers *site, const struct layers *bundle,
                            struct diagnostics *faults);
struct catalog *catalog_ref(struct catalog *catalog);
void catalog_unref(struct catalog *catalog);
DEFINE_CLEANUP(struct catalog *, catalog_unref)

#define AUTO_CATALOG CLEANUP(catalog_unrefp)

/* In any letter case; NULL if there is none. Formats are also found by alias. */
const struct profile *catalog_find(const struct catalog *catalog, const char *name);
const struct format *catalog_find_format(const struct catalog *catalog, const char *name);

static inline bool profile_is_automatic(const struct profile *profile) {
    return profile->merged.match_place.file != NULL;
}

static inline bool profile_is_for(const struct profile *profile, const struct format *format) {
    return profile->format && strcasecmp(profile->format->name, format->name) == 0;
}

/* Whether it has a format, and is chosen unasked for no other. */
static inline bool profile_serves_one_format(const struct profile *profile) {
    return profile->format && (!profile_is_automatic(profile) || *profile->merged.match.format);
}
