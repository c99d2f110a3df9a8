#include "formats/match.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "util/macro.h"

/* How far a real source strays from its format: Pac-Man runs 266 Hz above 480i's line rate, and
 * the Neo Geo 1.25 % below its field rate. */
#define H_STRAY_HZ 320.0
#define V_STRAY 0.0125

/* A value this near the exact count is at least a tenth of a source's readings. */
#define OWN_DITHER 0.9

/* A new name takes more readings than a listed one, and a format's edge the most. */
#define READINGS_LISTED 2
#define READINGS_UNLISTED 4
#define READINGS_MAX 10

/* A count that has shown one value is named as if it lay a little above it. */
#define ABOVE_SINGLE 0.25

/* So a measured format may be this many counts off its source, beside the drift of that day. */
#define NAMING_ERROR 0.75

/* How far the mean of a source's counts is taken to move from one connection to the next. More
 * would put the standard formats' own sources at an edge, and their saves would take in their
 * neighbours. */
#define MEAN_ERROR 0.35

/* The counts that a source within `stray` of `exact` can give, in a scale `ratio` times as fine. */
static struct span window(const struct scale *edges, double exact, double stray, double ratio) {
    struct span span = span_around(exact, stray + exact * edges->drift);

    return (struct span){(int)lround(span.low * ratio), (int)lround(span.high * ratio)};
}

/* How far the counts are from the format's, or INFINITY if it cannot have given them. */
static double distance(const struct matcher *matcher, const struct format *format,
                       const struct scale *scale, struct span h, struct span v) {
    bool measured = format_was_measured(format);
    const struct scale *edges = measured ? matcher->naming : matcher->edges;
    double h_exact = scale_h_count(edges, format->h_hz);
    double v_exact = scale_v_count(edges, format->v_hz);
    double h_ratio = scale->h_window_sec / edges->h_window_sec;
    double v_ratio = edges->v_tick_sec / scale->v_tick_sec;
    double h_stray =
        measured ? NAMING_ERROR + h_exact * edges->drift : scale_h_count(edges, H_STRAY_HZ);
    double v_stray = measured ? NAMING_ERROR + v_exact * edges->drift : v_exact * V_STRAY;

    if (!span_holds(window(edges, h_exact, h_stray, h_ratio), h) ||
        !span_holds(window(edges, v_exact, v_stray, v_ratio), v))
        return INFINITY;
    return hypot(span_middle(h) - h_exact * h_ratio, span_middle(v) - v_exact * v_ratio);
}

/* The same for a source that was saved at an edge. */
static double pin_distance(const struct format *pin, const struct scale *scale, struct span h,
                           struct span v) {
    double h_exact = scale_h_count(scale, pin->h_hz), v_exact = scale_v_count(scale, pin->v_hz);

    if (!span_holds(span_around(h_exact, NAMING_ERROR), h) ||
        !span_holds(span_around(v_exact, NAMING_ERROR), v))
        return INFINITY;
    return hypot(span_middle(h) - h_exact, span_middle(v) - v_exact);
}

static const struct format *nearest(const struct matcher *matcher, const struct scale *scale,
                                    struct span h, struct span v) {
    const struct format *best = NULL;
    double best_distance = INFINITY;

    for (size_t i = 0; i < matcher->listed.count; i++) {
        const struct format *format = &matcher->listed.items[i];
        double d = distance(matcher, format, scale, h, v);

        if (isinf(d))
            continue;
        /* Between formats that look alike, distance is dither, and would pick by chance. */
        if (best && formats_alike(scale, format, best) ? format->origin < best->origin
                                                       : d < best_distance) {
            best = format;
            best_distance = d;
        }
    }
    for (size_t i = 0; i < matcher->pinned.count; i++) {
        const struct format *pin = &matcher->pinned.items[i];
        double d = pin_distance(pin, scale, h, v);

        if (d < best_distance && formats_find(matcher->listed, pin->name)) {
            best = formats_find(matcher->listed, pin->name);
            best_distance = d;
        }
    }
    return best;
}

/* Whether a count that has shown a single value could, by showing a neighbour, change the verdict.
 * Where the format's own dither explains the value, only another format is worth the wait. */
static bool may_tip(const struct matcher *matcher, const struct scale *scale,
                    const struct tally *tally, const struct format *format, bool vertical) {
    struct span span = vertical ? tally->v : tally->h;
    double exact =
        vertical ? scale_v_count(scale, format->v_hz) : scale_h_count(scale, format->h_hz);

    for (int way = -1; span.low == span.high && way <= 1; way += 2) {
        struct span grown = span_join(span, (struct span){span.low + way, span.low + way});
        const struct format *other =
            nearest(matcher, scale, vertical ? tally->h : grown, vertical ? grown : tally->v);

        if (other != format && (other || fabs(span.low - exact) > OWN_DITHER))
            return true;
    }
    return false;
}

