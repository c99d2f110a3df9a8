#include "display/gate.h"

static struct device *device_of(const struct gate *gate, int id) {
    return gate->devices[board_control_chip(gate->board, id)->role];
}

static void stage(struct gate *gate, int id, int code) {
    device_stage_control(device_of(gate, id), board_control(gate->board, id), code);
}

static void stage_within(struct gate *gate, const struct limits *limits, int id, int code) {
    stage(gate, id, CLAMP(code, limits->min.code[id], limits->max.code[id]));
}

void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus) {
    const struct board_chip *sync = &board->chips[ROLE_SYNC];
    const struct board_chip *deflection = &board->chips[ROLE_DEFLECTION];
    const struct board_chip *decoder = &board->chips[ROLE_DECODER];

    *gate = (struct gate){.board = board, .bus = bus};
    gate->limits = gate->strictest = board_limits_for(board, &(struct format){0});
    if (sync->type) {
        sync_init(&gate->sync, sync->type, bus, sync->address, board->inputs[0], board->idle_input);
        gate->devices[ROLE_SYNC] = &gate->sync.device;
    }
    if (deflection->type) {
        deflection_init(&gate->deflection, deflection->type, bus, deflection->address);
        gate->devices[ROLE_DEFLECTION] = &gate->deflection.device;
    }
    if (decoder->type) {
        device_init(&gate->decoder, decoder->type, bus, decoder->address);
        gate->devices[ROLE_DECODER] = &gate->decoder;
    }
    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id))
            stage_within(gate, &gate->strictest, id, board_default_code(board, id));
}

void gate_forget(struct gate *gate) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            device_forget(gate->devices[role]);
}

bool gate_essential(const struct gate *gate, enum chip_role role) {
    int mute = gate->board->mute_control;

    if (role != ROLE_DECODER || !gate->devices[role])
        return gate->devices[role] != NULL;
    return !gate->devices[ROLE_SYNC] || (mute >= 0 && device_of(gate, mute) == &gate->decoder);
}

bool gate_bears_free_run(const struct gate *gate, const struct pll_mode *mode) {
    return board_bears(
        gate->board, &(struct format){.h_hz = mode->hz, .v_hz = gate->sync.driver->free_run_v_hz});
}

static const struct pll_mode *detour(const struct gate *gate) {
    return gate->devices[ROLE_SYNC] ? gate->sync.driver->detour(&gate->sync) : NULL;
}

static const struct limits *limits_of(const struct gate *gate, const struct plan *plan) {
    return plan->tuned ? &gate->limits : &gate->strictest;
}

static int write_control(struct gate *gate, int id) {
    const struct control *control = board_control(gate->board, id);

    return device_flush_field(device_of(gate, id), control->reg, control->mask);
}

static int write_mute(struct gate *gate, bool muted) {
    const struct board *board = gate->board;

    if (board->mute_control < 0)
        return 0;
    stage(gate, board->mute_control, muted ? board->muted_code : board->unmuted_code);
    return write_control(gate, board->mute_control);
}

static int first_failure(int a, int b) {
    return a < 0 ? a : b;
}

static int secure_mute(struct gate *gate, const struct plan *plan) {
    return plan->unmuted ? 0 : write_mute(gate, true);
}

int gate_secure(struct gate *gate, const struct plan *plan) {
    const struct board *board = gate->board;
    struct deflection *deflection = &gate->deflection;
    int drive, mute = 0;

    assert(!plan->b_plus || (plan->drive && plan->tuned && !plan->forced));
    gate->unmuted &= plan->unmuted;
    if (!board_has(board, ROLE_DEFLECTION))
        return secure_mute(gate, plan);

    /* They may share a register with the drive or the mute. */
    if (!plan->b_plus) {
        stage(gate, board->b_plus, board->b_plus_safe);
        stage_within(gate, limits_of(gate, plan), board->h_duty, 0);
    }
    /* A chip that has just failed may take long to fail again, and must not hold up another. */
    bool mute_first = device_failing(&deflection->device) && board->mute_control >= 0 &&
                      !device_failing(device_of(gate, board->mute_control));

    if (mute_first)
        mute = secure_mute(gate, plan);
    if (!plan->drive || (detour(gate) && !gate_bears_free_run(gate, detour(gate))))
        drive = deflection_drive(deflection, false);
    else
        drive = deflection_end_pulses(deflection);
    if (!mute_first)
        mute = secure_mute(gate, plan);
    /* To a chip that answers again, the first write is always the drive's. */
    if (drive < 0 || plan->b_plus)
        return first_failure(drive, mute);
    return first_failure(mute, write_control(gate, board->b_plus));
}

/* What the plan may not change: while B+ is up, a circuit; and until then, B+ and the duty. */
static bool withheld(const struct gate *gate, const struct plan *plan, int id) {
    const struct board *board = gate->board;

    if (!plan->b_plus)
        return id == board->b_plus || id == board->h_duty;
    return board_has(board, ROLE_DEFLECTION) &&
           board_control(board, id)->flags & CONTROL_NEEDS_MUTE;
}

static void stage_plan(struct gate *gate, const struct plan *plan) {
    FOREACH_CONTROL(id, gate->board)
        if (plan->values.code[id] != VALUE_UNSET && board_has_control(gate->board, id) &&
            !withheld(gate, plan, id))
            stage_within(gate, limits_of(gate, plan), id, plan->values.code[id]);
    if (gate->devices[ROLE_DEFLECTION]) {
        deflection_stage_composite(&gate->deflection, plan->composite);
        deflection_stage_forced(&gate->deflection, plan->forced);
    }
}

int gate_write(struct gate *gate, const struct plan *plan) {
    bool deflects = gate->devices[ROLE_DEFLECTION];
    int waits = 0, r = gate_secure(gate, plan);

    if (r >= 0)
        stage_plan(gate, plan);
    if (r >= 0 && gate->devices[ROLE_SYNC])
        r = waits = gate->sync.driver->flush(&gate->sync);
    if (r >= 0 && deflects)
        r = deflection_flush(&gate->deflection);
    if (r >= 0 && gate_essential(gate, ROLE_DECODER))
        r = gate_write_decoder(gate);
    if (r < 0 || detour(gate))
        return first_failure(r, waits);

    if (deflects)
        r = deflection_drive(&gate->deflection, plan->drive);
    if (r >= 0 && plan->unmuted)
        r = write_mute(gate, false);
    gate->unmuted |= r >= 0 && plan->unmuted;
    return first_failure(r, waits);
}

int gate_write_decoder(struct gate *gate) {
    return device_flush(&gate->decoder, ALL_REGISTERS);
}

int gate_rewrite(struct gate *gate) {
    return deflection_rewrite(&gate->deflection);
}

int gate_refresh_detection(struct gate *gate) {
    return deflection_refresh(&gate->deflection);
}

int gate_reset_x_ray(struct gate *gate) {
    return deflection_reset_x_ray(&gate->deflection);
}
