#include "display/host/claim.h"

#include <math.h>

/* A decoder locks to standard line rates only, and tells 50 Hz from 60 Hz. */
#define DECODER_H_REACH 0.06
#define DECODER_V_REACH 0.1

/* Counts that only the drift explains may be the edge of another source's, and get this many. */
#define READINGS_AT_EDGE 4

#define NEAR_RATE 0.01

/* NULL on a board with no counter. */
static const struct sync_driver *counter_of(const struct board *board) {
    const struct chip_type *type = board->chips[ROLE_SYNC].type;

    return type ? type->sync : NULL;
}

static struct span expected_counts(double exact, double drift, int top) {
    struct span span = span_around(exact, exact * drift);

    return (struct span){MIN(span.low, top), MIN(span.high, top)};
}

/* A rate that can give the counter's top count looks like any above it. */
bool claim_is_blind(const struct board *board, const struct mode *claim) {
    const struct sync_driver *counter = counter_of(board);

    if (!counter)
        return claim->h_hz > 0 && board_finder(board) != FINDER_DECODER;
    return expected_counts(scale_h_count(&counter->scale, claim->h_hz), counter->scale.drift,
                           counter->h_count_top)
               .high == counter->h_count_top;
}

bool claim_is_measured(const struct board *board, const struct candidate *seen) {
    return seen->counts.n && seen->counts.h.high < counter_of(board)->h_count_top;
}

static struct tally counts_within(const struct board *board, const struct mode *claim,
                                  const struct scale *scale, double drift) {
    double h = scale_h_count(scale, claim->h_hz), v = scale_v_count(scale, claim->v_hz);

    return (struct tally){expected_counts(h, drift, counter_of(board)->h_count_top),
                          expected_counts(v, drift, INT16_MAX), 1, h, v};
}

struct tally claim_counts(const struct board *board, const struct mode *claim,
                          const struct pll_mode *pll) {
    return counts_within(board, claim, &pll->scale, 0);
}

static enum verdict judge_counts(const struct board *board, const struct mode *claim,
                                 const struct candidate *seen) {
    const struct scale *scale = &seen->pll->scale;
    const struct tally expected = counts_within(board, claim, scale, scale->drift);
    const struct tally *counts = &seen->counts;

    if (!span_holds(expected.h, counts->h) || !span_holds(expected.v, counts->v))
        return VERDICT_OTHER;
    if (!claim_is_measured(board, seen))
        return counts->n >= counter_of(board)->top_persists ? VERDICT_AGREES : VERDICT_WAIT;
    if (fabs(span_middle(counts->h) - tally_h(&expected)) < 1 &&
        fabs(span_middle(counts->v) - tally_v(&expected)) < 1)
        return VERDICT_AGREES;
    return counts->n >= READINGS_AT_EDGE ? VERDICT_AGREES : VERDICT_WAIT;
}

enum verdict claim_judge(const struct board *board, const struct mode *claim,
                         const struct candidate *seen) {
    const struct format *decoded = seen->decoded;

    if (seen->counts.n)
        return judge_counts(board, claim, seen);
    if (decoded && (fabs(claim->h_hz / decoded->h_hz - 1) > DECODER_H_REACH ||
                    fabs(claim->v_hz / decoded->v_hz - 1) > DECODER_V_REACH))
        return VERDICT_OTHER;
    return VERDICT_AGREES;
}

static bool same_band(const struct board *board, double a_hz, double b_hz) {
    for (size_t i = 0; i < board->n_bands; i++)
        if ((a_hz < board->bands[i].below_hz) != (b_hz < board->bands[i].below_hz))
            return false;
    return true;
}

bool claim_is_near(const struct board *board, const struct mode *claim,
                   const struct candidate *present) {
    bool announced = candidate_announced(present);
    bool agrees = claim_judge(board, claim, present) != VERDICT_OTHER;
    double h_hz = announced ? present->claim.h_hz : present->format.h_hz;

    /* Only a counter can follow a change of the field rate that comes without a break. */
    if (h_hz == 0 || !same_band(board, h_hz, claim->h_hz) || (present->decoded && !agrees))
        return false;
    return fabs(claim->h_hz / h_hz - 1) < NEAR_RATE ||
           (!announced && agrees && claim_is_measured(board, present));
}
