/* How a source gets through the sync processor, and whether it can. */
#include <math.h>
#include <stdio.h>

#include "display/internal.h"

/* These are in V counts. A field that seems this far off its format's length gets more readings,
 * and one that then still seems half as far off is taken as it was counted. */
#define ODD_FIELD_COUNTS 1.0
#define ODD_FIELD_READINGS 4

/* Counts that show a field this much longer than the format's are more than dither. */
#define LONG_FIELD 1.021

static enum input idle_beside(const struct display *d, enum input counted) {
    return d->park_input != counted ? d->park_input : d->board->idle_input;
}

void route_park(struct display *d, enum input counted, const struct pll_mode *mode) {
    if (!has(d, ROLE_SYNC))
        return;
    /* Between two rates that are beyond the counter, only the deflection sees the change. */
    bool fed = awaits(d) && host_blind(d, &d->host.said) && !d->host.changed &&
               d->gate.sync.route.pass_through;

    sync_stage_route(&d->gate.sync,
                     &(struct sync_route){counted, idle_beside(d, counted), {mode}, fed});
    counter_restart(&d->counter);
}

/* The PLL's output has a polarity of its own, so a source's shows only when it passes through. */
static bool prefers_pass_through(const struct display *d) {
    return d->input == INPUT_HD3 &&
           (d->candidate.polarity_matters || d->tries.pll_failed >= PLL_TRIES);
}

static struct format claimed_rates(const struct candidate *candidate) {
    return (struct format){.h_hz = candidate->claim.h_hz, .v_hz = candidate->claim.v_hz};
}

static double counted_lines(const struct candidate *candidate) {
    const struct scale *scale = &candidate->mode->scale;

    return scale_h_hz(scale, tally_h(&candidate->counts)) /
           scale_v_hz(scale, tally_v(&candidate->counts));
}

/* How many V counts lie between the field that was counted and one of these lines. */
static double counts_off(const struct candidate *candidate, double lines) {
    return fabs(counted_lines(candidate) / lines - 1) * tally_v(&candidate->counts);
}

bool route_needs_readings(const struct display *d, const struct candidate *candidate) {
    const struct format *format = &candidate->format;

    return candidate->counts.n < ODD_FIELD_READINGS && board_uses_pll(d->board, format) &&
           counts_off(candidate, format->h_hz / format->v_hz) > ODD_FIELD_COUNTS;
}

static struct field_length field_length(const struct display *d) {
    const struct candidate *candidate = &d->candidate;
    const struct format *format = &candidate->format;
    double lines = format->h_hz / format->v_hz, stated = format_was_measured(format) ? 0 : lines;

    if (candidate->claim.h_hz > 0)
        return (struct field_length){candidate->claim.h_hz / candidate->claim.v_hz};
    if (format->origin == FORMAT_UNLISTED || (candidate->counts.n >= ODD_FIELD_READINGS &&
                                              counts_off(candidate, lines) > ODD_FIELD_COUNTS / 2))
        return (struct field_length){stated, counted_lines(candidate)};
    return (struct field_length){stated, stated > 0 ? 0 : lines};
}

/* The PLL's pull-in range must hold the source's field, which may be longer than its format's. */
static struct format rates_to_hold(const struct candidate *candidate) {
    struct format format = candidate->format;
    double lines = counted_lines(candidate);

    if (candidate->claim.h_hz > 0)
        return claimed_rates(candidate);
    if (!format_was_measured(&format) && lines > LONG_FIELD * format.h_hz / format.v_hz)
        format.v_hz = format.h_hz / lines;
    return format;
}

/* A measured format takes in sources a count to either side of it, which the board may not bear. */
static struct format rates_to_bear(const struct candidate *candidate) {
    struct format format = candidate->format;

