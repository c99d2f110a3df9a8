#include "adjustments/fit.h"

#include <math.h>

static const char *const fitted_names[] = {"h_size", "h_position", "v_size", "v_position"};

bool control_is_fitted(const struct board *board, int id) {
    if (board_span_percent(board, id) == 0 || !board_has_control(board, id) ||
        !control_is_per_mode(board, id))
        return false;
    for (size_t i = 0; i < COUNT_OF(fitted_names); i++)
        if (strcmp(board_control(board, id)->name, fitted_names[i]) == 0)
            return true;
    return false;
}

struct fitting {
    const struct board *board;
    const struct limits *limits;
    struct stated *stated;
};

/* -1 if it is not fitted. */
static int fitted_id(const struct fitting *fitting, const char *name) {
    int id = board_control_id(fitting->board, name);

    return id >= 0 && control_is_fitted(fitting->board, id) ? id : -1;
}

/* What a control adds to the size or the position, as a share of the scan at the middle code. */
static double effect_of(const struct fitting *fitting, int id) {
    if (id < 0)
        return 0;
    return board_span_percent(fitting->board, id) / 100 *
           ((double)fitting->stated->values.code[id] /
                control_max(board_control(fitting->board, id)) -
            0.5);
}

static void aim_at(const struct fitting *fitting, int id, double effect) {
    if (id < 0)
        return;

    double wanted = round((effect * 100 / board_span_percent(fitting->board, id) + 0.5) *
                          control_max(board_control(fitting->board, id)));
    double code =
        CLAMP(wanted, (double)fitting->limits->min.code[id], (double)fitting->limits->max.code[id]);

    fitting->stated->values.code[id] = (int16_t)code;
    fitting->stated->origin[id] = code == wanted ? ORIGIN_FIT : ORIGIN_FIT_LIMIT;
}

/* H position shifts the scan against the sync, so it acts before the size does. */
static void fit_line(const struct fitting *fitting, struct timing from, struct timing to) {
    int size = fitted_id(fitting, "h_size"), position = fitted_id(fitting, "h_position");

    aim_at(fitting, size, (1 + effect_of(fitting, size)) * timing_size(from) / timing_size(to) - 1);
    aim_at(fitting, position,
           effect_of(fitting, position) + timing_middle(from) - timing_middle(to));
}

/* A correction's effect as a share of the ramp's swing: 0 if it is off, or its driver does not say.
 */
static double correction_of(const struct board *board, const struct values *values,
                            const char *name) {
    int id = board_control_id(board, name);

    if (id < 0 || !board_has_control(board, id))
        return 0;

    const struct control *control = board_control(board, id);
    int enable = control->enable ? board_control_id(board, control->enable) : -1;
    double share = (double)values->code[id] / control_max(control);

    if (!control->unit || strcmp(control->unit, "%") != 0 || (enable >= 0 && !values->code[enable]))
        return 0;
    return (control->low + (control->high - control->low) * share) / 100;
}

struct stretch {
    double length, middle; /* in shares of the ramp's swing, from its middle */
};

/* The part of the ramp that a picture covers, before V size and position. The ramp starts at the
 * sync. S linearity bends it by its figure at a quarter of the field, and C at the middle. */
static struct stretch on_ramp(const struct board *board, const struct values *values,
                              struct timing timing) {
    double s = correction_of(board, values, "s_correction");
    double c = correction_of(board, values, "c_correction");
    double ends[2];

    for (int i = 0; i < 2; i++) {
        double x = 2 * timing_middle(timing) - 1 + (i ? 1 : -1) * timing_size(timing);

        ends[i] = x / 2 + (s * x / 0.375 + c) * (1 - x * x);
    }
    return (struct stretch){ends[1] - ends[0], (ends[0] + ends[1]) / 2};
}

/* The ramp is scaled about its middle, and V position is added after that. With the same volts at
 * its top and bottom, the picture has the same place on any tube. */
static void fit_field(const struct fitting *fitting, struct stretch from, struct stretch to) {
    int size = fitted_id(fitting, "v_size"), position = fitted_id(fitting, "v_position");
    double gain = 1 + effect_of(fitting, size);
    double middle = effect_of(fitting, position) + gain * from.middle;

    aim_at(fitting, size, gain * from.length / to.length - 1);
    gain = 1 + effect_of(fitting, size);
    aim_at(fitting, position, middle - gain * to.middle);
}

void fit_apply(const struct board *board, const struct limits *limits, struct fit_side from,
               struct fit_side to, struct stated *stated) {
    const struct fitting fitting = {board, limits, stated};

    fit_line(&fitting, from.mode->h, to.mode->h);
    fit_field(&fitting, on_ramp(board, from.values, from.mode->v),
              on_ramp(board, to.values, to.mode->v));
}
