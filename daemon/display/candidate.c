#include "display/candidate.h"

#include <stdio.h>

enum finder board_finder(const struct board *board) {
    if (board_has(board, ROLE_SYNC))
        return FINDER_COUNTER;
    if (board_has(board, ROLE_DECODER))
        return FINDER_DECODER;
    return board_deflection(board)->decode ? FINDER_DEFLECTION : FINDER_HOST;
}

struct format candidate_counted_rates(const struct candidate *candidate) {
    const struct scale *scale = &candidate->pll->scale;

    return (struct format){.h_hz = scale_h_hz(scale, span_middle(candidate->counts.h)),
                           .v_hz = scale_v_hz(scale, span_middle(candidate->counts.v))};
}

/* A measured format takes in sources a count to either side of it, which the board may not bear. */
static struct format rates_to_bear(const struct candidate *candidate) {
    struct format format = candidate->format;

    if (candidate_announced(candidate))
        return (struct format){.h_hz = candidate->claim.h_hz, .v_hz = candidate->claim.v_hz};
    if (format_was_measured(&format)) {
        format.h_hz = candidate_counted_rates(candidate).h_hz;
        format.v_hz = candidate_counted_rates(candidate).v_hz;
    }
    return format;
}

/* A name is rounded. Where there is no way round the PLL, that must not shut a source out. */
bool candidate_pll_setting(const struct board *board, const struct candidate *candidate,
                           enum input input, struct pll_setting *ret) {
    const struct format rates = rates_to_bear(candidate);

    return board_pll_setting(board, &candidate->format, ret) ||
           (input != INPUT_HD3 && board_pll_setting(board, &rates, ret));
}

static const char *advice(const struct board *board) {
    if (board_wires(board, INPUT_HD3))
        return "Connect this source to hd3, which passes through.";
    return "Set the source to another mode; `rasterctl formats` lists those that this board shows.";
}

bool candidate_refusal(const struct board *board, const struct candidate *candidate,
                       enum input input, char *ret, size_t size) {
    const struct format rates = rates_to_bear(candidate), *format = &rates;
    const struct tally *counts = &candidate->counts;
    const struct chip_type *sync = board->chips[ROLE_SYNC].type;
    const struct sync_driver *counter = sync ? sync->sync : NULL;
    bool claimed = candidate_announced(candidate), counted = counter && counts->n && !claimed;
    struct pll_setting setting;

    if (counted && counts->h.high >= counter->h_count_top)
        snprintf(ret, size, "The line rate is %g kHz or more, which the counter cannot measure.%s",
                 counter->h_max_hz / 1000,
                 input == board->host_input && input == INPUT_HD3 &&
                         (!board_has(board, ROLE_DEFLECTION) || board->h_max_hz > counter->h_max_hz)
                     ? " The host can announce it: see `rasterctl announce`."
                     : "");
    else if (counted && counts->v.high <= counter->v_count_min)
        snprintf(ret, size, "The field rate is %g Hz or more, which the counter cannot measure.",
                 counter->v_max_hz);
    else if (board_finder(board) == FINDER_HOST ? !board_bears_mode(board, &candidate->claim)
                                                : !board_bears(board, format))
        snprintf(ret, size, "%.1f kHz at %.0f Hz is outside the board's %g to %g kHz, %g to %g Hz.",
                 format->h_hz / 1000, format->v_hz, board->h_min_hz / 1000, board->h_max_hz / 1000,
                 board->v_min_hz, board->v_max_hz);
    else if (claimed && counter &&
             (format->v_hz < counter->v_min_hz || format->v_hz > counter->v_max_hz))
        snprintf(ret, size, "The counter cannot check %.0f Hz: it reaches %g to %g Hz.",
                 format->v_hz, counter->v_min_hz, counter->v_max_hz);
    else if (counter && input != INPUT_HD3 &&
             !candidate_pll_setting(board, candidate, input, &setting))
        snprintf(ret, size,
                 "The PLL cannot serve %.1f kHz at %.0f Hz, and %s has no way round it. %s",
                 format->h_hz / 1000, format->v_hz, input_names[input], advice(board));
    else
        return false;
    return true;
}
