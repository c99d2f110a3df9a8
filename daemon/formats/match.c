#include "formats/match.h"

#include <math.h>
#include <stdio.h>

#include "util/macro.h"

/* How far a real source strays from its format: Pac-Man runs 266 Hz above 480i's line rate, and
 * the Neo Geo 1.25 % below its field rate. */
#define H_STRAY_HZ 320.0
#define V_STRAY 0.0125

/* The furthest that a source at a wrong rate is taken to pull the time base. */
#define DRAG_MAX 0.07

/* A measured format's window is wide, so it takes more readings to rule out chance. */
#define READINGS_NAMED 2
#define READINGS_MEASURED 4
#define READINGS_MAX 12

static bool was_measured(const struct format *format) {
    return format->origin == FORMAT_LEARNT || format->origin == FORMAT_UNLISTED;
}

/* How far the counts are from the format's, or INFINITY if it cannot have given them. */
static double distance(const struct format *format, enum pll_mode mode, struct span h,
                       struct span v) {
    double h_exact = ta1318_h_count(mode, format->h_hz);
    double v_exact = ta1318_v_count(mode, format->v_hz);
    /* Rates that were themselves measured may be off by a count. */
    double h_stray = was_measured(format) ? 1 : ta1318_h_count(mode, H_STRAY_HZ);
    double v_stray = was_measured(format) ? 1 : v_exact * V_STRAY;

    if (!span_holds(span_around(h_exact, h_stray + h_exact * TA1318_DRIFT), h) ||
        !span_holds(span_around(v_exact, v_stray + v_exact * TA1318_DRIFT), v))
        return INFINITY;
    return hypot(span_middle(h) - h_exact, span_middle(v) - v_exact);
}

static const struct format *nearest(const struct matcher *matcher, enum pll_mode mode,
                                    struct span h, struct span v) {
    size_t listed = matcher->listed.count, total = listed + MIN(matcher->n_unlisted, UNLISTED_MAX);
    const struct format *best = NULL;
    double best_distance = INFINITY;

    for (size_t i = 0; i < total; i++) {
        const struct format *format =
            i < listed ? &matcher->listed.items[i] : &matcher->unlisted[i - listed];
        double d = distance(format, mode, h, v);

        if (isinf(d))
            continue;
        /* Between formats that look alike, distance is dither, and would pick by chance. */
        if (best && formats_alike(format, best) ? format->origin < best->origin
                                                : d < best_distance) {
            best = format;
            best_distance = d;
        }
    }
    return best;
}

/* What a span may yet become: one that has shown a single value can grow down (-1) or up (1). */
static struct span grown(struct span span, int way) {
    if (span.low == span.high)
        return span_join(span, (struct span){span.low + way, span.low + way});
    return span;
}

bool match_ready(const struct matcher *matcher, enum pll_mode mode, const struct tally *tally) {
    const struct format *format;

    if (tally->n < READINGS_NAMED || tally->n >= READINGS_MAX)
        return tally->n >= READINGS_MAX;

    format = nearest(matcher, mode, tally->h, tally->v);
    if (tally->n < READINGS_MEASURED && (!format || was_measured(format)))
        return false;
    /* A new name deserves the best rates that can be had: both neighbours of each count. */
    if (!format)
        return tally->h.low < tally->h.high && tally->v.low < tally->v.high;

    for (int h_way = -1; h_way <= 1; h_way++)
        for (int v_way = -1; v_way <= 1; v_way++)
            if (nearest(matcher, mode, grown(tally->h, h_way), grown(tally->v, v_way)) != format)
                return false;
    return true;
}

struct format match_format(struct matcher *matcher, enum pll_mode mode, const struct tally *tally) {
    const struct format *known = nearest(matcher, mode, tally->h, tally->v);
    struct format *format;

    if (known)
        return *known;

    format = &matcher->unlisted[matcher->n_unlisted++ % UNLISTED_MAX];
    *format = (struct format){
        .h_hz = round(ta1318_h_hz(mode, span_middle(tally->h))),
        .v_hz = round(ta1318_v_hz(mode, span_middle(tally->v)) * 100) / 100,
        .origin = FORMAT_UNLISTED,
    };
    snprintf(format->name, sizeof(format->name), "%.1fkHz-%.0fHz", format->h_hz / 1000,
             format->v_hz);
    return *format;
}

bool match_plausible(const struct matcher *matcher, enum pll_mode mode, const struct tally *tally) {
    for (size_t i = 0; i < matcher->listed.count; i++) {
        const struct format *format = &matcher->listed.items[i];
        /* A faster time base lowers the H count by as much as it raises the V count. */
        double speed = ta1318_h_count(mode, format->h_hz) / span_middle(tally->h);
        double v_exact = ta1318_v_count(mode, format->v_hz) * speed;

        if (fabs(speed - 1) <= DRAG_MAX + 1 / span_middle(tally->h) &&
            span_holds(span_around(v_exact, 1), tally->v))
            return true;
    }
    return false;
}
