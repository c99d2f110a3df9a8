#include "formats/match.h"

#include <math.h>
#include <stdio.h>

#include "util/macro.h"

/* How far a real source strays from its format: Pac-Man runs 266 Hz above 480i's line rate, and
 * the Neo Geo 1.25 % below its field rate. */
#define H_STRAY_HZ 320.0
#define V_STRAY 0.0125

/* A value this near the exact count is at least a tenth of a source's readings. */
#define OWN_DITHER 0.9

/* A measured format's window is wide, so it takes more readings to rule out chance. */
#define READINGS_NAMED 2
#define READINGS_MEASURED 4
#define READINGS_MAX 12

/* How far the counts are from the format's, or INFINITY if it cannot have given them. */
static double distance(const struct format *format, const struct scale *scale, struct span h,
                       struct span v) {
    double h_exact = scale_h_count(scale, format->h_hz);
    double v_exact = scale_v_count(scale, format->v_hz);
    double h_stray = format_was_measured(format) ? 1 : scale_h_count(scale, H_STRAY_HZ);
    double v_stray = format_was_measured(format) ? 1 : v_exact * V_STRAY;

    if (!span_holds(span_around(h_exact, h_stray + h_exact * scale->drift), h) ||
        !span_holds(span_around(v_exact, v_stray + v_exact * scale->drift), v))
        return INFINITY;
    return hypot(span_middle(h) - h_exact, span_middle(v) - v_exact);
}

static const struct format *nearest(const struct matcher *matcher, const struct scale *scale,
                                    struct span h, struct span v) {
    size_t listed = matcher->listed.count, total = listed + MIN(matcher->n_unlisted, UNLISTED_MAX);
    const struct format *best = NULL;
    double best_distance = INFINITY;

    for (size_t i = 0; i < total; i++) {
        const struct format *format =
            i < listed ? &matcher->listed.items[i] : &matcher->unlisted[i - listed];
        double d = distance(format, scale, h, v);

        if (isinf(d))
            continue;
        /* Between formats that look alike, distance is dither, and would pick by chance. */
        if (best && formats_alike(scale, format, best) ? format->origin < best->origin
                                                       : d < best_distance) {
            best = format;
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

bool match_ready(const struct matcher *matcher, const struct scale *scale,
                 const struct tally *tally) {
    const struct format *format;

    if (tally->n < READINGS_NAMED || tally->n >= READINGS_MAX)
        return tally->n >= READINGS_MAX;

    format = nearest(matcher, scale, tally->h, tally->v);
    /* A new name waits for all the readings: they give the best rates, and they outlast a bad one
     * that happened to lie next to the true counts. */
    if (!format || (format_was_measured(format) && tally->n < READINGS_MEASURED))
        return false;
    return !may_tip(matcher, scale, tally, format, false) &&
           !may_tip(matcher, scale, tally, format, true);
}

static struct format unlisted(double h_hz, double v_hz) {
    struct format format = {
        .h_hz = round(h_hz), .v_hz = round(v_hz * 100) / 100, .origin = FORMAT_UNLISTED};

    snprintf(format.name, sizeof(format.name), "%.1fkHz-%.0fHz", format.h_hz / 1000, format.v_hz);
    return format;
}

struct format match_format(struct matcher *matcher, const struct scale *scale,
                           const struct tally *tally) {
    const struct format *known = nearest(matcher, scale, tally->h, tally->v);

    if (known)
        return *known;
    return matcher->unlisted[matcher->n_unlisted++ % UNLISTED_MAX] = unlisted(
               scale_h_hz(scale, span_middle(tally->h)), scale_v_hz(scale, span_middle(tally->v)));
}

struct format match_rates(const struct matcher *matcher, const struct scale *scale, double h_hz,
                          double v_hz) {
    const struct format *known = nearest(matcher, scale, span_around(scale_h_count(scale, h_hz), 0),
                                         span_around(scale_v_count(scale, v_hz), 0));

    return known ? *known : unlisted(h_hz, v_hz);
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
