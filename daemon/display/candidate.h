/* A source as it was identified, and whether the board can show it. */
#pragma once

#include "board/board.h"
#include "chips/sync.h"
#include "formats/tally.h"

/* What tells a board which source it has: the first of these that it has. */
enum finder {
    FINDER_COUNTER,    /* detection */
    FINDER_DECODER,    /* 50 or 60 Hz, at a standard line rate */
    FINDER_DEFLECTION, /* only that there is sync, and its polarities */
    FINDER_HOST,       /* nothing but an announcement */
};

enum finder board_finder(const struct board *board);

struct polarities {
    enum polarity h, v;
};

static inline bool polarities_equal(struct polarities a, struct polarities b) {
    return a.h == b.h && a.v == b.v;
}

struct candidate {
    struct format format;         /* no name while there is none */
    struct tally counts;          /* as the parked PLL gave them ... */
    const struct pll_mode *pll;   /* ... in this mode */
    const struct format *decoded; /* what the decoder gave instead, on a board with no counter */
    struct mode claim;            /* the host's announcement, if the source agrees with it */
    struct polarities polarities;
    bool polarity_matters; /* to a profile of its format */
};

static inline bool candidate_announced(const struct candidate *candidate) {
    return candidate->claim.h_hz > 0;
}

static inline enum scan candidate_scan(const struct candidate *candidate) {
    if (!candidate_announced(candidate))
        return SCAN_UNKNOWN;
    return candidate->claim.interlaced ? SCAN_INTERLACED : SCAN_PROGRESSIVE;
}

/* The middle of its counts, as rates. It must have counts. */
struct format candidate_counted_rates(const struct candidate *candidate);

/* The PLL's setting for it on this input, or false if it must pass through. Needs a counter. */
bool candidate_pll_setting(const struct board *board, const struct candidate *candidate,
                           enum input input, struct pll_setting *ret);

/* Says why it cannot be shown from this input, or returns false. `ret` may be NULL, with size 0. */
bool candidate_refusal(const struct board *board, const struct candidate *candidate,
                       enum input input, char *ret, size_t size);
