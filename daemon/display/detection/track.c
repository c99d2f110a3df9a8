/* What the readings mean while a source is watched or tracked. */
#include <math.h>

#include "display/detection/internal.h"

/* How far from its one value the H count of a locked PLL may stray, in the mean. */
#define UNLOCKED_COUNTS 0.85

/* The watch waits for three departures. Fewer will do when something else points the same way. */
static bool corroborated(const struct detection *self) {
    const struct watch *watch = &self->watch;

    if (!watch->strange || !watch->away.n || !watch->verified)
        return false;
    if (self->hints.lock == LOCK_SHAKY)
        return true;
    return watch->away.n >= 2 && watch->strange >= 2 &&
           match_plausible(self->matcher, sync_scale(self->chip), &watch->away);
}

static void lose(struct detection *self, bool signal_gone) {
    struct tally run = self->counter.run;
    bool counts_true = self->watch.parked && !signal_gone && run.n <= self->watch.strange;

    tell(self, signal_gone ? DETECTED_GONE : DETECTED_CHANGED);
    /* With the PLL parked already, the readings that showed the change may name the new source. */
    if (counts_true && searching(self)) {
        self->counter.run = run;
        search_identify(self);
    }
}

/* The H count of a locked PLL does not depend on the source. */
static bool pll_unlocked(const struct detection *self, const struct tally *latest) {
    const struct pll_mode *mode = self->chip->route.setting.mode;
    double exact = scale_h_count(&mode->scale, mode->hz);

    /* Dither may add up to a whole count, whatever the exact one is. */
    return !self->watch.parked && (tally_h(latest) < exact - UNLOCKED_COUNTS ||
                                   tally_h(latest) > floor(exact) + 1 + UNLOCKED_COUNTS / 2);
}

/* Soon after the lock, the trend cannot see a small step, so the counts are held against the name.
 */
static bool moved_early(const struct detection *self) {
    struct tally latest;

    /* In a crossing, `source` is already the one that is to come. */
    if (!trend_young(&self->watch.trend) || self->second_look || self->state == DETECTION_CROSSING)
        return false;
    latest = trend_tally(&self->watch.trend);
    return pll_unlocked(self, &latest) || identify_plainly_differs(self, &latest);
}

/* Parked, the counts say whether the move matters. Locked, only a new identification does. */
static enum detected judge_move(const struct detection *self) {
    struct tally latest = trend_tally(&self->watch.trend);

    if (self->watch.parked && self->state != DETECTION_CROSSING && !identify_differs(self, &latest))
        return DETECTED_SAME;
    return pll_unlocked(self, &latest) ? DETECTED_PLL_SLIPPED : DETECTED_MOVED;
}

void track_take(struct detection *self, const struct sync_reading *reading) {
    enum watch_result result = watch_reading(&self->watch, &self->counter, reading);

    /* Behind the PLL, a deflection that holds both its locks outweighs readings that are noise. */
    if (result == WATCH_NOISE && self->hints.lock == LOCK_HELD && !self->watch.parked)
        result = WATCH_UNSURE;
    if (result == WATCH_SAME && moved_early(self))
        result = WATCH_MOVED;
    if (result == WATCH_SAME)
        tell(self, DETECTED_SAME);
    else if (result == WATCH_MOVED)
        tell(self, judge_move(self));
    else if (result == WATCH_UNSURE && !corroborated(self))
        tell(self, DETECTED_UNSURE);
    else
        lose(self, result == WATCH_GONE);
}

/* A reading that the next source can give counts towards its proof, and no other does. */
void track_take_crossing(struct detection *self, const struct sync_reading *reading) {
    struct watch *next = &self->next.watch;

    if (reading->kind == COUNT_SILENT || reading->kind == COUNT_INVALID ||
        !span_has(next->h, reading->h) || !span_has(next->v, reading->v)) {
        next->proof.n = 0;
        track_take(self, reading);
    } else if (watch_reading(next, &self->counter, reading) != WATCH_SAME) {
        tell(self, DETECTED_UNSURE);
    } else {
        self->state = DETECTION_TRACKING;
        self->watch = *next;
        route_set_pll(self, self->next.setting);
        tell(self, DETECTED_SAME);
    }
}
