/* The deflection's H lock pin, where it is wired to a line. It is heeded once it has agreed with
 * the status bit, and until it does not. The polls see to the rest. */
#include "display/internal.h"

/* One may be chance, since the pin and the bit are not read at one moment. */
#define STRIKES_MAX 2
#define FORGIVE_USEC (60 * USEC_PER_SEC)

static void strike(struct display *d, const char *trouble) {
    struct lock_line *self = &d->lock_line;

    self->agreed[false] = self->agreed[true] = false;
    self->forgive_usec = d->now_usec + FORGIVE_USEC;
    if (self->trouble || ++self->strikes < STRIKES_MAX)
        return;
    self->trouble = trouble;
    news_warn(&d->news, "%s", trouble);
}

static bool take_sample(struct display *d, struct lock_sample *ret) {
    struct pins *pins = d->gate.parts.pins;

    if (pins->ops->sample(pins, ret) < 0) {
        strike(d, "The H lock line cannot be read, so polling has taken over. Check that its GPIO "
                  "chip is there.");
        return false;
    }
    if (ret->slow_edges) {
        strike(d, "The H lock line is on a CP2112, which reports a change up to 100 ms late, so "
                  "polling has taken over. Wire it to one of the host's own lines.");
        return false;
    }
    if (!ret->fell || !lock_line_heeded(d))
        return true;

    lose_lock(d);
    /* The chip takes longer than this thread to lock again. */
    if (ret->locked)
        strike(d, "The H lock line has short pulses, so polling has taken over. Check its wiring "
                  "and its level shifter.");
    return true;
}

void lock_line_take_edge(struct display *d) {
    take_sample(d, &(struct lock_sample){0});
}

/* The lock may have come or gone since the poll. */
static bool status_still_differs(struct display *d, bool locked) {
    return poll_deflection_now(d) >= 0 && d->deflection.status.h_locked != locked;
}

void lock_line_compare(struct display *d) {
    struct lock_line *self = &d->lock_line;
    struct lock_sample sample;

    if (!board_has_lock_line(d->board) || self->compared_usec == d->deflection.poll_usec)
        return;
    self->compared_usec = d->deflection.poll_usec;
    if (device_failing(&d->gate.deflection.device) || !take_sample(d, &sample))
        return;

    if (sample.locked == d->deflection.status.h_locked)
        self->agreed[sample.locked] = true;
    else if (!sample.fell && (self->trouble || status_still_differs(d, sample.locked)))
        strike(d, "The H lock line disagrees with the chip's status, so polling has taken over. "
                  "Check its wiring, and h_lock_active_low in the board file.");

    if (self->strikes && self->agreed[false] && self->agreed[true] &&
        d->now_usec >= self->forgive_usec) {
        if (self->trouble)
            news_notice(&d->news, "The H lock line works again.");
        self->trouble = NULL;
        self->strikes = 0;
    }
}
