#include "settings/board.h"

#include "chips/ta1318-counter.h"
#include "settings/control-values.h"
#include "util/text.h"

/* People write 31.5 kHz for 31.469, and 60 Hz for 59.94. */
#define NAMED_SLACK 0.002

static bool within(double value, double min, double max, double slack) {
    return value >= min - slack && value <= max + slack;
}

bool board_bears(const struct board *board, const struct format *format) {
    double h_hz = format->h_hz, v_hz = format->v_hz;

    if (!board_has(board, ROLE_DEFLECTION) || h_hz == 0)
        return true;

    /* Rates that were measured are known to half a count. */
    bool measured = format_was_measured(format);
    double h_slack = measured ? ta1318_h_hz(PLL_31K, 0.5) : h_hz * NAMED_SLACK;
    double v_slack = v_hz * (measured ? 0.5 / ta1318_v_count(PLL_31K, v_hz) : NAMED_SLACK);

    return within(h_hz, board->h_min_hz, board->h_max_hz, h_slack) &&
           within(v_hz, board->v_min_hz, board->v_max_hz, v_slack);
}

static int refuse_control(const struct board *board, int id, struct error *error) {
    if (id == board->mute_control)
        return error_set(error, ERROR_UNKNOWN_CONTROL,
                         "%s is this board's video mute, which only the daemon sets",
                         control_at(id)->name);
    return error_set(error, ERROR_UNKNOWN_CONTROL,
                     "%s is a control of the %s, which this board does not have",
                     control_at(id)->name, control_chip(id)->name);
}

int board_find_control(const struct board *board, const char *name, struct error *error) {
    struct suggestion suggestion = {.word = name};
    int found = control_find(name);

    if (found >= 0)
        return board_has_control(board, found) ? found : refuse_control(board, found, error);
    FOREACH_CONTROL(id)
        if (board_has_control(board, id))
            suggestion_offer(&suggestion, control_at(id)->name);
    return error_set(error, ERROR_UNKNOWN_CONTROL, "unknown control \"%s\"%s", TEXT_ESCAPED(name),
                     suggestion.best ? suggestion_hint(&suggestion)
                                     : "; `rasterctl controls` lists them");
}

int board_check_value(const struct board *board, int id, int code, struct error *error) {
    const struct control *control = control_at(id);
    int min = board->min.code[id], max = board->max.code[id];

    if (!board_has_control(board, id))
        return refuse_control(board, id, error);
    if (code >= min && code <= max)
        return 0;
    return error_set(error, ERROR_OUT_OF_RANGE, "%s = %d is %s; use %d to %d", control->name, code,
                     code >= 0 && code <= control_max(control) ? "beyond this board's limits"
                                                               : "out of range",
                     min, max);
}

void board_unlimited(struct board *ret) {
    *ret = (struct board){
        .inputs = {INPUT_HD3, INPUT_SYNC1, INPUT_SYNC2},
        .n_inputs = 3,
        .h_max_hz = 1e9,
        .v_max_hz = 1e9,
        .mute_control = -1,
        .min = values_none(),
        .max = values_none(),
    };
    FOREACH_CONTROL(id) {
        const struct chip_type *type = control_chip(id);

        ret->chips[type->role] = (struct board_chip){type, type->addresses[0]};
        ret->min.code[id] = 0;
        ret->max.code[id] = (int16_t)control_max(control_at(id));
    }
}
