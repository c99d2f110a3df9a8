#include "display/service.h"

#include <string.h>

#include "display/internal.h"
#include "util/text.h"

#define HOLD_NEWS_USEC (10 * USEC_PER_SEC)

struct service_view service_view(const struct display *d) {
    return (struct service_view){
        .board = d->board,
        .gate = &d->gate,
        .news = &d->news,
        .detection = d->detection,
        .source = &d->candidate,
        .values = &d->resolutions[CHANNEL_MAIN].values,
        .lock = &d->deflection.status,
    };
}

struct bench *service_bench(const struct display *d) {
    return d->bench;
}

uint64_t service_now(const struct display *d) {
    return d->now_usec;
}

const struct state_info *service_state(const struct display *d) {
    return now_in(d);
}

void service_begin_request(struct display *d) {
    request_begin(d);
}

int service_end_request(struct display *d, struct error *error) {
    return request_end(d, error);
}

int service_power_refusal(const struct display *d, struct error *error) {
    return status_power_refusal(d, error);
}

bool service_raise(struct display *d, enum event event) {
    bool taken = takes(d, event);

    sequence_raise(d, event);
    return taken;
}

void service_end(struct display *d, const char *reason) {
    sequence_restart(d, reason);
}

void service_keep_standby(struct display *d) {
    d->standby_asked = true;
}

void service_wake_in(struct display *d, uint64_t usec) {
    d->timeout_usec = d->now_usec + usec;
}

bool service_write(struct display *d) {
    plan_write_when_due(d);
    return plan_written(d);
}

bool service_written(const struct display *d) {
    return plan_written(d);
}

int service_write_decoder(struct display *d) {
    return d->decoder.gate ? gate_write_decoder(&d->gate) : 0;
}

void service_forget_registers(struct display *d) {
    gate_forget(&d->gate);
}

int service_read_lock(struct display *d) {
    return events_read_deflection(d);
}

void service_correct(struct display *d, const uint8_t variants[POINTS_MAX]) {
    memcpy(d->variants, variants, sizeof(d->variants));
}

void service_describe(struct display *d, const char *detail) {
    TEXT_COPY(d->detail, detail);
}

void service_tell_with_picture(struct display *d, const struct news *news) {
    d->told.held = *news;
    d->told.held_usec = d->now_usec + HOLD_NEWS_USEC;
}

bool service_holds_news(const struct display *d) {
    return d->told.held.message[0];
}
