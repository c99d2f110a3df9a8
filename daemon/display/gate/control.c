/* Stages and writes one control, wherever it lives: in a driver's chip, a described one, or a pin.
 */
#include "board/points.h"
#include "display/gate/internal.h"

struct device *gate_device_of(struct gate *gate, int id) {
    if (board_described(gate->board, id))
        return parts_device(&gate->parts, id);
    return gate->devices[board_control_chip(gate->board, id)->role];
}

int gate_wire_code(const struct gate *gate, int id, int code) {
    const struct plan *plan = &gate->plan;

    if (plan->on_trial && plan->trial.code[id] != VALUE_UNSET)
        code = plan->trial.code[id];
    return board_described(gate->board, id)
               ? board_output_code(gate->board, plan->variants, id, code)
               : code;
}

void gate_stage(struct gate *gate, int id, int code) {
    code = gate_wire_code(gate, id, code);
    if (board_described(gate->board, id))
        parts_stage(&gate->parts, id, code);
    else
        device_stage_control(gate_device_of(gate, id), board_control(gate->board, id), code);
}

void gate_stage_within(struct gate *gate, const struct limits *limits, int id, int code) {
    gate_stage(gate, id, CLAMP(code, limits->min.code[id], limits->max.code[id]));
}

int gate_write_control(struct gate *gate, int id) {
    const struct control *control = board_control(gate->board, id);

    if (board_control_is_output(gate->board, id))
        return parts_write_control(&gate->parts, id);
    if (gate_chips_off(gate))
        return 0;
    if (board_described(gate->board, id))
        return if_chips_due(gate, parts_write_control(&gate->parts, id));
    return if_chips_due(gate,
                        device_flush_field(gate_device_of(gate, id), control->reg, control->mask));
}

int gate_write_switch(struct gate *gate, struct board_switch item, bool on) {
    if (!item.fitted)
        return 0;
    gate_stage(gate, item.control, on ? item.on : item.off);
    return gate_write_control(gate, item.control);
}
