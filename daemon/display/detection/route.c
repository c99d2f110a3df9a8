/* How a source gets through the sync processor. */
#include <math.h>

#include "display/detection/internal.h"

/* These are in V counts. A field that seems this far off its format's length gets more readings,
 * and one that then still seems half as far off is taken as it was counted. */
#define ODD_FIELD_COUNTS 1.0
#define ODD_FIELD_READINGS 4

/* Counts that show a field this much longer than the format's are more than dither. */
#define LONG_FIELD 1.021

static enum input idle_beside(const struct detection *self, enum input counted) {
    return self->idle_input != counted ? self->idle_input : self->board->idle_input;
}

/* A NULL mode keeps the present one, so that the deflection runs on at its rate. */
void route_park(struct detection *self, enum input counted, const struct pll_mode *mode) {
    const struct sync_route *route = &self->chip->route;

    sync_stage_route(self->chip, &(struct sync_route){counted,
                                                      idle_beside(self, counted),
                                                      {mode ? mode : route->setting.mode},
                                                      self->keep_feeding && route->pass_through});
    counter_restart(&self->counter);
}

void route_park_on_next(struct detection *self) {
    const struct board *board = self->board;
    size_t next = 0;

    while (next < board->n_inputs && board->inputs[next++] != self->chip->route.counted)
        continue;
    route_park(self, board->inputs[next < board->n_inputs ? next : 0], NULL);
}

/* Of three inputs, one is counted and one has turned out not to be idle: try the third. */
void route_move_idle(struct detection *self) {
    struct sync_route route = self->chip->route;

    for (int input = INPUT_SYNC1; input < INPUTS; input++)
        if (input != (int)route.counted && input != (int)route.pll)
            self->idle_input = input;
    route.pll = self->idle_input;
    sync_stage_route(self->chip, &route);
}

static double counted_lines(const struct candidate *candidate) {
    const struct scale *scale = &candidate->pll->scale;

    return scale_h_hz(scale, tally_h(&candidate->counts)) /
           scale_v_hz(scale, tally_v(&candidate->counts));
}

/* How many V counts lie between the field that was counted and one of these lines. */
static double counts_off(const struct candidate *candidate, double lines) {
    return fabs(counted_lines(candidate) / lines - 1) * tally_v(&candidate->counts);
}

bool route_needs_readings(const struct detection *self, const struct candidate *candidate) {
    const struct format *format = &candidate->format;

    return candidate->counts.n < ODD_FIELD_READINGS && board_uses_pll(self->board, format) &&
           counts_off(candidate, format->h_hz / format->v_hz) > ODD_FIELD_COUNTS;
}

static struct field_length field_length(const struct candidate *candidate) {
    const struct format *format = &candidate->format;
    double lines = format->h_hz / format->v_hz, stated = format_was_measured(format) ? 0 : lines;

    if (candidate_announced(candidate))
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

    if (candidate_announced(candidate))
        return (struct format){.h_hz = candidate->claim.h_hz, .v_hz = candidate->claim.v_hz};
    if (!format_was_measured(&format) && lines > LONG_FIELD * format.h_hz / format.v_hz)
        format.v_hz = format.h_hz / lines;
    return format;
}

/* The PLL's output has a polarity of its own, so a source's shows only if it passes through. */
static bool find_setting(const struct detection *self, const struct candidate *source,
                         struct pll_setting *ret) {
    struct format held = rates_to_hold(source);

    if ((self->input == INPUT_HD3 && source->polarity_matters) ||
        !candidate_pll_setting(self->board, source, self->input, ret))
        return false;
    board_pll_setting(self->board, &held, ret);
    return true;
}

void route_tune(struct detection *self, struct tuning tuning) {
    const struct candidate *source = self->source;
    struct sync_route route = {self->input, self->input};

    if (!(tuning.avoid_pll && self->input == INPUT_HD3) &&
        find_setting(self, source, &route.setting)) {
        watch_locked(&self->watch, field_length(source), route.setting.mode, tuning.lenient);
    } else {
        route.pll = idle_beside(self, self->input);
        route.setting.mode = source->pll;
        route.pass_through = true;
        watch_parked(&self->watch, source->pll, &source->counts);
    }
    sync_stage_route(self->chip, &route);
    counter_restart(&self->counter);
}

void route_set_pll(struct detection *self, struct pll_setting setting) {
    struct sync_route route = self->chip->route;

    route.setting = setting;
    sync_stage_route(self->chip, &route);
}

/* Returns whether the present route serves the next source too. If so, it sets up its watch. */
bool route_prepare(struct detection *self, const struct candidate *next) {
    const struct pll_mode *mode = self->chip->route.setting.mode;
    struct pll_setting setting = self->next.setting_before;

    if (self->chip->route.pass_through) {
        watch_parked(&self->next.watch, mode, &next->counts);
    } else if (find_setting(self, next, &setting) && setting.mode == mode) {
        watch_locked(&self->next.watch, field_length(next), mode, false);
        /* Until it is known which source is there, the pull-in range must hold both. */
        route_set_pll(self, self->next.watch.v.high > self->watch.v.high
                                ? setting
                                : self->next.setting_before);
    } else {
        return false;
    }
    self->next.setting = setting;
    return true;
}
