/* What the decoder says of its source. Without a sync processor, that is the main picture's too. */
#include <string.h>

#include "display/internal.h"

/* These fall on the deflection's polls, if there are any, and are set just under a few of them. */
#define POLL_LEADING_USEC (42 * USEC_PER_MSEC)
#define POLL_BESIDE_USEC (96 * USEC_PER_MSEC)
#define SAME_POLLS 3

static const struct format *format_of(const struct decoder_source *seen) {
    return formats_find(formats_built_in(), seen->is_60_hz ? "480i" : "576i");
}

static void follow_source(struct display *d, const struct decoder_source *seen) {
    struct source source = {.format = *format_of(seen), .color_system = seen->color_system};

    if (sources_equal(&source, &d->sources[CHANNEL_DECODER]))
        return;
    d->sources[CHANNEL_DECODER] = source;
    sequence_resolve(d);
}

static void lead_picture(struct display *d, const struct decoder_source *seen) {
    struct source *source = &d->sources[CHANNEL_MAIN];
    const struct format *format = format_of(seen);
    struct candidate candidate = {.format = *format, .decoded = format};
    enum task task = now_in(d)->task;

    if (task == TASK_SEARCH && seen->h_locked) {
        if (host_judge(d, &candidate) != VERDICT_WAIT)
            sequence_found(d, &candidate);
    } else if (task == TASK_SEARCH) {
        host_saw_silence(d);
        sequence_raise(d, EVENT_SILENCE);
    } else if (seen->h_locked && format == d->candidate.decoded) {
        if (task == TASK_TUNED && source->color_system != seen->color_system) {
            source->color_system = seen->color_system;
            sequence_resolve(d);
        }
        sequence_confirmed(d);
    } else if (task != TASK_NONE) {
        sequence_lost(d, !seen->h_locked);
    }
}

static bool holds(unsigned *same, const void *now, const void *before, size_t size) {
    *same = memcmp(now, before, size) == 0 ? MIN(*same + 1, SAME_POLLS) : 1;
    return *same == SAME_POLLS;
}

/* The checks may flicker for ever, so they are debounced apart from the source. */
static void take_status(struct display *d, const struct decoder_status *status) {
    struct decoder_poll *self = &d->decoder;
    struct decoder_status before = self->latest;

    self->latest = *status;
    if (holds(&self->same_checks, &status->checks, &before.checks, sizeof(before.checks)))
        self->steady.checks = status->checks;
    if (!holds(&self->same_source, &status->source, &before.source, sizeof(before.source)))
        return;

    self->steady.source = status->source;
    if (status->source.h_locked)
        follow_source(d, &status->source);
    if (!has(d, ROLE_SYNC))
        lead_picture(d, &status->source);
}

static void judge_health(struct display *d) {
    struct decoder_poll *self = &d->decoder;
    const struct device *device = &d->gate.decoder;

    if (!self->dead && device_dead(device)) {
        *self = (struct decoder_poll){.poll_usec = self->poll_usec, .polled = true, .dead = true};
        if (d->state != STATE_BUS_FAULT)
            news_warn(&d->news, "The %s at 0x%02x does not answer.", device->type->name,
                      device->address);
    } else if (self->dead && !device_failing(device)) {
        self->dead = false;
    }
}

void poll_decoder(struct display *d) {
    struct decoder_poll *self = &d->decoder;
    struct device *device = &d->gate.decoder;
    struct decoder_status status;
    bool answered;

    if (d->now_usec < self->poll_usec)
        return;
    self->poll_usec = d->now_usec + (has(d, ROLE_SYNC) ? POLL_BESIDE_USEC : POLL_LEADING_USEC);

    answered = device_read(device, false) >= 0;
    status = device->type->decoder->decode(device);
    /* The power-on flag shows once, so a failed read may have swallowed it. */
    if (!answered || status.power_on)
        device_forget(device);
    if (answered && status.power_on && self->polled) {
        device->resets++;
        news_notice(&d->news, "The %s was reset, and is being programmed again.",
                    device->type->name);
    }
    if (answered) {
        self->polled = true;
        take_status(d, &status);
    }
    if (gate_essential(&d->gate, ROLE_DECODER))
        return;
    plan_write_when_due(d);
    if (answered)
        gate_write_decoder(&d->gate);
    judge_health(d);
}
