/*
 * The host's announcement is a claim. This holds it against what the chips see, and ends it.
 *
 * Where they cannot measure the line rate, the claim is "blind": the old source looks just like the
 * new one, and only a break in the sync shows that the mode was set.
 */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "display/internal.h"

#define WAIT_USEC (ANNOUNCEMENT_WAIT_MSEC * USEC_PER_MSEC)

/* A program that follows the host's mode announces it this soon after it was set. */
#define LATE_USEC (500 * USEC_PER_MSEC)

/* The deflection may follow a smaller step of the line rate without a break. */
#define SAME_RATE 0.02

/* A decoder locks to standard line rates only, and tells 50 Hz from 60 Hz. */
#define DECODER_H_REACH 0.06
#define DECODER_V_REACH 0.1

#define READINGS_IN_DOUBT 4

static bool applies(const struct display *d) {
    return d->host.said.h_hz > 0 &&
           (!has(d, ROLE_SYNC) || d->gate.sync.route.counted == d->board->host_input);
}

/* The counts that the claimed source can give, as the counter reports them. */
static struct span expected_counts(const struct scale *scale, double exact, int top) {
    struct span span = span_around(exact, exact * scale->drift);

    return (struct span){MIN(span.low, top), MIN(span.high, top)};
}

/* A rate that can give the counter's top count looks like any above it. */
bool host_blind(const struct display *d, const struct mode *claim) {
    const struct sync_driver *driver = d->gate.sync.driver;

    if (!has(d, ROLE_SYNC))
        return claim->h_hz > 0 && !has(d, ROLE_DECODER);
    return expected_counts(&driver->scale, scale_h_count(&driver->scale, claim->h_hz),
                           driver->h_count_top)
               .high == driver->h_count_top;
}

static bool near(double a, double b, double share) {
    return fabs(a / b - 1) <= share;
}

static PRINTF(2, 3) void end(struct display *d, const char *format, ...) {
    const struct mode said = d->host.said;
    char why[MESSAGE_SIZE - 80];
    va_list args;

    va_start(args, format);
    vsnprintf(why, sizeof(why), format, args);
    va_end(args);
    d->host = (struct host){.break_usec = d->host.break_usec};
    snprintf(d->host.trouble, sizeof(d->host.trouble),
             "The announcement of %.0f Hz at %.2f Hz was dropped: %s.", said.h_hz, said.v_hz, why);
    news_notice(&d->news, "%s", d->host.trouble);
}

void host_take(struct display *d, const struct mode *claim) {
    const struct candidate *present = &d->candidate;
    struct host *host = &d->host;
    bool measured = present->counts.n && present->counts.h.high < d->gate.sync.driver->h_count_top;
    bool late = host->break_usec && d->now_usec < host->break_usec + LATE_USEC;
    double before_hz = awaits(d) && !host->changed ? host->before_hz : present->claim.h_hz;
    bool absent = has(d, ROLE_SYNC) ? counter_no_signal(&d->counter)
                                    : !before_hz && !d->deflection.status.h_locked;

    *host = (struct host){
        .said = *claim,
        .until_usec = d->now_usec + WAIT_USEC,
        .heard_usec = MAX(d->now_usec, 1),
        .before_hz = before_hz,
        .changed = measured || absent || late,
    };
}

/* Whether a blind claim has been out of sight for long enough to be about another mode. One that
 * only keeps the drive off does no harm by staying. */
static bool stale(const struct display *d) {
    const struct mode *said = &d->host.said;

    return host_blind(d, said) && has(d, ROLE_DEFLECTION) &&
           board_bears(d->board, &(struct format){.h_hz = said->h_hz, .v_hz = said->v_hz}) &&
           (!d->host.heard_usec ||
            d->now_usec > d->host.heard_usec + WAIT_USEC + d->board->settle_usec);
}

void host_saw_lock(struct display *d) {
    if (!stale(d))
        host_saw_source(d);
}

void host_look_away(struct display *d) {
    if (d->now_usec >= d->host.until_usec)
        d->host.heard_usec = 0;
}

void host_saw_break(struct display *d) {
    if (applies(d) && d->now_usec < d->host.until_usec && !d->host.changed)
        d->host.changed = true;
    else if (!applies(d) || now_in(d)->b_plus || now_in(d)->task == TASK_WATCH)
        d->host.break_usec = d->now_usec;
    else if (now_in(d)->task == TASK_NONE)
        host_look_away(d);
}

void host_saw_source(struct display *d) {
    if (applies(d))
        d->host.heard_usec = d->now_usec;
}

