#include "display/polls/decoder.h"

#include <string.h>

#include "display/candidate.h"

/* These fall on the deflection's polls, if there are any, and are set just under a few of them. */
#define POLL_LEADING_USEC (42 * USEC_PER_MSEC)
#define POLL_BESIDE_USEC (96 * USEC_PER_MSEC)
#define SAME_POLLS 3

void decoder_poll_init(struct decoder_poll *self, struct gate *gate, const struct news_sink *news) {
    *self = (struct decoder_poll){gate->devices[ROLE_DECODER] ? gate : NULL, news,
                                  board_finder(gate->board) == FINDER_DECODER};
}

const struct format *decoder_format(const struct decoder_source *source) {
    return formats_find(formats_built_in(), source->is_60_hz ? "480i" : "576i");
}

static bool holds(unsigned *same, const void *now, const void *before, size_t size) {
    *same = memcmp(now, before, size) == 0 ? MIN(*same + 1, SAME_POLLS) : 1;
    return *same == SAME_POLLS;
}

/* The checks may flicker for ever, so they are debounced apart from the source. */
static bool debounce(struct decoder_poll *self, const struct decoder_status *status) {
    struct decoder_status before = self->latest;

    self->latest = *status;
    if (holds(&self->same_checks, &status->checks, &before.checks, sizeof(before.checks)))
        self->steady.checks = status->checks;
    if (!holds(&self->same_source, &status->source, &before.source, sizeof(before.source)))
        return false;
    self->steady.source = status->source;
    return true;
}

bool decoder_poll_read(struct decoder_poll *self, uint64_t now_usec) {
    struct device *device = &self->gate->decoder;
    bool answered = device_read(device, false) >= 0;
    struct decoder_status status = device->type->decoder->decode(device);

    self->due_usec = now_usec + (self->leads ? POLL_LEADING_USEC : POLL_BESIDE_USEC);
    /* The power-on flag shows once, so a failed read may have swallowed it. */
    if (!answered || status.power_on)
        device_forget(device);
    if (!answered)
        return false;
    if (status.power_on && self->polled) {
        device->resets++;
        news_notice(self->news, NEWS_CHIP_RESET, device->type->name);
    }
    self->polled = true;
    return debounce(self, &status);
}

void decoder_poll_tend(struct decoder_poll *self, bool bus_fault) {
    const struct device *device = &self->gate->decoder;

    if (!device->reads.count)
        gate_write_decoder(self->gate);
    if (!self->dead && device_dead(device)) {
        *self = (struct decoder_poll){self->gate,     self->news,     self->leads,
                                      self->due_usec, .polled = true, .dead = true};
        if (!bus_fault)
            news_warn(self->news, "The %s at 0x%02x does not answer.", device->type->name,
                      device->address);
    } else if (self->dead && !device_failing(device)) {
        self->dead = false;
    }
}
