/* What the readings mean while no source is known. */
#include "display/detection/internal.h"

#define HEARD_FOR_SIGNAL 5

void search_identify(struct detection *self) {
    struct candidate found;

    if (!identify(self, &found))
        return;
    if (found.counts.n == 1)
        counter_believe_run(&self->counter);
    self->input = self->chip->route.counted;
    self->listener.tell(self->listener.userdata, DETECTED_SOURCE, &found);
}

/* A field rate just beyond the counter dithers between its limit and what it calls no V sync. Once
 * that has been taken for no signal it stays so, and does not flap; but the drive goes off. */
static void mind_fast_source(struct detection *self, const struct sync_reading *reading) {
    const struct sync_driver *driver = self->chip->driver;
    bool heard = reading->kind != COUNT_SILENT;

    if (reading->v == driver->v_count_min - !heard)
        tell(self, DETECTED_TOO_FAST);
    if (heard && reading->v <= driver->v_count_min)
        counter_restart(&self->counter);
}

/* A reading shows the field after the read before it, so the first may be the old source's. */
static bool is_leftover(const struct detection *self, const struct sync_reading *reading) {
    return self->counter.taken == 1 && self->watch.parked && span_has(self->watch.h, reading->h) &&
           span_has(self->watch.v, reading->v);
}

void search_take(struct detection *self, const struct sync_reading *reading) {
    struct counter *counter = &self->counter;

    if (self->state == DETECTION_EMPTY)
        mind_fast_source(self, reading);
    if (is_leftover(self, reading))
        counter->run.n = 0;

    if (counter_no_signal(counter)) {
        tell(self, DETECTED_SILENCE);
        if (self->auto_input && self->state != DETECTION_AWAITING && self->board->n_inputs > 1)
            route_park_on_next(self);
        return;
    }
    if (counter->run.n >= 2 || counter->heard >= HEARD_FOR_SIGNAL || counter->park_busy > 1) {
        self->input = self->chip->route.counted;
        tell(self, DETECTED_SIGNAL);
    }
    if (reading->kind == COUNT_VALID || reading->kind == COUNT_AT_TOP)
        search_identify(self);
}
