/*
 * Automatic selection among the inputs. While the selected one has a signal that cannot be shown,
 * the counter glances at the next now and then, and the status stays as it is.
 */
#include "display/internal.h"

#define BETWEEN_USEC (700 * USEC_PER_MSEC)
#define READINGS_MAX 16

enum input input_after(const struct board *board, enum input input) {
    for (size_t i = 0; i + 1 < board->n_inputs; i++)
        if (board->inputs[i] == input)
            return board->inputs[i + 1];
    return board->inputs[0];
}

static bool shows_nothing(const struct display *d) {
    return now_in(d)->task == TASK_WATCH || d->state == STATE_UNSTABLE;
}

bool glancing(const struct display *d) {
    return has(d, ROLE_SYNC) && shows_nothing(d) && d->gate.sync.route.counted != d->input;
}

static void look_further(struct display *d) {
    const struct sync_route *route = &d->gate.sync.route;

    d->glance.due_usec = d->now_usec + BETWEEN_USEC;
    route_park(d, input_after(d->board, route->counted), route->setting.mode);
}

void glance_when_due(struct display *d) {
    /* Not while the selected input may be about to change for the better. */
    bool settled = d->state == STATE_UNSTABLE ? d->counter.run.n < 2 : d->watch.same > 0;

    if (d->auto_input && d->board->n_inputs > 1 && shows_nothing(d) && settled &&
        d->now_usec >= d->glance.due_usec)
        look_further(d);
}

/* Two sources that both fail to lock must not take turns. */
static bool failed_before(const struct display *d, enum input input, const struct format *format) {
    return now_in(d)->fault == FAULT_NO_LOCK && d->glance.no_lock[input].h_hz > 0 &&
           board_formats_alike(d->board, &d->glance.no_lock[input], format);
}

void glance_reading(struct display *d) {
    enum input other = d->gate.sync.route.counted;
    struct candidate found;
    bool identified = identify(d, &found);

    if (counter_no_signal(&d->counter))
        d->glance.no_lock[other] = (struct format){0};
    if (identified && !route_refusal(d, &found, other, NULL, 0) &&
        !failed_before(d, other, &found.format)) {
        if (now_in(d)->fault == FAULT_NO_LOCK)
            d->glance.no_lock[d->input] = d->candidate.format;
        d->input = other;
        sequence_restart(d, NULL);
    } else if (identified || counter_no_signal(&d->counter) || d->counter.taken >= READINGS_MAX) {
        look_further(d);
    }
}
