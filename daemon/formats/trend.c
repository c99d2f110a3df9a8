#include "formats/trend.h"

#include <assert.h>
#include <math.h>

#include "util/macro.h"

/* The earlier means stand still for a step of this many counts, or they would creep after it. */
#define SUSPECT_COUNTS 0.65

/* They forget within minutes, and so follow a time base that warms up. */
#define EARLIER_MAX 1024

static struct span values_near(double mean) {
    return (struct span){(int)floor(mean), (int)ceil(mean)};
}

struct tally trend_tally(const struct trend *trend) {
    struct tally tally = {.n = trend->n};

    assert(trend->n > 0);
    for (unsigned i = 0; i < trend->n; i++) {
        tally.h_sum += trend->latest[i].h;
        tally.v_sum += trend->latest[i].v;
    }
    tally.h = values_near(tally_h(&tally));
    tally.v = values_near(tally_v(&tally));
    return tally;
}

bool trend_settled(const struct trend *trend) {
    return trend->earlier >= TREND_READINGS;
}

bool trend_young(const struct trend *trend) {
    return trend->n == TREND_READINGS && trend->earlier < 2 * TREND_READINGS;
}

double trend_step(const struct trend *trend) {
    if (!trend_settled(trend))
        return 0;

    struct tally latest = trend_tally(trend);

    return MAX(fabs(tally_h(&latest) - trend->h), fabs(tally_v(&latest) - trend->v));
}

void trend_add(struct trend *trend, int h, int v) {
    if (trend->n == TREND_READINGS && trend_step(trend) < SUSPECT_COUNTS) {
        trend->earlier = MIN(trend->earlier + 1, EARLIER_MAX);
        trend->h += (trend->latest[trend->next].h - trend->h) / trend->earlier;
        trend->v += (trend->latest[trend->next].v - trend->v) / trend->earlier;
    }
    trend->latest[trend->next].h = h;
    trend->latest[trend->next].v = v;
    trend->next = (trend->next + 1) % TREND_READINGS;
    trend->n = MIN(trend->n + 1, TREND_READINGS);
}

unsigned trend_outside(const struct trend *trend, struct span span) {
    unsigned outside = 0;

    for (unsigned i = 0; i < trend->n; i++)
        outside += !span_has(span, trend->latest[i].v);
    return outside;
}
