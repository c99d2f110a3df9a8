/* The profiles and formats of all layers, merged and checked against each other. */
#pragma once

#include <stdatomic.h>

#include "settings/layers.h"

#define INHERITANCE_MAX 16
#define LEARNT_MAX 256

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
    bool calibrated;             /* a site or a bundle gave it values for its format */
};

struct catalog {
    atomic_uint refs;
    const struct board *board;
    ARRAY(struct profile) profiles;            /* in name order */
    ARRAY(const struct profile *) automatic;   /* by their match's format, and then best first */
    ARRAY(struct format) formats;              /* built-in ones, then added ones in name order */
    ARRAY(struct format_definition) additions; /* those of them that files define */
    bool uses_trait[TRAITS];

    /* Looked up once, since resolving is on the path of every adjustment. */
    int b_plus;
    int enable[CONTROLS_MAX]; /* for a correction that is off by default; otherwise -1 */
};

/* Borrows the board, and the file names of the layers, any of which may be NULL. Gives NULL if
 * `faults` has any, those from before the call included. */
struct catalog *catalog_new(const struct board *board, const struct layers *stock,
                            const struct layers *site, const struct layers *bundle,
                            struct diagnostics *faults);
struct catalog *catalog_ref(struct catalog *catalog);
void catalog_free(struct catalog *catalog);
DEFINE_CLEANUP(struct catalog *, catalog_free)

#define AUTO_CATALOG CLEANUP(catalog_freep)

/* In any letter case; NULL if there is none. Formats are also found by alias. */
const struct profile *catalog_find(const struct catalog *catalog, const char *name);
const struct format *catalog_find_format(const struct catalog *catalog, const char *name);

/* The catalog's formats, then the learnt ones that it does not define. The list lies in room that
 * the catalog keeps for it, so this cannot fail, and the list never moves. */
struct format_list catalog_list_formats(struct catalog *catalog, struct format_list learnt);

static inline bool profile_is_automatic(const struct profile *profile) {
    return profile->merged.match_place.file != NULL;
}

/* What is allowed, but is probably not what was meant. */
void catalog_warn(const struct catalog *catalog, struct diagnostics *warnings);

/* For catalog_new(). False without memory. */
bool catalog_merge_formats(struct catalog *catalog, const struct layers *const *parts,
                           size_t n_parts, struct diagnostics *faults);

#define place_fault(faults, place, ...) \
    diagnostics_add(faults, (place).file, (place).line, __VA_ARGS__)