    if (candidate->claim.h_hz > 0)
        return claimed_rates(candidate);
    if (format_was_measured(&format)) {
        format.h_hz = scale_h_hz(&candidate->mode->scale, span_middle(candidate->counts.h));
        format.v_hz = scale_v_hz(&candidate->mode->scale, span_middle(candidate->counts.v));
    }
    return format;
}

/* A name is rounded. Where there is no way round the PLL, that must not shut a source out. */
static bool find_pll_setting(const struct display *d, const struct candidate *candidate,
                             enum input input, struct pll_setting *ret) {
    const struct format rates = rates_to_bear(candidate);

    return board_pll_setting(d->board, &candidate->format, ret) ||
           (input != INPUT_HD3 && board_pll_setting(d->board, &rates, ret));
}

void route_tune(struct display *d) {
    struct sync_route route = {d->input, d->input};

    if (!has(d, ROLE_SYNC))
        return;
    if (!prefers_pass_through(d) && find_pll_setting(d, &d->candidate, d->input, &route.setting)) {
        struct format held = rates_to_hold(&d->candidate);

        board_pll_setting(d->board, &held, &route.setting);
        watch_locked(&d->watch, field_length(d), route.setting.mode, d->tries.made > 0);
    } else {
        route.pll = idle_beside(d, d->input);
        route.setting.mode = d->candidate.mode;
        route.pass_through = true;
        watch_parked(&d->watch, d->candidate.mode, &d->candidate.counts);
    }
    sync_stage_route(&d->gate.sync, &route);
    counter_restart(&d->counter);
}

static const char *advice(const struct board *board) {
    if (board_wires(board, INPUT_HD3))
        return "Connect this source to hd3, which passes through.";
    return "Set the source to another mode; `rasterctl formats` lists those that this board shows.";
}

/* Says why the candidate cannot be shown from this input, or returns false. */
bool route_refusal(const struct display *d, const struct candidate *candidate, enum input input,
                   char *ret, size_t size) {
    const struct format rates = rates_to_bear(candidate), *format = &rates;
    const struct tally *counts = &candidate->counts;
    const struct board *board = d->board;
    const struct sync_driver *counter = board_sync_driver(board);
    bool claimed = candidate->claim.h_hz > 0, counted = counts->n && !claimed;
    struct pll_setting setting;

    if (counted && counts->h.high >= counter->h_count_top)
        snprintf(ret, size, "The line rate is %g kHz or more, which the counter cannot measure.%s",
                 counter->h_max_hz / 1000,
                 input == board->host_input && input == INPUT_HD3 &&
                         (!has(d, ROLE_DEFLECTION) || board->h_max_hz > counter->h_max_hz)
                     ? " The host can announce it: see `rasterctl announce`."
                     : "");
    else if (counted && counts->v.high <= counter->v_count_min)
        snprintf(ret, size, "The field rate is %g Hz or more, which the counter cannot measure.",
                 counter->v_max_hz);
    else if (!board_bears(board, format))
        snprintf(ret, size, "%.1f kHz at %.0f Hz is outside the board's %g to %g kHz, %g to %g Hz.",
                 format->h_hz / 1000, format->v_hz, board->h_min_hz / 1000, board->h_max_hz / 1000,
                 board->v_min_hz, board->v_max_hz);
    else if (claimed && has(d, ROLE_SYNC) &&
             (format->v_hz < counter->v_min_hz || format->v_hz > counter->v_max_hz))
        snprintf(ret, size, "The counter cannot check %.0f Hz: it reaches %g to %g Hz.",
                 format->v_hz, counter->v_min_hz, counter->v_max_hz);
    else if (has(d, ROLE_SYNC) && input != INPUT_HD3 &&
             !find_pll_setting(d, candidate, input, &setting))
        snprintf(ret, size,
                 "The PLL cannot serve %.1f kHz at %.0f Hz, and %s has no way round it. %s",
                 format->h_hz / 1000, format->v_hz, input_names[input], advice(board));
    else
        return false;
    return true;
}
