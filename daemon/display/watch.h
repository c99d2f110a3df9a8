/*
 * Notices that a known source has changed. A new source drags a PLL that is not parked, and its
 * counts then name no format: all they can show is that they left the ones of the old source.
 */
#pragma once

#include "display/counter.h"
#include "formats/format.h"

enum watch_result {
    WATCH_UNSURE,
    WATCH_SAME,    /* this reading is the known source's */
    WATCH_CHANGED, /* another source, or a PLL that did not lock to this one */
    WATCH_GONE,
};

struct watch {
    struct span h, v; /* the counts that the known source can give */
    bool parked;
    bool verified; /* the counts have been seen to hold */
    bool lenient;  /* accept a field that is longer or shorter than the format's */
    struct tally proof;

    struct tally away;  /* departures that agree with each other */
    unsigned same;      /* readings in a row that were the known source's ... */
    unsigned strange;   /* ... and that were not */
    unsigned unplugged; /* readings in a row that were silent, with no signal on the PLL */
};

/* Watches a source that gave these counts, with the PLL left parked. */
void watch_parked(struct watch *watch, const struct pll_mode *mode, const struct tally *counts);

/* Watches a source that the PLL has just been given. The first readings verify that it locked. */
void watch_locked(struct watch *watch, const struct format *format, const struct pll_mode *mode,
                  bool lenient);

enum watch_result watch_reading(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading);
