/* Requests for bench work: calibrating the free-running frequency, burn-in and verify. */
#include <stdio.h>

#include "display/internal.h"

static int begin_any(struct display *d, struct error *error) {
    request_begin(d);
    if (d->bench.outcome.message[0])
        return error_set(error, ERROR_BUSY, "A calibration is just ending. Wait for it.");
    return status_refusal(&d->status, error);
}

static int begin(struct display *d, struct error *error) {
    if (!has(d, ROLE_DEFLECTION))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no deflection processor.");
    return begin_any(d, error);
}

int display_calibrate(struct display *d, struct error *error) {
    int r = begin(d, error);

    if (r < 0)
        return r;
    if (!loaded(d))
        return error_set(error, ERROR_NO_SIGNAL,
                         "Calibration needs a steady signal at the lowest line rate that the "
                         "display is to show.");
    sweep_begin(d);
    request_end(d, NULL);
    return 0;
}

void display_end_calibration(struct display *d, int code, const char *failure) {
    struct news *outcome = &d->bench.outcome;

    request_begin(d);
    if (d->state == STATE_STORING)
        sequence_restart(d, NULL);
    if (!failure) {
        *outcome = (struct news){NEWS_CALIBRATED, code};
        d->bench.since_usec = d->now_usec;
        snprintf(
            outcome->message, sizeof(outcome->message),
            "H locked at h_free_run = %d, and %d is stored, which leaves %s.", d->bench.edge, code,
            code == d->bench.code ? "the datasheet's margin"
                                  : "less than the datasheet's margin: lower the oscillator's f0");
    }
    request_end(d, NULL);
    if (failure)
        news_tell(&d->news, NEWS_CALIBRATED, -1, 0,
                  "Calibration failed: %s. The old value is back.", failure);
}

int display_burn_in(struct display *d, unsigned multiple, uint64_t duration_usec,
                    struct error *error) {
    int r = begin(d, error);

    if (r >= 0)
        r = burn_in_check(d, multiple, duration_usec, error);
    if (r >= 0)
        r = power_refusal(d, error);
    if (r < 0)
        return r;

    burn_in_begin(d, multiple, duration_usec);
    r = request_end(d, error);
    if (r < 0 && d->state == STATE_BURN_IN) {
        sequence_restart(d, "the bus failed");
        request_end(d, NULL);
    }
    return r;
}

int display_verify(struct display *d, uint64_t points, struct error *error) {
    int r = begin_any(d, error);

    if (r < 0)
        return r;
    verify_begin(d, points);
    request_end(d, NULL);
    return 0;
}

int display_answer(struct display *d, uint32_t question, enum answer answer, struct error *error) {
    const struct verification *report = &d->verify.report;

    request_begin(d);
    if (!verifying(d))
        return error_set(error, ERROR_NOTHING_TO_DO, "No verify is under way.");
    if (!report->asked || question != report->question)
        return error_set(error, ERROR_INVALID_ARGUMENT, "Question %u is not the one that is open.",
                         question);
    verify_answer(d, answer);
    request_end(d, NULL);
    return 0;
}

const struct verification *display_verification(const struct display *d) {
    return &d->verify.report;
}

int display_cancel(struct display *d, struct error *error) {
    request_begin(d);
    /* A code that is being stored is past cancelling. */
    if (now_in(d)->activity == ACTIVITY_NONE || d->state == STATE_STORING)
        return error_set(error, ERROR_NOTHING_TO_DO,
                         "No calibration, burn-in or verify is under way.");
    sequence_restart(d, "it was cancelled");
    return request_end(d, error);
}
