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

bool values_empty(const struct values *values) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (values->code[id] != VALUE_UNSET)
            return false;
    return true;
}

void values_overlay(struct values *values, const struct values *top) {
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (top->code[id] != VALUE_UNSET)
            values->code[id] = top->code[id];
}
