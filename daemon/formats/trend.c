#include "formats/trend.h"

#include <assert.h>
#include <math.h>

#include "util/macro.h"

/* Dither alone moves the mean of the latest readings this far about once in years. */
#define STEP_COUNTS 0.75

/* The earlier mean is in doubt by this much, over the readings that it is worth. */
#define DOUBT_COUNTS 0.9

/* It forgets within minutes, and so follows a time base that warms up. */
#define WEIGHT_MAX 1024

void trend_init(struct trend *trend, double h, double v, double weight) {
    assert(weight >= 1);
    *trend = (struct trend){.h = h, .v = v, .weight = weight};
}

void trend_add(struct trend *trend, int h, int v) {
    if (trend->n == TREND_READINGS) {
        trend->weight = MIN(trend->weight + 1, WEIGHT_MAX);
        trend->h += (trend->latest[trend->next].h - trend->h) / trend->weight;
        trend->v += (trend->latest[trend->next].v - trend->v) / trend->weight;
    }
    trend->latest[trend->next].h = h;
    trend->latest[trend->next].v = v;
    trend->next = (trend->next + 1) % TREND_READINGS;
    trend->n = MIN(trend->n + 1, TREND_READINGS);
}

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

bool trend_moved(const struct trend *trend, double least) {
    if (trend->n < TREND_READINGS)
        return false;

    struct tally latest = trend_tally(trend);
    double step = MAX(fabs(tally_h(&latest) - trend->h), fabs(tally_v(&latest) - trend->v));

    return step > MAX(least, STEP_COUNTS + DOUBT_COUNTS / trend->weight);
}

unsigned trend_outside(const struct trend *trend, struct span span) {
    unsigned outside = 0;

    for (unsigned i = 0; i < trend->n; i++)
        outside += !span_has(span, trend->latest[i].v);
    return outside;
}
