#include "simulation/fitting.h"

#include "board/points.h"

struct sim_wire fitting_wire(const struct board *board, int id) {
    const struct control *control = board_control(board, id);
    enum chip_role role = board_control_chip(board, id)->role;

    if (role != ROLES)
        return (struct sim_wire){board->chips[role].address, control->reg, control->mask};

    const struct board_part *part = &board->description->parts[board_described(board, id)->part];

    return (struct sim_wire){part->address, part->address ? control->reg : (uint8_t)part->output,
                             control->mask};
}

static struct sim_switch fit_switch(const struct board *board, struct board_switch item) {
    if (!item.fitted)
        return (struct sim_switch){0};
    return (struct sim_switch){true, fitting_wire(board, item.control), (unsigned)item.on};
}

void fitting_apply(const struct board *board, struct sim *sim) {
    struct sim_chassis chassis = {
        .mute = fit_switch(board, board_mute(board)),
        .power = fit_switch(board, board->power),
        .coil = fit_switch(board, board->degauss),
        .settle_usec = board->settle_usec,
        .feeds_chips = board->feeds_chips == FEED_YES,
        .pulse_usec = board->pulse_usec,
        .rest_usec = board->rest_usec,
        .b_plus_safe = (unsigned)board->b_plus_safe,
        .b_plus_fall_usec = board->b_plus_fall_usec,
        .lock_line_corrected = board_lock_line_inverted(board, board->variants),
    };

    for (size_t i = 0; i < MIN(board_n_parts(board), SIM_PLAIN_CHIPS_MAX); i++)
        chassis.plain_chips[i] = board->description->parts[i].address;
    FOREACH_CONTROL(id, board) {
        if (board_control_guarded(board, id) && (board_described(board, id) || board->owners[id]) &&
            chassis.n_guarded < SIM_GUARDED_MAX)
            chassis.guarded[chassis.n_guarded++] = fitting_wire(board, id);
        /* The resistors are as the manual asks for them. */
        if (board_control_is_output(board, id))
            chassis.pulled_codes[fitting_wire(board, id).index] =
                (unsigned)board_safe_code(board, id);
    }
    sim_fit_chassis(sim, &chassis);
}
