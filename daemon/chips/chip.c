#include "chips/chip.h"

#include <errno.h>
#include <strings.h>

#include "util/macro.h"

static const struct chip_type *const chip_types[] = {&s1d2512_type, &ta1318_type, &ta1270_type};

const char *chip_role_name(enum chip_role role) {
    static const char *const names[] = {
        [ROLE_SYNC] = "sync", [ROLE_DEFLECTION] = "deflection", [ROLE_DECODER] = "decoder"};

    return names[role];
}

const struct chip_type *chip_type_at(size_t index) {
    return index < COUNT_OF(chip_types) ? chip_types[index] : NULL;
}

int control_first(const struct chip_type *type) {
    size_t id = 0;

    for (size_t i = 0; i < COUNT_OF(chip_types) && chip_types[i] != type; i++)
        id += chip_types[i]->n_controls;
    return (int)id;
}

int control_count(void) {
    return control_first(NULL);
}

const struct chip_type *control_chip(int id) {
    size_t i = 0;

    while (i + 1 < COUNT_OF(chip_types) && id >= (int)chip_types[i]->n_controls)
        id -= (int)chip_types[i++]->n_controls;
    return chip_types[i];
}

const struct control *control_at(int id) {
    const struct chip_type *type = control_chip(id);

    return &type->controls[id - control_first(type)];
}

int control_find(const char *name) {
    int id = 0;

    for (size_t i = 0; i < COUNT_OF(chip_types); i++)
        for (size_t j = 0; j < chip_types[i]->n_controls; j++, id++)
            if (strcasecmp(chip_types[i]->controls[j].name, name) == 0)
                return id;
    return -ENOENT;
}

int control_max(const struct control *control) {
    return control->mask >> __builtin_ctz(control->mask);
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
