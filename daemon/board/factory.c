#include "board/factory.h"

#include <math.h>

static void take_value(const struct board *board, uint8_t reg, uint8_t byte,
                       struct values *values) {
    FOREACH_CONTROL(id, board) {
        const struct control *control = board_control(board, id);

        if (board_control_chip(board, id) == board->chips[ROLE_DEFLECTION].type &&
            control->reg == reg)
            values->code[id] = (int16_t)CLAMP(control_code_in(control, byte), (int)control->least,
                                              control_max(control));
    }
}

void factory_decode(const struct board *board, const uint8_t *bytes, struct factory *ret) {
    const struct deflection_driver *driver = board_deflection(board);
    const struct factory_memory *memory = driver->memory;

    assert(driver->n_modes <= NAMED_MODES_MAX);
    *ret = (struct factory){.n_modes = driver->n_modes};
    values_clear(&ret->common);
    for (size_t i = 0; i < ret->n_modes; i++) {
        const uint8_t *block = bytes + (size_t)board->mode_blocks[i] * memory->block_size;
        struct factory_mode *mode = &ret->modes[i];

        *mode = (struct factory_mode){driver->modes[i].name, driver->modes[i].mode};
        values_clear(&mode->values);
        for (const struct memory_value *value = memory->values;
             value < memory->values + memory->n_values; value++)
            if (value->for_mode)
                take_value(board, value->reg, block[value->offset], &mode->values);
            else
                take_value(board, value->reg, bytes[value->offset], &ret->common);
    }
}

static double distance(const struct mode *mode, double h_hz, double v_hz) {
    return fabs(log(mode->h_hz / mode->v_hz / (h_hz / v_hz)));
}

void factory_values(const struct factory *factory, double h_hz, double v_hz, struct values *ret) {
    const struct factory_mode *best = factory->modes;

    values_clear(ret);
    if (factory->n_modes == 0)
        return;
    for (size_t i = 1; h_hz > 0 && v_hz > 0 && i < factory->n_modes; i++)
        if (distance(&factory->modes[i].mode, h_hz, v_hz) < distance(&best->mode, h_hz, v_hz))
            best = &factory->modes[i];
    *ret = factory->common;
    values_overlay(ret, &best->values);
}
