/* From the counter's latest readings to a source. What was on the input before plays no part. */
#include <string.h>

#include "display/internal.h"

#define READINGS_TO_REFUSE 12

static bool beyond_counter(const struct display *d, const struct tally *counts) {
    const struct sync_driver *driver = d->gate.sync.driver;

    return counts->h.high >= driver->h_count_top || counts->v.high <= driver->v_count_min;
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
    for (int way = 0; way < 4; way++) {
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

/* One reading could be a bad one, but hardly one that has just the last picture's format. The name
 * is what two would give, and the proof follows as for any source. */
static bool returns(const struct display *d, const struct candidate *seen) {
    const struct format *format = match_certain(&d->matcher, &seen->mode->scale, &seen->counts);

    return has(d, ROLE_DEFLECTION) && now_in(d)->drive && format &&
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
        return run->n >= d->gate.sync.driver->top_persists;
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
