/*
 * Burn-in: the deflection runs at a forced frequency. A chip that is reset forgets that, keeps its
 * drive on, and has no flag to say so. But it then locks to its input, which a forced one does not.
 */
#include <stdio.h>

#include "display/internal.h"

#define BURN_IN_MAX_USEC (7 * 24 * 3600 * USEC_PER_SEC)

/* For the lock that it had before to end. */
#define UNLOCK_USEC (100 * USEC_PER_MSEC)

static int free_run_code(const struct display *d) {
    const struct limits *limits = &d->gate.strictest;
    int id = d->board->h_free_run;

    return CLAMP(main_value(d, id), limits->min.code[id], limits->max.code[id]);
}

static double free_run_hz(const struct board *board, int code) {
    const struct control *control = board_control(board, board->h_free_run);
    double share = (double)code / control_max(control);

    return board->f0_hz * (control->low + share * (control->high - control->low));
}

/* The datasheet does not say whether h_free_run moves the forced frequency, so both must fit. */
static int check_rate(const struct display *d, unsigned multiple, struct error *error) {
    const struct board *board = d->board;
    double plain_hz = multiple * board->f0_hz;
    double moved_hz = multiple * free_run_hz(board, free_run_code(d));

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

int burn_in_check(const struct display *d, unsigned multiple, uint64_t duration_usec,
                  struct error *error) {
    if (multiple != 2 && multiple != 3)
        return error_set(error, ERROR_INVALID_ARGUMENT, "Burn-in runs at 2 or 3 times f0, not %u.",
                         multiple);
    if (duration_usec == 0 || duration_usec > BURN_IN_MAX_USEC)
        return error_set(error, ERROR_INVALID_ARGUMENT, "A burn-in lasts from 1 second to 7 days.");
    return check_rate(d, multiple, error);
}

const struct pll_mode *bench_pll_mode(const struct display *d, int free_run) {
    const struct board *board = d->board;
    const struct pll_mode *fastest = NULL;
    struct format_list formats = formats_built_in();
    double low_hz = free_run_hz(board, free_run);
    struct pll_setting setting;

    if (!has(d, ROLE_SYNC) || !has(d, ROLE_DEFLECTION))
        return NULL;
    for (size_t i = 0; i < formats.count; i++)
        if (board_pll_setting(board, &formats.items[i], &setting) &&
            gate_bears_free_run(&d->gate, setting.mode) &&
            setting.mode->hz > low_hz + d->gate.deflection.driver->capture_margin_hz &&
            (low_hz == 0 || setting.mode->hz < low_hz * d->gate.deflection.driver->lock_range) &&
            (!fastest || setting.mode->hz > fastest->hz))
            fastest = setting.mode;
    return fastest;
}

static const struct pll_mode *mode_that_shows_a_reset(const struct display *d) {
    return bench_pll_mode(d, board_control(d->board, d->board->h_free_run)->initial);
}

void burn_in_begin(struct display *d, unsigned multiple, uint64_t duration_usec) {
    const struct pll_mode *mode = mode_that_shows_a_reset(d);

    sequence_raise(d, EVENT_BURN_IN);
    if (mode)
        route_park(d, d->input, mode);
    d->bench.multiple = multiple;
    /* With no input to lock to, nothing shows a reset. It can only be undone, like any other. */
    d->bench.force_again = !mode;
    d->bench.code = free_run_code(d);
    d->bench.since_usec = d->now_usec;
    d->timeout_usec = d->now_usec + duration_usec;
    snprintf(d->detail, sizeof(d->detail), "Burn-in at %u f0 for %u s.", multiple,
             (unsigned)(duration_usec / USEC_PER_SEC));
}

void burn_in_check_values(struct display *d) {
    if (d->state == STATE_BURN_IN && free_run_code(d) != d->bench.code)
        sequence_restart(d, "h_free_run was changed");
}

static bool follows_input(const struct display *d) {
    return d->state == STATE_BURN_IN && d->deflection.status.h_locked &&
           d->now_usec >= d->bench.since_usec + UNLOCK_USEC;
}

void burn_in_watch(struct display *d) {
    /* One garbled byte must not end a week's run, so it is read again. */
    if (follows_input(d) && poll_deflection_now(d) >= 0 && follows_input(d)) {
        gate_forget(&d->gate);
        sequence_restart(d, "the deflection follows its input again, so it was reset");
    }
}
