/* From counts to a format. */
#pragma once

#include "formats/format.h"
#include "formats/tally.h"

/* What counts are held against. A name depends on nothing else. */
struct matcher {
    struct format_list listed;
    /* The counts may be in any mode's scale. So that this makes no difference, the edges of
     * stated formats lie on whole counts of one scale, and measured ones on those of another. */
    const struct scale *edges, *naming;
    /* Sources that were saved at the edge of a format: its name, and their counted rates. */
    struct format_list pinned;
};

/* These three take counts made with the PLL parked. */

/* Whether there are readings enough to name the source. Most sources need two; one at the edge of
 * a format needs more, to see which way its counts dither. */
bool match_ready(const struct matcher *matcher, const struct scale *scale,
                 const struct tally *tally);

/* The listed format that further readings would not change, however few there are; or NULL. */
const struct format *match_certain(const struct matcher *matcher, const struct scale *scale,
                                   const struct tally *tally);

/* The source's format. One that is not listed is named after its rates. */
struct format match_format(const struct matcher *matcher, const struct scale *scale,
                           const struct tally *tally);

/* Whether a source that gave these counts may get another format than this one the next time. */
bool match_at_edge(const struct matcher *matcher, const struct scale *scale,
                   const struct tally *tally, const struct format *format);

/* The format that the counts of a source at these rates would find. */
struct format match_rates(const struct matcher *matcher, double h_hz, double v_hz);

/* The format of rates that are known exactly: the nearest of those that they fit. */
struct format match_exact(const struct matcher *matcher, double h_hz, double v_hz);

/* Whether some listed format could give these counts by dragging the time base. */
bool match_plausible(const struct matcher *matcher, const struct scale *scale,
                     const struct tally *tally);
