/* How a source gets through the sync processor, and whether it can. */
#include <stdio.h>

#include "display/internal.h"

/* After this many tries in which the PLL did not lock, a source on HD3 goes round it. */
#define PLL_TRIES 2

static enum input idle_beside(const struct display *d, enum input counted) {
    return d->park_input != counted ? d->park_input : d->board->idle_input;
}

void route_park(struct display *d, enum input counted) {
    struct ta1318 *sync = &d->outputs.sync;

    if (!has(d, ROLE_SYNC))
        return;
    /* The mode stays, so that the deflection runs on at its present rate. */
    ta1318_route(sync,
                 &(struct ta1318_route){counted, idle_beside(d, counted), sync->route.setting});
    counter_restart(&d->counter);
    if (!outputs_bear_free_run(&d->outputs, sync->route.setting.mode))
        d->drive = false;
}

/* The PLL's output has a polarity of its own, so a source's shows only when it passes through. */
static bool prefers_pass_through(const struct display *d) {
    return d->input == INPUT_HD3 &&
           (d->candidate.polarity_matters || d->tries.pll_failed >= PLL_TRIES);
}

void route_tune(struct display *d) {
    const struct format *format = &d->candidate.format;
    struct ta1318_route route = {d->input, d->input};

    if (!has(d, ROLE_SYNC))
        return;
    if (!prefers_pass_through(d) && board_pll_setting(d->board, format, &route.setting)) {
        watch_locked(&d->watch, format, route.setting.mode, d->tries.failed > 0);
    } else {
        route.pll = idle_beside(d, d->input);
        route.setting.mode = d->candidate.mode;
        route.pass_through = true;
        watch_parked(&d->watch, &d->candidate.counts);
    }
    ta1318_route(&d->outputs.sync, &route);
    counter_restart(&d->counter);
}

/* A measured format takes in sources a count to either side of it, which the board may not bear. */
static struct format rates_to_bear(const struct candidate *candidate) {
    struct format format = candidate->format;

    if (format_was_measured(&format)) {
        format.h_hz = ta1318_h_hz(candidate->mode, span_middle(candidate->counts.h));
        format.v_hz = ta1318_v_hz(candidate->mode, span_middle(candidate->counts.v));
    }
    return format;
}

/* Says why the candidate cannot be shown, or returns false. */
bool route_refusal(const struct display *d, const struct candidate *candidate, char *ret,
                   size_t size) {
    const struct format rates = rates_to_bear(candidate), *format = &rates;
    const struct tally *counts = &candidate->counts;
    const struct board *board = d->board;

    if (counts->n && counts->h.high >= TA1318_H_COUNT_TOP)
        snprintf(ret, size, "The line rate is 53 kHz or more, which the counter cannot measure.");
    else if (counts->n && counts->v.high <= TA1318_V_COUNT_MIN)
        snprintf(ret, size, "The field rate is 162 Hz or more, which the counter cannot measure.");
    else if (!board_bears(board, format))
        snprintf(ret, size, "%.1f kHz at %.0f Hz is outside the board's %g to %g kHz, %g to %g Hz.",
                 format->h_hz / 1000, format->v_hz, board->h_min_hz / 1000, board->h_max_hz / 1000,
                 board->v_min_hz, board->v_max_hz);
    else if (counts->n && d->input != INPUT_HD3 && !board_uses_pll(board, &candidate->format))
        snprintf(ret, size,
                 "The PLL cannot serve %.1f kHz at %.0f Hz, and %s has no way round it. Connect "
                 "this source to hd3, which passes through.",
                 format->h_hz / 1000, format->v_hz, input_names[d->input]);
    else
        return false;
    return true;
}
