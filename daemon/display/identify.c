/* From the counter's latest readings to a source. What was on the input before plays no part. */
#include <math.h>
#include <string.h>

#include "display/internal.h"

#define READINGS_TO_REFUSE 12

#define WAYS 4 /* up and down, for each of the two counts */

/* In counts: how far a source must seem to lie within a listed format, outside its own, or from the
 * readings that it was named by, for chance not to have put it there. */
#define PLAINLY_WITHIN 0.5
#define PLAINLY_OUTSIDE 1.0
#define PLAINLY_MOVED 1.1

static bool beyond_counter(const struct display *d, const struct tally *counts) {
    const struct sync_driver *driver = d->gate.sync.driver;

    return counts->h.high >= driver->h_count_top || counts->v.high <= driver->v_count_min;
}

/* A single top count beside lower ones is more likely a bad reading, so the run starts again. */
static bool persists_beyond(struct display *d) {
    const struct sync_driver *driver = d->gate.sync.driver;
    const struct tally *run = &d->counter.run;

    if (run->n < driver->top_persists)
        return false;
    if (run->h.high < driver->h_count_top || run->h_sum - (driver->h_count_top - 1.0) * run->n > 1)
        return true;
    d->counter.run.n = 0;
    return false;
}

/* What these counts, made with the PLL parked, would be taken for if nothing was announced. */
static struct candidate counted(const struct display *d, const struct pll_mode *mode,
                                const struct tally *counts) {
    struct candidate candidate = {.counts = *counts, .mode = mode};

    if (!beyond_counter(d, counts))
        candidate.format = match_format(&d->matcher, &mode->scale, counts);
    return candidate;
}

/* At the edge of what the board shows, one more value of a count may let a refused source in. */
static bool may_get_in(const struct display *d, const struct candidate *seen, enum input input) {
    for (int way = 0; way < WAYS; way++) {
        struct tally counts = seen->counts;
        struct candidate other;

        tally_add(&counts, way & 1 ? counts.h.low + 1 : counts.h.high - 1,
                  way & 2 ? counts.v.low + 1 : counts.v.high - 1);
        other = counted(d, seen->mode, &counts);
        if (!route_refusal(d, &other, input, NULL, 0))
            return true;
    }
    return false;
}

/* One reading could be a bad one, but hardly one that has just the last picture's format, unless
 * it contradicts the one before. The name is what two would give, and the proof follows. */
static bool returns(const struct display *d, const struct candidate *seen) {
    const struct format *format = match_certain(&d->matcher, &seen->mode->scale, &seen->counts);

    return has(d, ROLE_DEFLECTION) && now_in(d)->drive && format && !d->counter.interrupted.n &&
           strcmp(format->name, d->sources[CHANNEL_MAIN].format.name) == 0;
}

bool identify(struct display *d, struct candidate *ret) {
    const struct sync_route *route = &d->gate.sync.route;
    const struct scale *scale = &route->setting.mode->scale;
    const struct tally *run = &d->counter.run;
    enum verdict verdict;

    *ret = (struct candidate){.counts = *run, .mode = route->setting.mode};
    verdict = run->n ? host_judge(d, ret) : VERDICT_WAIT;
    /* A run that the old source began must not stand against the announced one for ever. */
    if (verdict == VERDICT_WAIT && run->n >= READINGS_TO_REFUSE)
        counter_restart(&d->counter);
    if (verdict != VERDICT_OTHER)
        return verdict == VERDICT_AGREES;
    if (beyond_counter(d, run))
        return persists_beyond(d);
    if (!match_ready(&d->matcher, scale, run) && !returns(d, ret))
        return false;

    ret->format = match_format(&d->matcher, scale, run);
    if (route_refusal(d, ret, route->counted, NULL, 0))
        return run->n >= READINGS_TO_REFUSE || !may_get_in(d, ret, route->counted);
    return !route_needs_readings(d, ret);
}

bool identify_differs(const struct display *d, const struct tally *counts) {
    const struct candidate *known = &d->candidate;
    struct candidate now = counted(d, known->mode, counts);
    bool refused = route_refusal(d, &now, d->input, NULL, 0);

    if (known->claim.h_hz > 0)
        return !host_agrees(d, &now);
    if (d->state == STATE_OUT_OF_RANGE)
        return !refused;
    return refused || strcmp(now.format.name, known->format.name) != 0;
}

/* The rates that the candidate was found to have. */
static struct format found_rates(const struct candidate *known) {
    if (known->claim.h_hz > 0)
        return (struct format){.h_hz = known->claim.h_hz, .v_hz = known->claim.v_hz};
    return (struct format){.h_hz = scale_h_hz(&known->mode->scale, tally_h(&known->counts)),
                           .v_hz = scale_v_hz(&known->mode->scale, tally_v(&known->counts))};
}

bool identify_plainly_differs(const struct display *d, const struct tally *latest) {
    const struct format *known = &d->candidate.format, found = found_rates(&d->candidate);
    const struct pll_mode *mode = d->gate.sync.route.setting.mode;
    const struct scale *scale = &mode->scale;
    bool named = known->name[0] && known->origin != FORMAT_UNLISTED;
    double margin = named ? PLAINLY_OUTSIDE : PLAINLY_WITHIN;
    unsigned same = 0, listed = 0;

    /* Behind the PLL, the V count gives the lines, and the line rate is taken to be as it was. */
    double h = d->watch.parked ? tally_h(latest) : scale_h_count(scale, found.h_hz);
    double v = tally_v(latest) * (d->watch.parked ? 1 : mode->hz / found.h_hz);

    for (int way = 0; way < WAYS; way++) {
        struct format format =
            match_rates(&d->matcher, scale_h_hz(scale, h + (way & 1 ? margin : -margin)),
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