const struct format *match_certain(const struct matcher *matcher, const struct scale *scale,
                                   const struct tally *tally) {
    const struct format *format = nearest(matcher, scale, tally->h, tally->v);

    if (!format || may_tip(matcher, scale, tally, format, false) ||
        may_tip(matcher, scale, tally, format, true))
        return NULL;
    return format;
}

/* The values that came more than once. */
static struct span repeated(struct span span, double sum, unsigned n) {
    long highs = lround(sum - (double)span.low * n);

    if (span.low == span.high)
        return span;
    return (struct span){span.low + (n - highs == 1), span.high - (highs == 1)};
}

bool match_ready(const struct matcher *matcher, const struct scale *scale,
                 const struct tally *tally) {
    if (tally->n < READINGS_LISTED || tally->n >= READINGS_MAX)
        return tally->n >= READINGS_MAX;
    if (match_certain(matcher, scale, tally))
        return true;
    /* A bad reading next to the true counts must not take a source out of its format. */
    return tally->n >= READINGS_UNLISTED &&
           !nearest(matcher, scale, repeated(tally->h, tally->h_sum, tally->n),
                    repeated(tally->v, tally->v_sum, tally->n));
}

static struct format unlisted(double h_hz, double v_hz) {
    struct format format = {
        .h_hz = round(h_hz), .v_hz = round(v_hz * 100) / 100, .origin = FORMAT_UNLISTED};

    snprintf(format.name, sizeof(format.name), "%.1fkHz-%.0fHz", format.h_hz / 1000, format.v_hz);
    return format;
}

/* The middle between the two values that the count takes in a scale `ratio` times as fine. */
static double middle_in(double ratio, struct span span, double mean) {
    double exact = span.low == span.high ? span.low + ABOVE_SINGLE
                                         : CLAMP(mean, span.low + ABOVE_SINGLE, span.high - 0.01);

    return floor(exact * ratio) + 0.5;
}

struct format match_format(const struct matcher *matcher, const struct scale *scale,
                           const struct tally *tally) {
    const struct format *known = nearest(matcher, scale, tally->h, tally->v);
    const struct scale *naming = matcher->naming;
    double h = middle_in(naming->h_window_sec / scale->h_window_sec, tally->h, tally_h(tally));
    double v = middle_in(scale->v_tick_sec / naming->v_tick_sec, tally->v, tally_v(tally));

    return known ? *known : unlisted(scale_h_hz(naming, h), scale_v_hz(naming, v));
}

static bool named_as(const struct format *found, const struct format *format) {
    return found ? strcmp(found->name, format->name) == 0 : format->origin == FORMAT_UNLISTED;
}

bool match_at_edge(const struct matcher *matcher, const struct scale *scale,
                   const struct tally *tally, const struct format *format) {
    /* The next time, the PLL may be in a mode that counts lines for a little longer or shorter. */
    double shift = fabs(matcher->edges->h_window_sec / matcher->naming->h_window_sec - 1);
    struct span h = span_around(tally_h(tally), MEAN_ERROR + tally_h(tally) * shift);
    struct span v = span_around(tally_v(tally), MEAN_ERROR);

    for (int i = h.low; i <= h.high; i++)
        for (int j = v.low; j <= v.high; j++)
            if (!named_as(nearest(matcher, scale, (struct span){i, i}, (struct span){j, j}),
                          format))
                return true;
    return false;
}

struct format match_rates(const struct matcher *matcher, double h_hz, double v_hz) {
    const struct scale *scale = matcher->edges;
    const struct format *known = nearest(matcher, scale, span_around(scale_h_count(scale, h_hz), 0),
                                         span_around(scale_v_count(scale, v_hz), 0));

    return known ? *known : unlisted(h_hz, v_hz);
}

struct format match_exact(const struct matcher *matcher, double h_hz, double v_hz) {
    const struct scale *scale = matcher->edges;
    double h = scale_h_count(scale, h_hz), v = scale_v_count(scale, v_hz), least = INFINITY;
    const struct format *best = NULL;

    for (size_t i = 0; i < matcher->listed.count; i++) {
        const struct format *format = &matcher->listed.items[i];
        double d =
            hypot(scale_h_count(scale, format->h_hz) - h, scale_v_count(scale, format->v_hz) - v);

        if (isinf(distance(matcher, format, scale, span_around(h, 0), span_around(v, 0))))
            continue;
        if (d < least || (best && d == least && format->origin < best->origin)) {
            best = format;
            least = d;
        }
    }
    return best ? *best : unlisted(h_hz, v_hz);
}

bool match_plausible(const struct matcher *matcher, const struct scale *scale,
                     const struct tally *tally) {
    for (size_t i = 0; i < matcher->listed.count; i++) {
        const struct format *format = &matcher->listed.items[i];
        /* A faster time base lowers the H count by as much as it raises the V count. */
        double speed = scale_h_count(scale, format->h_hz) / span_middle(tally->h);
        double v_exact = scale_v_count(scale, format->v_hz) * speed;

        if (fabs(speed - 1) <= scale->drag + 1 / span_middle(tally->h) &&
            span_holds(span_around(v_exact, 1), tally->v))
            return true;
    }
    return false;
}
