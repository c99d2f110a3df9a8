/* Which profile serves a source, and the values that it gives. Nothing here allocates. */
#pragma once

#include "settings/catalog.h"

/* The best match; for a measured format, that of the nearest format with a profile. Or NULL. */
const struct profile *choose_automatic(const struct catalog *catalog, enum channel channel,
                                       const struct source *source);

/* The variants of the source's format that get the same automatic profile as the source. */
uint32_t choose_alike_variants(const struct catalog *catalog, enum channel channel,
                               const struct source *source);

bool choose_needs_polarity(const struct catalog *catalog, const struct format *format);

bool profile_is_selectable(const struct profile *profile, const struct source *source);
void profile_describe(const struct profile *profile, const struct source *source,
                      struct profile_info *ret);

/* What the profile, which may be NULL, states for this source. */
void profile_state(const struct catalog *catalog, const struct profile *profile,
                   const struct source *source, struct stated *ret);

void stated_overlay(struct stated *stated, const struct values *top, enum origin origin);

/* Fills in defaults and enables, and holds the rest to the board's limits. Controls that the board
 * lacks come out unset. */
void stated_complete(const struct catalog *catalog, struct stated *stated);
