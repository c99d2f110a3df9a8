#include "model.h"

#include <ctype.h>
#include <stdlib.h>

#define REPEATS_PER_RANGE 127 /* about five seconds of a held key */

void model_release(struct model *model) {
    rasterd_status_unref(model->status);
    rasterd_status_unref(model->board);
    rasterd_profile_list_unref(model->profiles);
    rasterd_control_list_unref(model->list);
    free(model->controls);
}

void model_set_status(struct model *model, const rasterd_status *status) {
    rasterd_status_unref(model->status);
    model->status = rasterd_status_ref(status);
    model->known = true;
    model->present = status != NULL;
    if (!status)
        return;
    rasterd_status_unref(model->board);
    model->board = rasterd_status_ref(status);
}

/* Out of memory, there are no controls until they are next listed. */
void model_set_controls(struct model *model, const rasterd_control_list *list) {
    size_t count = rasterd_control_list_get_count(list);

    rasterd_control_list_unref(model->list);
    free(model->controls);
    model->list = rasterd_control_list_ref(list);
    model->controls = calloc(count, sizeof(*model->controls));
    model->n_controls = model->controls ? count : 0;
    model->listed = true;
    for (size_t i = 0; i < model->n_controls; i++) {
        struct control *control = &model->controls[i];

        control->listed = rasterd_control_list_get(list, i);
        control->code = rasterd_control_get_value(control->listed);
        control->is_service = !rasterd_control_is_for_viewer(control->listed);
        COPY_TEXT(control->name, rasterd_control_get_name(control->listed));
        COPY_TEXT(control->group, rasterd_control_get_group(control->listed));
    }
}

void model_set_profiles(struct model *model, const rasterd_profile_list *list) {
    rasterd_profile_list_unref(model->profiles);
    model->profiles = rasterd_profile_list_ref(list);
}

void model_note_code(struct model *model, const char *name, int code) {
    for (size_t i = 0; i < model->n_controls; i++)
        if (equal(model->controls[i].name, name))
            model->controls[i].code = code;
    model->changes++;
}

int model_stride(const struct control *control) {
    int64_t range = (int64_t)rasterd_control_get_max(control->listed) -
                    rasterd_control_get_min(control->listed);

    return (int)MAX(range / REPEATS_PER_RANGE, 1);
}

enum rasterd_state model_state(const struct model *model) {
    return rasterd_status_get_state(model->status);
}

size_t model_count_profiles(const struct model *model) {
    size_t count = 0;

    for (size_t i = 0; i < rasterd_profile_list_get_count(model->profiles); i++)
        count += rasterd_profile_is_selectable(rasterd_profile_list_get(model->profiles, i));
    return count;
}

/* Beyond the last input, if there is no choice. */
static size_t input_after(const rasterd_status *status, size_t steps) {
    size_t count = rasterd_status_get_num_inputs(status);

    for (size_t i = 0; i < count && count > 1; i++)
        if (equal(rasterd_status_get_input_name(status, i), rasterd_status_get_input(status)))
            return (i + steps) % count;
    return count;
}

const char *model_input_label(const struct model *model) {
    return rasterd_status_get_input_label(model->status, input_after(model->status, 0));
}

const char *model_next_input(const struct model *model) {
    return rasterd_status_get_input_name(model->status, input_after(model->status, 1));
}

const char *model_title(const struct model *model, char text[TITLE_SIZE]) {
    const char *title = rasterd_status_get_title(model->status);
    size_t size = strnlen(title, TITLE_SIZE - 1);

    /* cairo draws nothing more once it has been given half a UTF-8 character. */
    while ((title[size] & 0xc0) == 0x80)
        size--;
    for (size_t i = 0; i < size; i++)
        text[i] = iscntrl((unsigned char)title[i]) ? ' ' : title[i];
    text[size] = '\0';
    return text;
}

const char *model_source_name(const struct model *model) {
    const char *mode = rasterd_status_get_mode(model->status);

    return mode[0] ? mode : rasterd_status_get_format(model->status);
}

bool model_describe_rates(const struct model *model, char text[NAME_SIZE]) {
    const rasterd_status *status = model->status;
    bool announced = rasterd_status_get_mode(status)[0];

    text[0] = '\0';
    if (announced)
        snprintf(text, NAME_SIZE, "%.2f kHz · %.2f Hz",
                 rasterd_status_get_announced_h_hz(status) / 1000,
                 rasterd_status_get_announced_v_hz(status));
    else if (rasterd_status_get_h_hz(status) > 0 && rasterd_status_get_v_hz(status) > 0)
        snprintf(text, NAME_SIZE, "%.1f kHz · %.0f Hz", rasterd_status_get_h_hz(status) / 1000,
                 rasterd_status_get_v_hz(status));
    return announced;
}
