/*
 * A calibration laid over a catalog: which format and profile each adjustment serves today. It is
 * made anew when either changes, and never changes itself.
 */
#pragma once

#include "adjustments/adjustment.h"
#include "profiles/choose.h"

/* An adjustment or a selection, under the format that has its rates today. */
struct record {
    struct adjustment adjustment;
    const struct profile *home;        /* the profile that it joins; NULL if its source has none */
    const struct profile *b_plus_home; /* the same, unless B+ is borrowed from another format */
    bool orphan; /* it has no home, since the profile that was selected is gone */
    size_t age;  /* its index in the calibration's list */
};

/* By format, and then the oldest first. */
struct records {
    struct record *items;
    size_t count;
};

/* An unlisted source borrows from the nearest format of the highest standing. */
enum standing {
    STANDING_NONE,
    STANDING_KNOWN,      /* it has a profile or an adjustment */
    STANDING_CALIBRATED, /* it has values or a selection for the main picture, or is learnt */
};
/* For B+, a format is calibrated if it was given a B+ of its own, and else known if it is built in.
 */

struct lender {
    enum standing standing;
    double log_h, log_v;
    const struct format *borrows; /* for a learnt format: one that is listed before it, or NULL */
    const struct format *last;    /* the one that it borrows from in the end, or NULL */
    int depth;                    /* how many it borrows through */
};

struct ledger {
    atomic_uint refs;
    struct catalog *catalog;
    ARRAY(struct format) formats; /* the catalog's, then the learnt ones */
    ARRAY(size_t) learnt;         /* the places of those, in name order */
    ARRAY(struct format) pinned;
    struct lender *lenders, *b_plus_lenders; /* one of each for each format */
    struct records saved, selections;
    struct entries entries; /* the saved modes and offsets */
};

/* NULL without memory. */
struct ledger *ledger_new(struct catalog *catalog, const struct calibration *calibration);
struct ledger *ledger_ref(struct ledger *ledger);
void ledger_unref(struct ledger *ledger);
DEFINE_CLEANUP(struct ledger *, ledger_unref)

#define AUTO_LEDGER CLEANUP(ledger_unrefp)

/* By name or alias; NULL if there is none. */
const struct format *ledger_find_format(const struct ledger *ledger, const char *name);

/* The format that a source of this one is taken for today; NULL if it would be unlisted. */
const struct format *ledger_identify(const struct ledger *ledger, const struct format *format);

/* The format that an unlisted or learnt one borrows from; otherwise NULL. */
const struct format *ledger_lender(const struct ledger *ledger, const struct format *format);

/* The best match for the source, or for its lender; or NULL. */
const struct profile *ledger_best(const struct ledger *ledger, enum channel channel,
                                  const struct source *source);

/* The same two for B+. */
const struct format *ledger_b_plus_lender(const struct ledger *ledger, const struct format *format);
const struct profile *ledger_best_for_b_plus(const struct ledger *ledger, enum channel channel,
                                             const struct source *source);

/* Whether this listed format was given a B+ of its own. */
bool ledger_lends_b_plus(const struct ledger *ledger, const struct format *format);

/* A record's values: with or without B+, and with or without the rest. */
struct values record_values(const struct ledger *ledger, const struct record *record, bool rest,
                            bool b_plus);

/* The set of traits that a format's values can depend on. */
unsigned ledger_traits(const struct ledger *ledger, const struct format *format);

/* What is saved in a profile for a format, on both channels, as its heirs see it. */
struct values ledger_saved_in(const struct ledger *ledger, const struct profile *profile,
                              const struct format *format);

/* What the files state for a key, with what is saved for it on top. */
struct numbers ledger_numbers(const struct ledger *ledger, const struct entry_key *key);

/* Gives each record its format and its home of today, and puts them in order. */
void ledger_place(const struct ledger *ledger, struct records records);

/* Those of one format; "" includes the unit-wide ones. With none, it points to where they would be.
 */
struct records records_for(struct records records, const char *format);
