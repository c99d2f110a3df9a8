/*
 * Trims: a unit's own adjustments, each for one channel, format and profile.
 *
 * A profile can be renamed, split or replaced under a unit that was adjusted with care. So a trim
 * also records which variants of its format that profile served unasked, and stays with those
 * sources whatever serves them later.
 */
#pragma once

#include "settings/match.h"
#include "util/array.h"

#define TRIMS_MAX 1024

struct trim {
    bool unit_wide; /* the one trim for all sources; the next four do not apply to it */
    enum channel channel;
    char format[NAME_SIZE], profile[NAME_SIZE];
    uint32_t variants; /* none if the profile was selected by hand */
    struct values values;
    const char *foreign; /* stored values of controls that this release lacks, as text; or NULL */
};

struct trims {
    struct trim *items;
    size_t count, capacity;
};

/* How a source is served. */
struct trim_key {
    enum channel channel;
    const char *format, *profile;
    uint32_t variant;
    const char *choice; /* the name that was selected, even if it is stale; or NULL */
    bool selected;      /* the profile is that choice */
    bool automatic;     /* the profile is the best match; both may hold */
};

/* Each gives NULL if there is none. */
struct trim *trims_find(const struct trims *trims, const struct trim_key *key);
struct trim *trims_find_by_name(const struct trims *trims, enum channel channel, const char *format,
                                const char *profile);
struct trim *trims_find_unit_wide(const struct trims *trims);

/* Makes these the key's values, and changes nothing for sources that other profiles serve.
 * `variants` are those that share its automatic profile. These three fail only for want of room. */
int trims_put(struct trims *trims, const struct trim_key *key, uint32_t variants,
              const struct values *values);
int trims_put_unit_wide(struct trims *trims, const struct values *values);
/* Lays `top` over the trims, control by control. */
int trims_merge(struct trims *trims, const struct trims *top);

/* The unit-wide trim stays: without it, a board may not see or lock to a signal at all. */
void trims_clear_sources(struct trims *trims);
bool trims_have_sources(const struct trims *trims);
void trims_clear(struct trims *trims);
