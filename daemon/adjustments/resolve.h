/* From a source to the values that profiles and adjustments state for it. Nothing here allocates.
 */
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

/* Whether a record of the source's format is the source's own, and not only inherited. */
bool serving_owns(const struct serving *serving, const struct record *record);

/* Lays the source's own among these records over `stated`. */
void serving_overlay(const struct serving *serving, struct records records, enum origin origin,
                     struct stated *stated);

/* What profiles and saved adjustments state, without what is stated for the whole unit. Only the
 * channel's controls count. Returns the profile to show for it, or NULL. */
const struct profile *serving_state(const struct serving *serving, struct stated *ret);

/* The unit-wide values among these records. */
struct values records_unit_wide(struct records records);

/* The format that the source borrows from, or NULL. */
const struct format *serving_lender(const struct serving *serving);

/* The same source, were it of another format. */
struct serving serving_as(const struct serving *serving, const struct format *format);
