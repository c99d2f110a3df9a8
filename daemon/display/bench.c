/* Requests for bench work: calibrating the free-running frequency, and burn-in. */
#include <stdio.h>

#include "display/internal.h"

#define BURN_IN_MAX_USEC (7 * 24 * 3600 * USEC_PER_SEC)

static int begin(struct display *d, struct error *error) {
    request_begin(d);
    if (!has(d, ROLE_DEFLECTION))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no deflection processor.");
    return status_refusal(&d->status, error);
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
    request_begin(d);
    if (d->state == STATE_STORING)
        sequence_restart(d, NULL);
    request_end(d, NULL);
    if (failure)
        status_tell(d, NEWS_CALIBRATED, -1, 0, "Calibration failed: %s. The old value is back.",
                    failure);
    else
        status_tell(d, NEWS_CALIBRATED, code, 0, "H locked at h_free_run = %d, which is stored.",
                    code);
}

/* The datasheet does not say whether h_free_run moves the forced frequency, so both must fit. */
static int check_burn_in_rate(const struct display *d, unsigned multiple, struct error *error) {
    const struct board *board = d->board;
    const struct control *free_run = board_control(board, board->h_free_run);
    double share = (double)main_value(d, board->h_free_run) / control_max(free_run);
    double plain_hz = multiple * board->f0_hz;
    double moved_hz = plain_hz * (free_run->low + share * (free_run->high - free_run->low));

    if (!d->gate.deflection.driver->forced_codes[multiple])
        return error_set(error, ERROR_NOT_SUPPORTED, "The %s cannot be forced to %u f0.",
                         board->chips[ROLE_DEFLECTION].type->name, multiple);
    if (board->f0_hz <= 0)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "Burn-in needs the oscillator's frequency: state deflection.f0_khz in the "
                         "board file.");
    if (MIN(plain_hz, moved_hz) < board->h_min_hz || MAX(plain_hz, moved_hz) > board->h_max_hz)
        return error_set(error, ERROR_OUT_OF_RANGE,
                         "%u f0 is %.1f kHz, or %.1f kHz with this h_free_run; the board bears %g "
                         "to %g kHz.",
                         multiple, plain_hz / 1000, moved_hz / 1000, board->h_min_hz / 1000,
                         board->h_max_hz / 1000);
    return 0;
}

int display_burn_in(struct display *d, unsigned multiple, uint64_t duration_usec,
                    struct error *error) {
    int r = begin(d, error);

    if (r < 0)
        return r;
    if (multiple != 2 && multiple != 3)
        return error_set(error, ERROR_INVALID_ARGUMENT, "Burn-in runs at 2 or 3 times f0, not %u.",
                         multiple);
    if (duration_usec == 0 || duration_usec > BURN_IN_MAX_USEC)
        return error_set(error, ERROR_INVALID_ARGUMENT, "A burn-in lasts from 1 second to 7 days.");
    r = check_burn_in_rate(d, multiple, error);
    if (r < 0)
        return r;

    sequence_raise(d, EVENT_BURN_IN);
    d->bench_value = multiple;
    d->timeout_usec = d->now_usec + duration_usec;
    snprintf(d->detail, sizeof(d->detail), "Burn-in at %u f0 for %u s.", multiple,
             (unsigned)(duration_usec / USEC_PER_SEC));
    r = request_end(d, error);
    if (r < 0 && d->state == STATE_BURN_IN) {
        sequence_restart(d, "the bus failed");
        request_end(d, NULL);
    }
    return r;
}

int display_cancel(struct display *d, struct error *error) {
    request_begin(d);
    /* A code that is being stored is past cancelling. */
    if (d->state != STATE_CALIBRATING && d->state != STATE_BURN_IN)
        return error_set(error, ERROR_NOTHING_TO_DO, "No calibration or burn-in is under way.");
    sequence_restart(d, "it was cancelled");
    return request_end(d, error);
}
