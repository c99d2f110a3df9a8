#include "display/watch.h"

/* Each threshold is the smallest at which chance does not mute a steady picture in years, even
 * with one reading in fifty bad. */
#define DEPARTURES 3 /* that agree with each other */
#define SILENCES 5
#define SILENCES_UNPLUGGED 2 /* when HD-IN says the same */
#define STRANGE_MAX 8

/* Departures need not come in a row, since dither carries a near source in and out of the span. */
#define SAME_TO_FORGIVE 3

#define PROOF_READINGS 2
#define PROOF_READINGS_AT_EDGE 6
#define PROOF_READINGS_OUTSIDE 4
#define LENIENCE_COUNTS 2

/* Half a count of a 15 kHz field is four lines, which covers 240p against 480i. */
#define LOCKED_TOLERANCE 0.5

static struct span drifted(const struct pll_mode *mode, struct span span) {
    return span_widen(span, 1 + (int)(span.high * 2 * mode->scale.drift));
}

void watch_parked(struct watch *watch, const struct pll_mode *mode, const struct tally *counts) {
    *watch = (struct watch){drifted(mode, counts->h), drifted(mode, counts->v), .parked = true,
                            .verified = true};
}

void watch_locked(struct watch *watch, const struct format *format, const struct pll_mode *mode,
                  bool lenient) {
    /* Locked, the time base follows the source: H is constant, and V counts lines in a field. */
    double h_exact = scale_h_count(&mode->scale, mode->hz);
    double v_exact = scale_v_count(&mode->scale, format->v_hz) * format->h_hz / mode->hz;

    *watch = (struct watch){
        .h = span_around(h_exact, LOCKED_TOLERANCE + 0.01),
        .v = span_around(v_exact, LOCKED_TOLERANCE),
        .lenient = lenient,
    };
}

/*
 * A field that is off its format's length looks just like a dragged source that arrived a moment
 * ago. Only a second identification tells them apart, and the watch is lenient after that.
 */
static enum watch_result verify(struct watch *watch, const struct sync_reading *reading) {
    const struct tally *proof = &watch->proof;
    bool single, at_edge;

    tally_add(&watch->proof, reading->h, reading->v);
    single = proof->v.low == proof->v.high;
    at_edge = single && !span_holds(watch->v, span_widen(proof->v, 1));

    if (span_holds(watch->v, proof->v)) {
        if (proof->n < (at_edge ? PROOF_READINGS_AT_EDGE : PROOF_READINGS))
            return WATCH_UNSURE;
    } else if (proof->n < PROOF_READINGS_OUTSIDE) {
        return WATCH_UNSURE;
    } else if (!watch->lenient || !span_holds(span_widen(watch->v, LENIENCE_COUNTS), proof->v)) {
        return WATCH_CHANGED;
    }

    /* A count that has shown one value may yet show either neighbour. */
    watch->v = span_join(watch->v, span_widen(proof->v, single));
    watch->verified = true;
    return WATCH_SAME;
}

static bool is_known(const struct watch *watch, const struct counter *counter,
                     const struct sync_reading *reading) {
    /* A field rate at the counter's limit dithers into what it calls no V sync. */
    if (reading->kind == COUNT_SILENT)
        return reading->v == counter->chip->driver->v_count_min - 1 &&
               span_has(watch->v, reading->v);
    return reading->kind != COUNT_INVALID && span_has(watch->h, reading->h) &&
           (span_has(watch->v, reading->v) || !watch->verified);
}

static enum watch_result depart(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading) {
    bool silent = reading->kind == COUNT_SILENT;

    watch->same = 0;
    watch->strange++;
    watch->proof.n = 0;
    watch->unplugged =
        silent && !watch->parked && !reading->pll_has_signal ? watch->unplugged + 1 : 0;
    if (reading->kind == COUNT_VALID)
        tally_add(&watch->away, reading->h, reading->v);

    if (watch->unplugged >= SILENCES_UNPLUGGED || MIN(counter->silent, watch->strange) >= SILENCES)
        return WATCH_GONE;
    if (watch->away.n >= DEPARTURES || watch->strange >= STRANGE_MAX ||
        (reading->kind == COUNT_AT_TOP &&
         MIN(counter->run.n, watch->strange) >= counter->chip->driver->top_persists))
        return WATCH_CHANGED;
    return WATCH_UNSURE;
}

enum watch_result watch_reading(struct watch *watch, const struct counter *counter,
                                const struct sync_reading *reading) {
    if (!is_known(watch, counter, reading))
        return depart(watch, counter, reading);

    watch->strange = watch->unplugged = 0;
    if (watch->same < SAME_TO_FORGIVE && ++watch->same == SAME_TO_FORGIVE)
        watch->away.n = 0;
    return watch->verified ? WATCH_SAME : verify(watch, reading);
}
