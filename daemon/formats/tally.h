/* Counter readings that agree: a steady source gives at most two neighbouring values of each. */
#pragma once

#include <stdbool.h>

/* Counts from `low` to `high`, both included. */
struct span {
    int low, high;
};

static inline bool span_holds(struct span span, struct span part) {
    return span.low <= part.low && part.high <= span.high;
}

static inline bool span_has(struct span span, int count) {
    return span.low <= count && count <= span.high;
}

static inline double span_middle(struct span span) {
    return (span.low + span.high) / 2.0;
}

struct span span_join(struct span a, struct span b);
struct span span_widen(struct span span, int counts);

/* What the counter can read for an exact count within `tolerance` of this one: it errs +1, -0. */
struct span span_around(double exact, double tolerance);

struct tally {
    struct span h, v;
    unsigned n;
    double h_sum, v_sum;
};

/* The mean counts. */

static inline double tally_h(const struct tally *tally) {
    return tally->h_sum / tally->n;
}

static inline double tally_v(const struct tally *tally) {
    return tally->v_sum / tally->n;
}

/* Adds a reading, or starts afresh from one that disagrees, and then returns false. */
bool tally_add(struct tally *tally, int h, int v);
