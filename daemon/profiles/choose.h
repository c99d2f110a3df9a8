/* Which profile serves a source, and the values that it gives. Nothing here allocates. */
#pragma once

#include "profiles/catalog.h"
#include "profiles/info.h"

/* The profiles whose match has just this format, which may be "". */
struct contenders {
    const struct profile *const *items;
    size_t count;
    const struct keyed_profile *by_traits; /* the same ones */
};

struct contenders choose_contenders(const struct catalog *catalog, const char *format);

/* The best of `best`, which may be NULL, and those that fit the source. */
const struct profile *choose_among(struct contenders contenders, enum channel channel,
                                   const struct source *source, const struct profile *best);

/* The best match, or NULL. */
const struct profile *choose_best(const struct catalog *catalog, enum channel channel,
                                  const struct source *source);

/* The set of traits that the best match for this format can depend on. */
unsigned choose_traits(const struct catalog *catalog, const char *format);

bool choose_needs_polarity(const struct catalog *catalog, const struct format *format);

bool profile_is_selectable(const struct profile *profile, const struct source *source);
void profile_describe(const struct profile *profile, const struct source *source,
                      struct profile_info *ret);

void stated_overlay(struct stated *stated, const struct values *top, enum origin origin);
void stated_add_unit(const struct catalog *catalog, struct stated *stated);

/* Lowers a B+ that is meant for one format to suit another with a lower line rate. */
void stated_scale_b_plus(const struct board *board, const struct format *from,
                         const struct format *to, struct stated *stated);

/* Fills in defaults and enables, and holds the rest to the board's limits. Controls that the board
 * lacks come out unset. */
void stated_complete(const struct catalog *catalog, struct stated *stated);

/* What has to be laid over `stated` for it to complete to those of `wanted` that are set. */
struct values stated_missing(const struct catalog *catalog, const struct stated *stated,
                             const struct values *wanted);

/* Holds those that are set to the limits for a format, or with NULL to the board's. */
void values_hold(const struct board *board, const struct format *format, struct values *values);

/* A stock profile that only keeps a scan's saves apart. It serves only where its parent otherwise
 * would, so that announcing a source never costs it the geometry of a site's own profile. */
bool profile_only_sets_apart(const struct profile *profile);