void host_saw_silence(struct display *d) {
    if (!applies(d))
        return;
    d->host.changed = true;
    if (d->now_usec >= d->host.heard_usec + WAIT_USEC)
        end(d, "the host's input has had no signal for %d s", ANNOUNCEMENT_WAIT_MSEC / 1000);
}

void host_lost_picture(struct display *d) {
    bool expected = d->now_usec < d->host.until_usec && !d->host.changed;

    d->host.trouble[0] = '\0';
    host_saw_source(d);
    host_saw_break(d);
    if (host_blind(d, &d->candidate.claim) && !expected)
        end(d, "the sync broke, and this board cannot measure whether the rate is the same");
}

/* Whether a blind claim may be about a source that is yet to come. */
static bool may_be_early(const struct display *d) {
    const struct host *host = &d->host;

    return host_blind(d, &host->said) && !host->changed &&
           !(host->before_hz && near(host->said.h_hz, host->before_hz, SAME_RATE));
}

static enum verdict judge_counts(const struct display *d, const struct candidate *seen) {
    const struct sync_driver *driver = d->gate.sync.driver;
    const struct scale *scale = &seen->mode->scale;
    const struct tally *counts = &seen->counts;
    double h = scale_h_count(scale, d->host.said.h_hz), v = scale_v_count(scale, d->host.said.v_hz);

    if (!span_holds(expected_counts(scale, h, driver->h_count_top), counts->h) ||
        !span_holds(expected_counts(scale, v, INT16_MAX), counts->v))
        return VERDICT_OTHER;
    if (counts->h.high >= driver->h_count_top)
        return counts->n >= driver->top_persists ? VERDICT_AGREES : VERDICT_WAIT;
    /* Counts that only the drift explains may be the edge of another source's. */
    if (fabs(span_middle(counts->h) - h) < 1 && fabs(span_middle(counts->v) - v) < 1)
        return VERDICT_AGREES;
    return counts->n >= READINGS_IN_DOUBT ? VERDICT_AGREES : VERDICT_WAIT;
}

static enum verdict judge_measurement(const struct display *d, const struct candidate *seen) {
    const struct mode *said = &d->host.said;

    if (seen->counts.n)
        return judge_counts(d, seen);
    if (seen->format.h_hz > 0 && (!near(said->h_hz, seen->format.h_hz, DECODER_H_REACH) ||
                                  !near(said->v_hz, seen->format.v_hz, DECODER_V_REACH)))
        return VERDICT_OTHER;
    return VERDICT_AGREES;
}

bool host_agrees(const struct display *d, const struct candidate *seen) {
    return judge_measurement(d, seen) != VERDICT_OTHER;
}

enum verdict host_judge(struct display *d, struct candidate *seen) {
    struct host *host = &d->host;
    bool waiting = d->now_usec < host->until_usec;
    enum verdict verdict;

    if (applies(d) && stale(d))
        end(d, "its sync was out of sight, and this board cannot measure whether the rate is the "
               "same");
    if (!applies(d))
        return VERDICT_OTHER;
    verdict = judge_measurement(d, seen);
    host_saw_source(d);
    if (verdict == VERDICT_OTHER) {
        host->changed |=
            seen->counts.n > 1 && seen->counts.h.high < d->gate.sync.driver->h_count_top;
        return awaits(d) ? VERDICT_WAIT : VERDICT_OTHER;
    }
    if (verdict == VERDICT_WAIT || (may_be_early(d) && waiting))
        return VERDICT_WAIT;
    /* With no break, a source whose rate was known is still that source. */
    if (may_be_early(d) && host->before_hz)
        return VERDICT_OTHER;

    seen->claim = host->said;
    seen->format = host_format(d, &host->said);
    return VERDICT_AGREES;
}

void host_found_other(struct display *d, const struct candidate *found) {
    const struct tally *counts = &found->counts;

    if (!applies(d))
        return;
    if (host_blind(d, &d->host.said) && host_agrees(d, found))
        end(d, "the sync never broke, so the mode has not changed");
    else if (!counts->n)
        end(d, "the source is %s", found->format.name);
    else
        end(d, "the source measures %s%.1f kHz at %.0f Hz",
            counts->h.high < d->gate.sync.driver->h_count_top ? "" : "at least ",
            scale_h_hz(&found->mode->scale, span_middle(counts->h)) / 1000,
            scale_v_hz(&found->mode->scale, span_middle(counts->v)));
}

struct format host_format(const struct display *d, const struct mode *claim) {
    return match_rates(&d->matcher, claim->h_hz, claim->v_hz);
}
