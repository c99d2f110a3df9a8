/*
 * Automatic selection among the inputs. While the selected one has a signal that cannot be shown,
 * the counter looks at the next now and then, and the listener hears nothing of that.
 */
#include "display/detection/internal.h"

#define BETWEEN_USEC (700 * USEC_PER_MSEC)
#define READINGS_MAX 16

static bool shows_nothing(const struct detection *self) {
    return watching(self) || self->state == DETECTION_UNSTEADY;
}

bool scan_under_way(const struct detection *self) {
    return shows_nothing(self) && self->chip->route.counted != self->input;
}

static void look_further(struct detection *self) {
    self->scan.due_usec = self->now_usec + BETWEEN_USEC;
    route_park_on_next(self);
}

void scan_begin_when_due(struct detection *self) {
    /* Not while the selected input may be about to change for the better. */
    bool settled = watching(self) ? self->watch.same > 0 : self->counter.run.n < 2;

    if (self->auto_input && self->board->n_inputs > 1 && shows_nothing(self) && settled &&
        self->now_usec >= self->scan.due_usec)
        look_further(self);
}

/* Two sources that both fail to lock must not take turns. */
static bool failed_before(const struct detection *self, enum input input,
                          const struct format *format) {
    return self->state == DETECTION_FAILED && self->scan.failed[input].h_hz > 0 &&
           board_formats_alike(self->board, &self->scan.failed[input], format);
}

void scan_take(struct detection *self) {
    enum input other = self->chip->route.counted;
    struct candidate found;
    bool identified = identify(self, &found), silent = counter_no_signal(&self->counter);

    if (silent)
        self->scan.failed[other] = (struct format){0};
    if (identified && !refused(self, &found, other) && !failed_before(self, other, &found.format)) {
        if (self->state == DETECTION_FAILED)
            self->scan.failed[self->input] = self->source->format;
        self->input = other;
        tell(self, DETECTED_OTHER_INPUT);
    } else if (identified || silent || self->counter.taken >= READINGS_MAX) {
        look_further(self);
    }
}
