#include "model.h"

#include <stdlib.h>

void model_clear_controls(struct model *model) {
    for (size_t i = 0; i < model->n_controls; i++)
        free(model->controls[i].choices);
    free(model->controls);
    model->controls = NULL;
    model->n_controls = 0;
}

void model_release(struct model *model) {
    model_clear_controls(model);
    free(model->inputs);
    free(model->profiles);
}

void model_note_code(struct model *model, const char *name, int code) {
    for (size_t i = 0; i < model->n_controls; i++)
        if (equal(model->controls[i].name, name))
            model->controls[i].code = code;
    model->changes++;
}

static const struct input *input_after(const struct model *model, size_t steps) {
    for (size_t i = 0; i < model->n_inputs && model->n_inputs > 1; i++)
        if (equal(model->inputs[i].name, model->status.input))
            return &model->inputs[(i + steps) % model->n_inputs];
    return NULL;
}

const char *model_input_label(const struct model *model) {
    const struct input *input = input_after(model, 0);

    return input ? input->label : "";
}

const struct input *model_next_input(const struct model *model) {
    return input_after(model, 1);
}

void model_describe_rates(const struct model *model, char text[NAME_SIZE]) {
    const struct status *status = &model->status;

    text[0] = '\0';
    if (status->h_hz > 0 && status->v_hz > 0)
        snprintf(text, NAME_SIZE, "%.1f kHz · %.0f Hz", status->h_hz / 1000, status->v_hz);
}
