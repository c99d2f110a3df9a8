#include "display/detection/watch.h"

/* Each threshold is the smallest at which chance does not mute a steady picture in years, even
 * with one reading in fifty bad. */
#define DEPARTURES 3 /* that agree with each other */
#define SILENCES 5
#define SILENCES_UNPLUGGED 2 /* when HD-IN says the same */
#define STRANGE_MAX 8

/* Behind the PLL the deflection's rate cannot stray, so there is time to sit out the bad readings
 * that a field of changing length may give. */
#define LOCKED_PATIENCE 2
#define LOCKED_EMPTY 3 /* of the silences, those that are no false pairs */

/* Steps of the trend, in counts. Dither alone hardly ever gives the first. With a field that
 * wanders two lines either way, it does not give the second. */
#define STEP_PARKED 0.75
#define STEP_LOCKED 0.9

/* Departures need not come in a row, since dither carries a near source in and out of the span. */
#define SAME_TO_FORGIVE 3

#define PROOF_READINGS 2
#define PROOF_READINGS_AT_EDGE 6
#define PROOF_READINGS_OUTSIDE 4
#define LENIENCE_COUNTS 2

/* Half a count of a 15 kHz field is four lines, which covers 240p against 480i. */
#define LOCKED_TOLERANCE 0.5

/* Two of those lines: a field this near to the stated one is no reason to look again. */
#define NOMINAL_TOLERANCE 0.27

/* A locked PLL gives one H count, and one that is dragged may give the next. */
#define PROOF_H_TOLERANCE 0.1

/* Lines that were counted are uncertain by as much again. */
#define COUNTED_TOLERANCE 1.0

/* Readings this far outside the spans still count towards the trend; others are junk. */
#define TREND_REACH 2

static struct span drifted(const struct pll_mode *mode, struct span span) {
    return span_widen(span, 1 + (int)(span.high * 2 * mode->scale.drift));
}

void watch_parked(struct watch *watch, const struct pll_mode *mode, const struct tally *counts) {
    *watch = (struct watch){drifted(mode, counts->h), drifted(mode, counts->v), .parked = true,
                            .verified = true};
}

/* Locked, the time base follows the source: H is constant, and V counts lines in a field. */
static double locked_v_count(const struct pll_mode *mode, double lines) {
    return scale_v_count(&mode->scale, mode->hz / lines);
}

void watch_locked(struct watch *watch, struct field_length field, const struct pll_mode *mode,
                  bool lenient) {
    double h_exact = scale_h_count(&mode->scale, mode->hz);
    double v_exact = locked_v_count(mode, field.counted > 0 ? field.counted : field.stated);

    *watch = (struct watch){
        .h = span_around(h_exact, PROOF_H_TOLERANCE),
        .v = span_around(v_exact, field.counted > 0 ? COUNTED_TOLERANCE : LOCKED_TOLERANCE),
        .h_proven = span_around(h_exact, LOCKED_TOLERANCE + 0.01),
        .lenient = lenient,
    };
    if (field.stated > 0)
        watch->nominal = span_around(locked_v_count(mode, field.stated), NOMINAL_TOLERANCE);
}

/*
 * A field that is off its expected length looks just like a dragged source that arrived a moment
 * ago. Only a second identification tells them apart, and the watch is lenient after that.
 */
static enum watch_result verify(struct watch *watch, const struct sync_reading *reading) {
    const struct tally *proof = &watch->proof;
    bool single, v_inside, h_inside;

    tally_add(&watch->proof, reading->h, reading->v);
    single = proof->v.low == proof->v.high;
    v_inside = span_holds(watch->v, span_widen(proof->v, single));
    h_inside = span_holds(watch->h_proven, span_widen(proof->h, 1));

