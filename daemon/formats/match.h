/* From counts to a format. */
#pragma once

#include "formats/format.h"
#include "formats/tally.h"

#define UNLISTED_MAX 8

/* The formats that counts are held against. */
struct matcher {
    struct format_list listed;
    /* Recent sources that no format names, so that each keeps its name while its counts wander. */
    struct format unlisted[UNLISTED_MAX];
    size_t n_unlisted; /* ever named; the oldest is overwritten */
};

/* These two take counts made with the PLL parked. */

/* Whether there are readings enough to name the source. Most sources need two; one at the edge of
 * a format needs more, to see which way its counts dither. */
bool match_ready(const struct matcher *matcher, const struct scale *scale,
                 const struct tally *tally);

/* The source's format. One that is not listed is named after its rates. */
struct format match_format(struct matcher *matcher, const struct scale *scale,
                           const struct tally *tally);

/* The format of a source whose rates are known: the one that its counts would find. */
struct format match_rates(const struct matcher *matcher, const struct scale *scale, double h_hz,
                          double v_hz);

/* Whether some listed format could give these counts by dragging the time base. */
bool match_plausible(const struct matcher *matcher, const struct scale *scale,
                     const struct tally *tally);
