/* Service work: calibrating the free-running frequency, and burn-in. */
#include <stdio.h>

#include "display/internal.h"

/* The time that each code gets to lock, and the first, which also waits for the route. */
#define DWELL_USEC (200 * USEC_PER_MSEC)
#define FIRST_DWELL_USEC (600 * USEC_PER_MSEC)

/* How near the bottom of the board's range a source must be to count as its lowest. */
#define LOWEST_WITHIN 1.1

#define BURN_IN_MAX_USEC (7 * 24 * 3600 * USEC_PER_SEC)

/* Why the board cannot be worked on now, or 0. */
int service_refusal(const struct display *d, struct error *error) {
    if (d->halted)
        return error_set(error, ERROR_BUSY, "The machine is going to sleep or shutting down.");
    if (d->protection.bus_dead)
        return error_set(error, ERROR_BUS, "%s", d->protection.bus_trouble);
    if (d->protection.locked_out)
        return error_set(error, ERROR_LOCKOUT,
                         "An X-ray lockout holds. Service the chassis, then run `rasterctl "
                         "clear-fault`.");
    if (in_service(d))
        return error_set(error, ERROR_BUSY, "%s is under way. Wait for it, or cancel it.",
                         d->phase == PHASE_BURN_IN ? "A burn-in" : "A calibration");
    return 0;
}

static int begin(struct display *d, uint64_t now_usec, struct error *error) {
    d->now_usec = now_usec;
    if (!has(d, ROLE_DEFLECTION))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no deflection processor.");
    return service_refusal(d, error);
}

/* The trial code was never stored, so leaving the phase brings the old one back. */
void service_abort(struct display *d, const char *reason) {
    enum phase phase = d->phase;

    if (!in_service(d))
        return;
    sequence_restart(d);
    if (phase == PHASE_CALIBRATE)
        status_emit(d, EVENT_CALIBRATED, -1, 0, "Calibration failed: %s. The old value is back.",
                    reason);
    else
        status_notice(d, "The burn-in ended: %s.", reason);
}

static void try_code(struct display *d, int code, uint64_t dwell_usec) {
    int max = d->board->limits.max.code[d->outputs.h_free_run];

    d->calibrating = code;
    sequence_enter(d, PHASE_CALIBRATE, dwell_usec);
    status_emit(d, EVENT_PROGRESS, code, max, "Trying h_free_run = %d.", code);
}

/* Sync must lie above the free-running frequency, so start at the highest and come down. The
 * first PLL locks without the drive, which stays off throughout. */
int display_calibrate(struct display *d, uint64_t now_usec, struct error *error) {
    int r = begin(d, now_usec, error);

    if (r < 0)
        return r;
    if (!loaded(d))
        return error_set(error, ERROR_NO_SIGNAL,
                         "Calibration needs a steady signal at the lowest line rate that the "
                         "display is to show.");

    d->tries.given_up = false;
    d->tries.failed = 1;
    route_tune(d);
    try_code(d, d->board->limits.min.code[d->outputs.h_free_run], FIRST_DWELL_USEC);
    commit_and_report(d, NULL);
    return 0;
}

static void finish_calibration(struct display *d) {
    AUTO_ERROR struct error error = {0};
    int id = d->outputs.h_free_run, code = d->calibrating;

    /* Any faster source locks at once, and storing that would shut the slow ones out. */
    if (code == d->board->limits.min.code[id] &&
        d->candidate.format.h_hz > d->board->h_min_hz * LOWEST_WITHIN) {
        service_abort(d, "H locked at the first step; connect the lowest line rate to be shown");
    } else if (settings_store_unit_value(d->settings, id, code, &error) < 0) {
        service_abort(d, error_text(&error));
    } else {
        sequence_restart(d);
        sequence_resolve(d, CHANNEL_MAIN);
        status_emit(d, EVENT_CALIBRATED, code, 0, "H locked at h_free_run = %d, which is stored.",
                    code);
    }
}

void service_timer(struct display *d) {
    bool trustworthy = d->written && !d->outputs.deflection.device.reads.count;

    if (d->phase == PHASE_BURN_IN)
        service_abort(d, "its time is up");
    else if (!trustworthy)
        service_abort(d, "the bus is unreliable");
    else if (d->deflection.status.h_locked)
        finish_calibration(d);
    else if (d->calibrating == d->board->limits.max.code[d->outputs.h_free_run])
        service_abort(d, "H did not lock at any step; the line rate is below this board's reach");
    else
        try_code(d, d->calibrating + 1, DWELL_USEC);
}

/* The datasheet does not say whether the trim moves the forced frequency, so both must fit. */
static int check_burn_in_rate(const struct display *d, unsigned multiple, struct error *error) {
    const struct board *board = d->board;
    const struct control *trim = board_control(board, d->outputs.h_free_run);
    double share = (double)main_value(d, d->outputs.h_free_run) / control_max(trim);
    double plain_hz = multiple * board->f0_hz;
    double trimmed_hz = plain_hz * (trim->low + share * (trim->high - trim->low));

    if (board->f0_hz <= 0)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "Burn-in needs the oscillator's frequency: state deflection.f0_khz in the "
                         "board file.");
    if (MIN(plain_hz, trimmed_hz) < board->h_min_hz || MAX(plain_hz, trimmed_hz) > board->h_max_hz)
        return error_set(error, ERROR_OUT_OF_RANGE,
                         "%u f0 is %.1f kHz, or %.1f kHz with this h_free_run; the board bears %g "
                         "to %g kHz.",
                         multiple, plain_hz / 1000, trimmed_hz / 1000, board->h_min_hz / 1000,
                         board->h_max_hz / 1000);
    return 0;
}

int display_burn_in(struct display *d, uint64_t now_usec, unsigned multiple, uint64_t duration_usec,
                    struct error *error) {
    int r = begin(d, now_usec, error);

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

    sequence_restart(d);
    d->forced = multiple;
    sequence_enter(d, PHASE_BURN_IN, duration_usec);
    snprintf(d->detail, sizeof(d->detail), "Burn-in at %u f0 for %u s.", multiple,
             (unsigned)(duration_usec / USEC_PER_SEC));
    r = commit_and_report(d, error);
    if (r < 0) {
        service_abort(d, "the bus failed");
        commit_and_report(d, NULL);
    }
    return r;
}

int display_cancel_service(struct display *d, uint64_t now_usec, struct error *error) {
    d->now_usec = now_usec;
    if (!in_service(d))
        return error_set(error, ERROR_NOTHING_TO_DO, "No calibration or burn-in is under way.");
    service_abort(d, "it was cancelled");
    return commit_and_report(d, error);
}
