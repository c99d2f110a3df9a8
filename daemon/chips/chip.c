#include "chips/chip.h"

#include <errno.h>
#include <strings.h>

#include "util/macro.h"

const char *chip_role_name(enum chip_role role) {
    static const char *const names[] = {
        [ROLE_SYNC] = "sync", [ROLE_DEFLECTION] = "deflection", [ROLE_DECODER] = "decoder"};

    return names[role];
}

const struct control *chip_find_control(const struct chip_type *type, const char *name) {
    for (size_t i = 0; i < type->n_controls; i++)
        if (strcasecmp(type->controls[i].name, name) == 0)
            return &type->controls[i];
    return NULL;
}

int control_max(const struct control *control) {
    return control->top ? control->top : control->mask >> __builtin_ctz(control->mask);
}

int control_code_in(const struct control *control, uint8_t byte) {
    int bits = (byte - control->fixed_bits) / (1 << __builtin_ctz(control->mask));

    return control->reversed ? control_max(control) - bits : bits;
}

int control_find_choice(const struct control *control, const char *name) {
    for (int code = 0; control->choices && code <= control_max(control); code++)
        if (strcasecmp(control->choices[code], name) == 0)
            return code;
    return -ENOENT;
}

void values_clear(struct values *values) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        values->code[id] = VALUE_UNSET;
}

/* These two have no branch, so that the compiler takes many codes at a time. */

bool values_empty(const struct values *values) {
    int16_t differing = 0;

    for (int id = 0; id < CONTROLS_MAX; id++)
        differing |= values->code[id] ^ VALUE_UNSET;
    return differing == 0;
}

void values_overlay(struct values *restrict values, const struct values *restrict top) {
    for (int id = 0; id < CONTROLS_MAX; id++) {
        int16_t below = values->code[id], above = top->code[id];

        values->code[id] = above == VALUE_UNSET ? below : above;
    }
}