    if (span_holds(watch->v, proof->v)) {
        /* Where the values on both sides would pass too, another reading has nothing to add. */
        if (proof->n < (!v_inside ? PROOF_READINGS_AT_EDGE : h_inside ? 1 : PROOF_READINGS))
            return WATCH_UNSURE;
    } else if (proof->n < PROOF_READINGS_OUTSIDE) {
        return WATCH_UNSURE;
    } else if (!watch->lenient || !span_holds(span_widen(watch->v, LENIENCE_COUNTS), proof->v)) {
        return WATCH_CHANGED;
    }

    /* A count that has shown one value may yet show either neighbour. */
    watch->v = span_join(watch->v, span_widen(proof->v, single));
    watch->h = watch->h_proven;
    watch->verified = true;
    return WATCH_SAME;
}

static bool is_known(const struct watch *watch, const struct counter *counter,
                     const struct sync_reading *reading) {
    /* A field rate at the counter's limit dithers into what it calls no V sync. */
    if (reading->kind == COUNT_SILENT)
        return reading->v == counter->chip->driver->v_count_min - 1 &&
               span_has(watch->v, reading->v);
    /* The field may wander by a few lines about its usual length. */
    return reading->kind != COUNT_INVALID && span_has(watch->h, reading->h) &&
           (span_has(watch->v, reading->v) || !watch->verified ||
            (!watch->parked && trend_settled(&watch->trend) &&
             span_has(span_around(watch->trend.v, LOCKED_TOLERANCE), reading->v)));
}

static enum watch_result depart(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading) {
    bool silent = reading->kind == COUNT_SILENT, patient = !watch->parked && watch->verified;
    unsigned top_persists = counter->chip->driver->top_persists;

    watch->same = 0;
    watch->strange++;
    watch->proof.n = 0;
    watch->at_top = reading->kind == COUNT_AT_TOP ? watch->at_top + 1 : 0;
    watch->unplugged =
        silent && !watch->parked && !reading->pll_has_signal ? watch->unplugged + 1 : 0;
    if (reading->kind == COUNT_VALID)
        tally_add(&watch->away, reading->h, reading->v);

    if (watch->unplugged >= SILENCES_UNPLUGGED ||
        (MIN(counter->silent, watch->strange) >= SILENCES &&
         (!patient || counter->empty >= LOCKED_EMPTY)))
        return WATCH_GONE;
    /* A PLL that has lost its signal for a moment may lock wrongly when it returns. */
    if (watch->away.n >= DEPARTURES ||
        (patient && watch->pll_had_signal && !reading->pll_has_signal))
        return WATCH_CHANGED;
    if (patient ? watch->at_top >= top_persists * LOCKED_PATIENCE
                : watch->at_top && MIN(counter->run.n, watch->strange) >= top_persists)
        return WATCH_CHANGED;
    return watch->strange >= STRANGE_MAX * (patient ? LOCKED_PATIENCE : 1) ? WATCH_NOISE
                                                                           : WATCH_UNSURE;
}

/* A field of the stated length needs no other name, however it got there. */
static bool moved(const struct watch *watch) {
    return trend_step(&watch->trend) > (watch->parked ? STEP_PARKED : STEP_LOCKED) &&
           trend_outside(&watch->trend, watch->nominal) > 1;
}

enum watch_result watch_reading(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading) {
    if (watch->verified && reading->kind != COUNT_SILENT && reading->kind != COUNT_INVALID &&
        span_has(span_widen(watch->h, TREND_REACH), reading->h) &&
        span_has(span_widen(watch->v, TREND_REACH), reading->v))
        trend_add(&watch->trend, reading->h, reading->v);
    if (!is_known(watch, counter, reading))
        return depart(watch, counter, reading);

    watch->pll_had_signal |= reading->pll_has_signal;
    watch->strange = watch->at_top = watch->unplugged = 0;
    if (watch->same < SAME_TO_FORGIVE && ++watch->same == SAME_TO_FORGIVE)
        watch->away.n = 0;
    if (!watch->verified)
        return verify(watch, reading);
    return moved(watch) ? WATCH_MOVED : WATCH_SAME;
}
