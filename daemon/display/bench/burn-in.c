/*
 * Burn-in: the deflection runs at a forced frequency. A chip that is reset forgets that, keeps its
 * drive on, and has no flag to say so. But it then locks to its input, which a forced one does not.
 */
#include <stdio.h>

#include "display/bench/internal.h"

#define BURN_IN_MAX_USEC (7 * 24 * 3600 * USEC_PER_SEC)

/* For the lock that it had before to end. */
#define UNLOCK_USEC (100 * USEC_PER_MSEC)

static int free_run_code(const struct bench *self) {
    const struct limits *limits = &self->view.gate->strictest;
    int id = self->view.board->h_free_run;

    return CLAMP(self->view.values->code[id], limits->min.code[id], limits->max.code[id]);
}

static double free_run_hz(const struct board *board, int code) {
    const struct control *control = board_control(board, board->h_free_run);
    double share = (double)code / control_max(control);

    return board->f0_hz * (control->low + share * (control->high - control->low));
}

/* The datasheet does not say whether h_free_run moves the forced frequency, so both must fit. */
static int check_rate(const struct bench *self, unsigned multiple, struct error *error) {
    const struct board *board = self->view.board;
    double plain_hz = multiple * board->f0_hz;
    double moved_hz = multiple * free_run_hz(board, free_run_code(self));

    if (!self->view.gate->deflection.driver->forced_codes[multiple])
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

int burn_in_check(const struct bench *self, unsigned multiple, uint64_t duration_usec,
                  struct error *error) {
    if (multiple != 2 && multiple != 3)
        return error_set(error, ERROR_INVALID_ARGUMENT, "Burn-in runs at 2 or 3 times f0, not %u.",
                         multiple);
    if (duration_usec == 0 || duration_usec > BURN_IN_MAX_USEC)
        return error_set(error, ERROR_INVALID_ARGUMENT, "A burn-in lasts from 1 second to 7 days.");
    return check_rate(self, multiple, error);
}

const struct pll_mode *bench_pll_mode(const struct bench *self, int free_run) {
    const struct board *board = self->view.board;
    const struct pll_mode *fastest = NULL;
    struct format_list formats = formats_built_in();
    struct pll_setting setting;

    if (!self->view.detection || !board_has_control(board, board->h_free_run))
        return NULL;

    double low_hz = free_run_hz(board, free_run);

    for (size_t i = 0; i < formats.count; i++)
        if (board_pll_setting(board, &formats.items[i], &setting) &&
            gate_bears_free_run(self->view.gate, setting.mode) &&
            setting.mode->hz > low_hz + self->view.gate->deflection.driver->capture_margin_hz &&
            (low_hz == 0 ||
             setting.mode->hz < low_hz * self->view.gate->deflection.driver->lock_range) &&
            (!fastest || setting.mode->hz > fastest->hz))
            fastest = setting.mode;
    return fastest;
}

void burn_in_begin(struct bench *self, unsigned multiple, uint64_t duration_usec) {
    const struct board *board = self->view.board;
    const struct pll_mode *mode =
        bench_pll_mode(self, board_control(board, board->h_free_run)->initial);
    char detail[MESSAGE_SIZE];

    self->burn_in =
        (struct burn_in){multiple, free_run_code(self), mode != NULL, service_now(self->display)};
    service_raise(self->display, EVENT_BURN_IN);
    if (mode)
        detection_park(self->view.detection, bench_input(self), mode);
    service_wake_in(self->display, duration_usec);
    snprintf(detail, sizeof(detail), "Burn-in at %u f0 for %u s.", multiple,
             (unsigned)(duration_usec / USEC_PER_SEC));
    service_describe(self->display, detail);
}

static void edit_plan(const struct bench *self, struct plan *plan) {
    plan->forced = self->burn_in.multiple;
    plan->force_again = !self->burn_in.shows_reset;
}

static bool follows_input(const struct bench *self) {
    return at_work(self, ACTIVITY_BURN_IN) && self->view.lock->h_locked &&
           service_now(self->display) >= self->burn_in.since_usec + UNLOCK_USEC;
}

/* The lock is read again, as one garbled byte must not end a week's run. */
static void watch(struct bench *self) {
    if (free_run_code(self) != self->burn_in.free_run) {
        service_end(self->display, "h_free_run was changed");
    } else if (follows_input(self) && service_read_lock(self->display) >= 0 &&
               follows_input(self)) {
        service_forget_registers(self->display);
        service_end(self->display, "the deflection follows its input again, so it was reset");
    }
}

static void ended(struct bench *self, const char *reason) {
    news_notice(self->view.news, "The burn-in ended: %s.", reason);
}

const struct bench_tool burn_in_tool = {edit_plan, NULL, watch, ended};
