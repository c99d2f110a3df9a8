/* What the TA1270's status says of its source. Without a TA1318, that is the main picture's too. */
#include <string.h>

#include "display/internal.h"

/* These fall on the deflection's polls, if there are any, and are set just under a few of them. */
#define POLL_LEADING_USEC (42 * USEC_PER_MSEC)
#define POLL_BESIDE_USEC (96 * USEC_PER_MSEC)
#define SAME_POLLS 3

static const struct format *format_of(const struct ta1270_status *status) {
    return formats_find(formats_built_in(), status->is_60_hz ? "480i" : "576i");
}

static void follow_source(struct display *d) {
    const struct ta1270_status *status = &d->decoder.status;
    struct source *source = &d->sources[CHANNEL_DECODER];
    const struct format *format = format_of(status);

    if (source->color_system == status->color_system &&
        strcmp(source->format.name, format->name) == 0)
        return;
    *source = (struct source){.format = *format, .color_system = status->color_system};
    sequence_resolve(d, CHANNEL_DECODER);
}

static void lead_picture(struct display *d) {
    const struct ta1270_status *status = &d->decoder.status;
    struct source *source = &d->sources[CHANNEL_MAIN];
    const struct format *format = format_of(status);

    if (searching(d)) {
        if (status->h_locked)
            sequence_found(d, &(struct candidate){.format = *format});
        else
            sequence_no_signal(d);
    } else if (!tuned(d) && d->phase != PHASE_REJECTED) {
        return;
    } else if (status->h_locked && strcmp(format->name, d->candidate.format.name) == 0) {
        if (tuned(d) && source->color_system != status->color_system) {
            source->color_system = status->color_system;
            sequence_resolve(d, CHANNEL_MAIN);
        }
        sequence_confirmed(d);
    } else if (d->phase == PHASE_CALIBRATE) {
        service_abort(d, "the signal changed");
    } else {
        sequence_lost(d, !status->h_locked);
    }
}

/* The noise and self-check bits may flicker for ever, so each byte is debounced by itself. */
static void take_status(struct display *d, const struct ta1270_status *status) {
    struct decoder *self = &d->decoder;
    const uint8_t *bytes = d->outputs.decoder.status;

    for (size_t i = 0; i < COUNT_OF(self->latest); i++) {
        self->same[i] = bytes[i] == self->latest[i] ? MIN(self->same[i] + 1, SAME_POLLS) : 1;
        self->latest[i] = bytes[i];
    }
    if (self->same[1] == SAME_POLLS)
        self->checks = *status;
    if (self->same[0] < SAME_POLLS)
        return;

    self->status = *status;
    if (status->h_locked)
        follow_source(d);
    if (!has(d, ROLE_SYNC))
        lead_picture(d);
}

static void judge_health(struct display *d) {
    struct decoder *self = &d->decoder;
    const struct device *device = &d->outputs.decoder;

    if (!self->dead && device_dead(device)) {
        *self = (struct decoder){.poll_usec = self->poll_usec, .polled = true, .dead = true};
        if (!d->protection.bus_dead)
            status_warn(d, "The ta1270 at 0x%02x does not answer.", device->address);
    } else if (self->dead && !device_failing(device)) {
        self->dead = false;
    }
}

void decoder_poll(struct display *d) {
    struct decoder *self = &d->decoder;
    struct device *device = &d->outputs.decoder;
    struct ta1270_status status;
    bool answered;

    if (d->now_usec < self->poll_usec)
        return;
    self->poll_usec = d->now_usec + (has(d, ROLE_SYNC) ? POLL_BESIDE_USEC : POLL_LEADING_USEC);

    answered = ta1270_read(device, &status) >= 0;
    if (answered) {
        if (status.power_on && self->polled) {
            device->resets++;
            status_notice(d, "The ta1270 was reset, and is being programmed again.");
        }
        self->polled = true;
        take_status(d, &status);
    }
    if (!outputs_essential(&d->outputs, ROLE_DECODER)) {
        if (answered)
            device_flush(device, ALL_REGISTERS);
        judge_health(d);
    }
}
