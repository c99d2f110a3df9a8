/* From the counter's latest readings to a source. What was on the input before plays no part. */
#include <math.h>
#include <string.h>

#include "display/detection/internal.h"

#define READINGS_TO_REFUSE 12

#define WAYS 4 /* up and down, for each of the two counts */

/* In counts: how far a source must seem to lie within a listed format, outside its own, or from the
 * readings that it was named by, for chance not to have put it there. */
#define PLAINLY_WITHIN 0.5
#define PLAINLY_OUTSIDE 1.0
#define PLAINLY_MOVED 1.1

static bool beyond_counter(const struct detection *self, const struct tally *counts) {
    const struct sync_driver *driver = self->chip->driver;

    return counts->h.high >= driver->h_count_top || counts->v.high <= driver->v_count_min;
}

/* A single top count beside lower ones is more likely a bad reading, so the run starts again. */
static bool persists_beyond(struct detection *self) {
    const struct sync_driver *driver = self->chip->driver;
    const struct tally *run = &self->counter.run;

    if (run->n < driver->top_persists)
        return false;
    if (run->h.high < driver->h_count_top || run->h_sum - (driver->h_count_top - 1.0) * run->n > 1)
        return true;
    self->counter.run.n = 0;
    return false;
}

/* What these counts, made with the PLL parked, would be taken for if nothing was announced. */
static struct candidate counted(const struct detection *self, const struct pll_mode *mode,
                                const struct tally *counts) {
    struct candidate candidate = {.counts = *counts, .pll = mode};

    if (!beyond_counter(self, counts))
        candidate.format = match_format(self->matcher, &mode->scale, counts);
    return candidate;
}

/* At the edge of what the board shows, one more value of a count may let a refused source in. */
static bool may_get_in(const struct detection *self, const struct candidate *seen,
                       enum input input) {
    for (int way = 0; way < WAYS; way++) {
        struct tally counts = seen->counts;
        struct candidate other;

        tally_add(&counts, way & 1 ? counts.h.low + 1 : counts.h.high - 1,
                  way & 2 ? counts.v.low + 1 : counts.v.high - 1);
        other = counted(self, seen->pll, &counts);
        if (!refused(self, &other, input))
            return true;
    }
    return false;
}

/* Whether the last picture's format is back. One reading is enough for that, unless it contradicts
 * the one before: a bad reading would hardly hit just that format, and the proof follows. */
static bool format_is_back(const struct detection *self, const struct candidate *seen) {
    const struct format *format = match_certain(self->matcher, &seen->pll->scale, &seen->counts);

    return self->hints.running && format && !self->counter.interrupted.n &&
           strcmp(format->name, self->hints.running->name) == 0;
}

bool identify(struct detection *self, struct candidate *ret) {
    const struct sync_route *route = &self->chip->route;
    const struct scale *scale = &route->setting.mode->scale;
    const struct tally *run = &self->counter.run;
    enum verdict verdict;

    *ret = (struct candidate){.counts = *run, .pll = route->setting.mode};
    verdict = run->n ? self->listener.judge(self->listener.userdata, ret) : VERDICT_WAIT;
    /* A run that the old source began must not stand against the announced one for ever. */
    if (verdict == VERDICT_WAIT && run->n >= READINGS_TO_REFUSE)
        counter_restart(&self->counter);
    if (verdict != VERDICT_OTHER)
        return verdict == VERDICT_AGREES;
    if (beyond_counter(self, run))
        return persists_beyond(self);
    if (!match_ready(self->matcher, scale, run) && !format_is_back(self, ret))
        return false;

    ret->format = match_format(self->matcher, scale, run);
    if (refused(self, ret, route->counted))
        return run->n >= READINGS_TO_REFUSE || !may_get_in(self, ret, route->counted);
    return !route_needs_readings(self, ret);
}

bool identify_differs(const struct detection *self, const struct tally *counts) {
    const struct candidate *known = self->source;
    struct candidate now = counted(self, known->pll, counts);
    bool beyond = refused(self, &now, self->input);

    if (candidate_announced(known))
        return claim_judge(self->board, &known->claim, &now) == VERDICT_OTHER;
    if (self->state == DETECTION_REFUSED)
        return !beyond;
    return beyond || strcmp(now.format.name, known->format.name) != 0;
}

/* The rates that the candidate was found to have. */
static struct format found_rates(const struct candidate *known) {
    if (candidate_announced(known))
        return (struct format){.h_hz = known->claim.h_hz, .v_hz = known->claim.v_hz};
    return (struct format){.h_hz = scale_h_hz(&known->pll->scale, tally_h(&known->counts)),
                           .v_hz = scale_v_hz(&known->pll->scale, tally_v(&known->counts))};
}

bool identify_plainly_differs(const struct detection *self, const struct tally *latest) {
    const struct format *known = &self->source->format, found = found_rates(self->source);
    const struct pll_mode *mode = self->chip->route.setting.mode;
    const struct scale *scale = &mode->scale;
    bool named = known->name[0] && known->origin != FORMAT_UNLISTED;
    double margin = named ? PLAINLY_OUTSIDE : PLAINLY_WITHIN;
    unsigned same = 0, listed = 0;

    /* Behind the PLL, the V count gives the lines, and the line rate is taken to be as it was. */
    double h = self->watch.parked ? tally_h(latest) : scale_h_count(scale, found.h_hz);
    double v = tally_v(latest) * (self->watch.parked ? 1 : mode->hz / found.h_hz);

    for (int way = 0; way < WAYS; way++) {
        struct format format =
            match_rates(self->matcher, scale_h_hz(scale, h + (way & 1 ? margin : -margin)),
                        scale_v_hz(scale, v + (way & 2 ? margin : -margin)));

        same += strcmp(format.name, known->name) == 0;
        listed += format.origin != FORMAT_UNLISTED;
    }
    if (named && same > 0)
        return false;
    if (!named && listed == WAYS)
        return true;
    return fabs(h - scale_h_count(scale, found.h_hz)) > PLAINLY_MOVED ||
           fabs(v - scale_v_count(scale, found.v_hz)) > PLAINLY_MOVED;
}
