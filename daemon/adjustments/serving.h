/* Which profile serves a source, and which records are its own. Nothing here allocates. */
#pragma once

#include "adjustments/ledger.h"

/* How a source is served. It borrows from the ledger. */
struct serving {
    const struct ledger *ledger;
    enum channel channel;
    struct source source;
    const char *selection;         /* the name that was selected, even if it is gone; or NULL */
    const struct profile *profile; /* the selected one, or else the best match; or NULL */
    bool selected;                 /* it is the selected one */
    const struct profile *b_plus_profile; /* the same, unless B+ is borrowed from another format */
};

/* The source as a selection remembers it. */
struct source selection_source(const struct source *source);

/* Under the source's own selection; and under this one, which may be NULL. */
struct serving serving_for(const struct ledger *ledger, enum channel channel,
                           const struct source *source);
struct serving serving_under(const struct ledger *ledger, enum channel channel,
                             const struct source *source, const char *selection);

/* An adjustment that is made on the source now. */
struct adjustment serving_adjustment(const struct serving *serving, const struct values *values);

/* Those values of a record of the source's format that are its own, and not only inherited. */
struct values serving_own_values(const struct serving *serving, const struct record *record);

/* Takes those of them that are set in `which` out of `values`, and returns them. */
struct values serving_take(const struct serving *serving, const struct record *record,
                           const struct values *which, struct values *values);

/* Lays the source's own among these records over `stated`. */
void serving_overlay(const struct serving *serving, struct records records, enum origin origin,
                     struct stated *stated);

/* The unit-wide values among these records. */
struct values records_unit_wide(struct records records);

/* The format that the source borrows from, or NULL. */
const struct format *serving_lender(const struct serving *serving);

/* The same source, were it of another format. */
struct serving serving_as(const struct serving *serving, const struct format *format);

/* serving_as() for the format that it borrows from, without a new search. So `profile` is right
 * only if that is the lender of the picture, and `b_plus_profile` only if it is the lender of B+.
 */
struct serving serving_of_lender(const struct serving *serving, const struct format *lender);

/* The same source with no selection, had the host not announced it. */
struct serving serving_unannounced(const struct serving *serving);

/* Whether the source is announced, and its format has a save in that profile's parent, which may
 * be none. Only then can it inherit from what was saved on it unannounced. */
bool serving_has_saves_above(const struct serving *serving, const struct profile *profile);
