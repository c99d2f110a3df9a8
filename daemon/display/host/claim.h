/* An announcement is a claim. These hold one against what the chips can measure. */
#pragma once

#include "display/candidate.h"

enum verdict {
    VERDICT_OTHER, /* the claim is not about this source */
    VERDICT_WAIT,  /* it is too early to say */
    VERDICT_AGREES,
};

/* Whether the board cannot measure this line rate. The old source then looks just like the new
 * one, and only a break in the sync shows that the mode was set. */
bool claim_is_blind(const struct board *board, const struct mode *claim);

/* Whether the counter measured this source's line rate. */
bool claim_is_measured(const struct board *board, const struct candidate *seen);

enum verdict claim_judge(const struct board *board, const struct mode *claim,
                         const struct candidate *seen);

/* Whether the picture can stay while the claimed source takes the place of this one: the line rate
 * moves by less than 1 % and stays in its band, or the board sees no difference at all. */
bool claim_is_near(const struct board *board, const struct mode *claim,
                   const struct candidate *present);

/* The counts that it gives while the PLL is parked in this mode, if the time base does not drift.
 */
struct tally claim_counts(const struct board *board, const struct mode *claim,
                          const struct pll_mode *pll);
