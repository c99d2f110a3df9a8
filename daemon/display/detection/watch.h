/*
 * Notices that a known source has changed. A new source drags a PLL that is not parked, and its
 * counts then name no format: all they can show is that they left the ones of the old source.
 */
#pragma once

#include "display/detection/counter.h"
#include "formats/trend.h"

enum watch_result {
    WATCH_UNSURE,
    WATCH_SAME,    /* this reading is the known source's */
    WATCH_MOVED,   /* it may be, but the latest ones together lie beside what that gave */
    WATCH_NOISE,   /* for long, the readings have been neither its nor any other source's */
    WATCH_CHANGED, /* another source, or a PLL that did not lock to this one */
    WATCH_GONE,
};

struct watch {
    struct span h, v;     /* the counts that the known source can give */
    struct span h_proven; /* what `h` widens to, once it is verified */
    struct span nominal;  /* the V counts of a field of the stated length, if there is one */
    bool parked;
    bool verified; /* the counts have been seen to hold */
    bool lenient;  /* accept a field that is longer or shorter than was expected */
    struct tally proof;
    struct trend trend;

    struct tally away;   /* departures that agree with each other */
    unsigned same;       /* readings in a row that were the known source's ... */
    unsigned strange;    /* ... and that were not */
    unsigned at_top;     /* readings in a row that were beyond the counter's line rates */
    unsigned unplugged;  /* readings in a row that were silent, with no signal on the PLL */
    bool pll_had_signal; /* by some reading of the known source */
};

/* The lines in a source's field. Either may be 0, but not both. */
struct field_length {
    double stated;  /* by a listed format, or by the host */
    double counted; /* where that is the better guess */
};

/* Watches a source that gave these counts, with the PLL left parked. */
void watch_parked(struct watch *watch, const struct pll_mode *mode, const struct tally *counts);

/* Watches a source that the PLL has just been given. The first readings verify that it locked. */
void watch_locked(struct watch *watch, struct field_length field, const struct pll_mode *mode,
                  bool lenient);

enum watch_result watch_reading(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading);
