/* The steps towards safety. They come before any other write, and no failure holds one up. */
#include "board/points.h"
#include "display/gate/internal.h"

static int secure_mute(struct gate *gate, const struct plan *plan) {
    return plan->unmuted
               ? 0
               : gate_write_switch(gate, board_mute_if(gate->board, plan->variants), true);
}

static int secure_coil(struct gate *gate, const struct plan *plan) {
    struct board_switch coil = gate->board->degauss;
    int r;

    if (!coil.fitted || plan->coil)
        return 0;
    r = gate_write_switch(gate, coil, false);

    const struct device *device = gate_device_of(gate, coil.control);

    if (!device->writes.count || (device->address && gate_chips_off(gate)))
        gate->coil_on = false;
    return r;
}

/* They may share a register with the drive or the mute, so they are staged before those. */
static void stage_safe_b_plus(struct gate *gate, const struct plan *plan) {
    const struct board *board = gate->board;
    bool unloaded = !plan->drive && gate->quirks & QUIRK_B_PLUS_RUNS_ON;

    if (gate_has_b_plus(gate))
        gate_stage(gate, board->b_plus,
                   unloaded ? board->limits.min.code[board->b_plus] : board->b_plus_safe);
    if (board_has_control(board, board->h_duty))
        gate_stage_within(gate, gate_plan_limits(gate), board->h_duty, 0);
}

static void note_b_plus_down(struct gate *gate) {
    if (gate->rail_usec == USEC_NEVER)
        gate->rail_usec = gate_now(gate) + gate->board->b_plus_fall_usec;
}

static int write_safe_b_plus(struct gate *gate, bool drive_failed) {
    struct device *device = &gate->deflection.device;
    struct failures before = device->writes;
    int r = gate_has_b_plus(gate) ? gate_write_control(gate, gate->board->b_plus) : 0;

    /* A chip that was silent may have had its supply all along, and kept the rail up until now. */
    if (gate->b_plus_unanswered && !device->writes.count && gate->supply != SUPPLY_OFF)
        gate->rail_usec = USEC_NEVER;
    gate->b_plus_unanswered = device->writes.count;
    /* A success here must not hide that the drive cannot be stopped. */
    if (drive_failed)
        device->writes = before;
    if (r >= 0)
        note_b_plus_down(gate);
    return r;
}

static int secure_drive(struct gate *gate, const struct plan *plan) {
    const struct pll_mode *detour = gate_detour(gate);

    if (gate_sequenced(gate))
        return gate_lower_tube(gate, plan);
    if (!plan->drive || (detour && !gate_bears_free_run(gate, detour)))
        return deflection_drive(&gate->deflection, false);
    return deflection_end_pulses(&gate->deflection);
}

static int secure_tube(struct gate *gate, const struct plan *plan) {
    int mute_id = gate->board->mute_control, drive, mute = 0, b_plus = 0;

    if (!gate->devices[ROLE_DEFLECTION] || gate_chips_off(gate)) {
        note_b_plus_down(gate);
        return secure_mute(gate, plan);
    }
    if (!plan->b_plus)
        stage_safe_b_plus(gate, plan);

    /* A chip that has just failed may take long to fail again, and must not hold up another. */
    bool mute_first = device_failing(&gate->deflection.device) && mute_id >= 0 &&
                      !device_failing(gate_device_of(gate, mute_id));

    if (mute_first)
        mute = secure_mute(gate, plan);
    drive = secure_drive(gate, plan);
    if (!mute_first)
        mute = secure_mute(gate, plan);
    if (!plan->b_plus)
        b_plus = write_safe_b_plus(gate, drive < 0);
    return first_failure(if_chips_due(gate, drive), first_failure(mute, b_plus));
}

int gate_secure(struct gate *gate, const struct plan *plan) {
    struct board_switch coil = gate->board->degauss;
    /* A line waits for no bus; a chip must not hold up the drive. */
    bool coil_first = coil.fitted && board_control_is_output(gate->board, coil.control);
    int r = coil_first ? secure_coil(gate, plan) : 0;

    gate->unmuted &= plan->unmuted;
    r = first_failure(secure_tube(gate, plan), r);
    if (!coil_first)
        r = first_failure(r, secure_coil(gate, plan));
    /* Cut the supply even if the drive could not be stopped. A sequence that works may end first.
     */
    if (!plan->power && (gate_tube_arrived(gate) || device_failing(&gate->deflection.device)))
        r = first_failure(r, gate_write_power(gate, false));
    if (gate->supply == SUPPLY_OFF)
        note_b_plus_down(gate);
    return r;
}
