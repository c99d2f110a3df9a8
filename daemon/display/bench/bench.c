/* The requests for bench work. */
#include <string.h>

#include "display/bench/internal.h"

const struct bench_tool *const bench_tools[] = {
    [ACTIVITY_NONE] = NULL,
    [ACTIVITY_CALIBRATE] = &calibration_tool,
    [ACTIVITY_BURN_IN] = &burn_in_tool,
    [ACTIVITY_VERIFY] = &verify_tool,
};

struct bench *bench_new(struct display *display) {
    struct bench *self = malloc(sizeof(*self));

    if (!self)
        return NULL;
    *self = (struct bench){display, service_view(display)};
    memcpy(self->verify.report.variants, self->view.board->variants, POINTS_MAX);
    return self;
}

static int begin(struct display *display, struct error *error) {
    service_begin_request(display);
    if (service_holds_news(display))
        return error_set(error, ERROR_BUSY, "A calibration is just ending. Wait for it.");
    return status_refusal(display_status(display), error);
}

static int begin_with_oscillator(struct display *display, struct error *error) {
    const struct board *board = service_bench(display)->view.board;

    if (!board_has(board, ROLE_DEFLECTION))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no deflection processor.");
    if (!board_has_control(board, board->h_free_run))
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "This board's deflection has no oscillator that rasterd can set.");
    return begin(display, error);
}

int display_calibrate(struct display *display, struct error *error) {
    int r = begin_with_oscillator(display, error);

    if (r < 0)
        return r;
    if (!calibration_begin(service_bench(display)))
        return error_set(error, ERROR_NO_SIGNAL,
                         "Calibration needs a steady signal at the lowest line rate that the "
                         "display is to show.");
    service_end_request(display, NULL);
    return 0;
}

void display_end_calibration(struct display *display, int code, const char *failure) {
    service_begin_request(display);
    calibration_end(service_bench(display), code, failure);
}

int display_burn_in(struct display *display, unsigned multiple, uint64_t duration_usec,
                    struct error *error) {
    struct bench *self = service_bench(display);
    int r = begin_with_oscillator(display, error);

    if (r >= 0)
        r = burn_in_check(self, multiple, duration_usec, error);
    if (r >= 0)
        r = service_power_refusal(display, error);
    if (r < 0)
        return r;

    burn_in_begin(self, multiple, duration_usec);
    r = service_end_request(display, error);
    if (r < 0 && at_work(self, ACTIVITY_BURN_IN)) {
        service_end(display, "the bus failed");
        service_end_request(display, NULL);
    }
    return r;
}

int display_verify(struct display *display, uint64_t points, struct error *error) {
    int r = begin(display, error);

    if (r < 0)
        return r;
    verify_begin(service_bench(display), points);
    service_end_request(display, NULL);
    return 0;
}

int display_answer(struct display *display, uint32_t question, enum answer answer,
                   struct error *error) {
    struct bench *self = service_bench(display);
    const struct verification *report = &self->verify.report;

    service_begin_request(display);
    if (!at_work(self, ACTIVITY_VERIFY))
        return error_set(error, ERROR_NOTHING_TO_DO, "No verify is under way.");
    if (!report->asked || question != report->question)
        return error_set(error, ERROR_INVALID_ARGUMENT, "Question %u is not the one that is open.",
                         question);
    verify_answer(self, answer);
    service_end_request(display, NULL);
    return 0;
}

const struct verification *display_verification(const struct display *display) {
    return &service_bench(display)->verify.report;
}

int display_cancel(struct display *display, struct error *error) {
    struct bench *self = service_bench(display);

    service_begin_request(display);
    /* A code that is being stored is past cancelling. */
    if (at_work(self, ACTIVITY_NONE) || self->calibration.stage == CALIBRATION_STORING)
        return error_set(error, ERROR_NOTHING_TO_DO,
                         "No calibration, burn-in or verify is under way.");
    service_end(display, "it was cancelled");
    return service_end_request(display, error);
}
