#include "trim.h"

/* As the viewer sees them, clockwise. */
enum direction {
    UP,
    RIGHT,
    DOWN,
    LEFT
};

/* With four arrows, one step sets the position and the next the size. With one pair, each of the
 * four controls has a step. */
enum {
    STEP_UP_OR_DOWN,
    STEP_SIDEWAYS,
    STEP_HEIGHT,
    STEP_WIDTH,
    STEPS
};

static bool is_size(int step) {
    return step >= STEP_HEIGHT;
}

static enum direction in_raster(const struct trim *trim, enum direction seen) {
    return (seen + trim->rotation / 90) % 4;
}

/* NULL if the board lacks it, or it is not a viewer's. */
static const struct control *control_for(const struct trim *trim, int step, enum direction seen) {
    static const char *const names[2][2] = {{"v_position", "h_position"}, {"v_size", "h_size"}};
    const char *name = names[is_size(step)][in_raster(trim, seen) % 2];
    const struct model *model = trim->sender->model;

    for (size_t i = 0; i < model->n_controls; i++)
        if (equal(model->controls[i].name, name) && !model->controls[i].is_service)
            return &model->controls[i];
    return NULL;
}

/* Whether a higher code makes the picture larger, or moves it right or down. With no span to tell,
 * it is taken to act as the S1D2512's, whose H position runs to the left. */
static bool runs_forward(const struct control *control) {
    double span = rasterd_dict_double(rasterd_control_get_dict(control->listed), "span_percent");

    return span != 0 ? span > 0 : !equal(control->name, "h_position");
}

/* Up and Right make a size larger. */
static void adjust(struct trim *trim, enum direction seen, bool repeat) {
    const struct control *control = control_for(trim, trim->step, seen);
    enum direction moved = in_raster(trim, seen);
    bool forward =
        is_size(trim->step) ? seen == UP || seen == RIGHT : moved == DOWN || moved == RIGHT;

    if (control)
        sender_step(trim->sender, control,
                    (forward == runs_forward(control) ? 1 : -1) *
                        (repeat ? model_stride(control) : 1));
}

static enum direction direction_of(const struct trim *trim, struct press press) {
    bool more =
        press.in_menu == BUTTON_UP || press.in_menu == BUTTON_MORE || press.in_menu == BUTTON_RIGHT;
    bool sideways = press.two_keys ? trim->step % 2
                                   : press.in_menu == BUTTON_LEFT || press.in_menu == BUTTON_RIGHT;

    return sideways ? (more ? RIGHT : LEFT) : (more ? UP : DOWN);
}

static void finish(struct trim *trim, enum command command) {
    sender_command(trim->sender, command, NULL);
    trim->active = false;
}

/* A step with nothing to adjust would look like a dead key, so it is left out. */
static void next_step(struct trim *trim, bool two_keys) {
    if (!two_keys)
        trim->step = is_size(trim->step) ? STEPS : STEP_HEIGHT;
    else
        do
            trim->step++;
        while (trim->step < STEPS && !control_for(trim, trim->step, trim->step % 2 ? RIGHT : UP));
    if (trim->step == STEPS)
        finish(trim, COMMAND_SAVE);
}

void trim_press(struct trim *trim, struct press press) {
    const struct model *model = trim->sender->model;

    if (!trim->active) {
        trim->active = press.button == BUTTON_MENU && model_state(model) == RASTERD_STATE_LOCKED;
        trim->step = 0;
        trim->source = model->sources;
    } else if (press.in_menu == BUTTON_OK) {
        next_step(trim, press.two_keys);
    } else if (press.in_menu == BUTTON_BACK || press.in_menu == BUTTON_MENU) {
        finish(trim, COMMAND_REVERT);
    } else if (press.in_menu != BUTTON_NONE && press.in_menu < BUTTON_OK) {
        adjust(trim, direction_of(trim, press), press.repeat);
    }
}

void trim_update(struct trim *trim) {
    trim->active &= trim->source == trim->sender->model->sources;
}
