#include "display/gate.h"

#include <string.h>

#include "board/points.h"
#include "i2c/transfer.h"

static struct device *device_of(struct gate *gate, int id) {
    if (board_described(gate->board, id))
        return parts_device(&gate->parts, id);
    return gate->devices[board_control_chip(gate->board, id)->role];
}

static void stage(struct gate *gate, int id, int code) {
    if (gate->trial && gate->trial->code[id] != VALUE_UNSET)
        code = gate->trial->code[id];
    if (board_described(gate->board, id))
        parts_stage(&gate->parts, id, board_output_code(gate->board, gate->variants, id, code));
    else
        device_stage_control(device_of(gate, id), board_control(gate->board, id), code);
}

static void stage_within(struct gate *gate, const struct limits *limits, int id, int code) {
    stage(gate, id, CLAMP(code, limits->min.code[id], limits->max.code[id]));
}

static void correct(struct gate *gate, const uint8_t *variants) {
    memcpy(gate->variants, variants, sizeof(gate->variants));
    gate->quirks = board_quirks(gate->board, variants);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            gate->devices[role]->correction = board_correction(gate->board, variants, role);
    gate_forget(gate);
}

void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus,
               struct pins *pins) {
    const struct board_chip *sync = &board->chips[ROLE_SYNC];
    const struct board_chip *deflection = &board->chips[ROLE_DEFLECTION];
    const struct board_chip *decoder = &board->chips[ROLE_DECODER];

    *gate = (struct gate){
        .board = board,
        .bus = bus,
        .supply = board->power.fitted ? SUPPLY_UNKNOWN : SUPPLY_ON,
        .feeds_chips = board->feeds_chips == FEED_YES,
    };
    parts_init(&gate->parts, board, bus, pins);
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
    correct(gate, board->variants);
    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id))
            stage_within(gate, &gate->strictest, id, board_default_code(board, id));
        else if (board->owners[id])
            stage(gate, id, board_safe_code(board, id));
}

void gate_forget(struct gate *gate) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            device_forget(gate->devices[role]);
    parts_forget(&gate->parts);
}

void gate_settle(struct gate *gate) {
    assert(gate->supply == SUPPLY_RISING);
    gate->supply = SUPPLY_ON;
    if (gate->board->feeds_chips == FEED_NO)
        return;
    gate_forget(gate);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            device_forgive(gate->devices[role]);
    for (size_t i = 0; i < gate->parts.n_devices; i++)
        if (gate->parts.devices[i].address)
            device_forgive(&gate->parts.devices[i]);
}

void gate_forget_safety(struct gate *gate) {
    if (!gate->devices[ROLE_DEFLECTION])
        return;
    deflection_forget_drive(&gate->deflection);
    gate->deflection.device.known &= ~(1U << board_control(gate->board, gate->board->b_plus)->reg);
}

bool gate_essential(const struct gate *gate, enum chip_role role) {
    int mute = gate->board->mute_control;

    if (role != ROLE_DECODER || !gate->devices[role])
        return gate->devices[role] != NULL;
    return !gate->devices[ROLE_SYNC] ||
           (mute >= 0 && board_control_chip(gate->board, mute)->role == ROLE_DECODER);
}

const struct device *gate_find(const struct gate *gate, bool (*is)(const struct device *)) {
    const struct device *parts = gate->parts.devices;
    bool due = gate_chips_due(gate);

    /* The parts come first: a line that is lost may have taken the chips' supply with it. */
    for (size_t i = gate->parts.n_devices; i-- > 0;)
        if ((due || !parts[i].address) && is(&parts[i]))
            return &parts[i];
    for (enum chip_role role = 0; due && role < ROLES; role++)
        if (gate_essential(gate, role) && is(gate->devices[role]))
            return gate->devices[role];
    return NULL;
}

bool gate_pending(const struct gate *gate) {
    for (enum chip_role role = 0; gate_supplied(gate) && role < ROLES; role++)
        if (gate_essential(gate, role) && device_pending(gate->devices[role]))
            return true;
    return parts_pending(&gate->parts, gate_chips_due(gate));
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

static int first_failure(int a, int b) {
    return a < 0 ? a : b;
}

/* Whether the chips are known to be without their supply. */
static bool dark(const struct gate *gate) {
    return gate->feeds_chips && gate->supply == SUPPLY_OFF;
}

/* For the result of a write to a chip. */
static int excuse(const struct gate *gate, int result) {
    return gate_chips_due(gate) ? result : MAX(result, 0);
}

static int write_control(struct gate *gate, int id) {
    const struct control *control = board_control(gate->board, id);

    if (board_control_is_output(gate->board, id))
        return parts_write_control(&gate->parts, id);
    if (dark(gate))
        return 0;
    if (board_described(gate->board, id))
        return excuse(gate, parts_write_control(&gate->parts, id));
    return excuse(gate, device_flush_field(device_of(gate, id), control->reg, control->mask));
}

static int write_switch(struct gate *gate, struct board_switch item, bool on) {
    if (!item.fitted)
        return 0;
    stage(gate, item.control, on ? item.on : item.off);
    return write_control(gate, item.control);
}

/* A line that was lost has been left to its resistor, and a chip that was may have been reset. */
static void forget_supply(struct gate *gate) {
    const struct board_switch *power = &gate->board->power;

    if (power->fitted && (board_control_is_output(gate->board, power->control)
                              ? device_failing
                              : device_dead)(device_of(gate, power->control)))
        gate->supply = SUPPLY_UNKNOWN;
}

static int write_power(struct gate *gate, bool on) {
    int r = write_switch(gate, gate->board->power, on);

    if (r < 0 || !gate->board->power.fitted)
        return r;
    if (!on) {
        gate->supply = SUPPLY_OFF;
    } else if (gate->supply != SUPPLY_RISING && gate->supply != SUPPLY_ON) {
        gate->supply = SUPPLY_RISING;
        gate->settled_usec = gate_now(gate) + gate->board->settle_usec;
    }
    return r;
}

static int secure_mute(struct gate *gate, const struct plan *plan) {
    return plan->unmuted ? 0 : write_switch(gate, board_mute_if(gate->board, gate->variants), true);
}

static int secure_tube(struct gate *gate, const struct plan *plan) {
    const struct board *board = gate->board;
    struct deflection *deflection = &gate->deflection;
    int drive, mute = 0;

    if (!board_has(board, ROLE_DEFLECTION) || dark(gate))
        return secure_mute(gate, plan);

    /* They may share a register with the drive or the mute. */
    if (!plan->b_plus) {
        bool unloaded = !plan->drive && gate->quirks & QUIRK_B_PLUS_RUNS_ON;

        stage(gate, board->b_plus,
              unloaded ? board->limits.min.code[board->b_plus] : board->b_plus_safe);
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
        return first_failure(excuse(gate, drive), mute);
    return first_failure(mute, write_control(gate, board->b_plus));
}

/* No plan gets more than the supply bears. */
static struct plan within_supply(struct gate *gate, const struct plan *wanted) {
    struct plan plan = *wanted;

    assert(!plan.b_plus || (plan.drive && plan.tuned && !plan.forced));
    forget_supply(gate);
    if (!gate_powered(gate) || (gate->board->power.fitted && !plan.power))
        plan.drive = plan.b_plus = plan.unmuted = plan.coil = false;
    return plan;
}

static int secure(struct gate *gate, const struct plan *plan) {
    assert(!plan->trial || !plan->b_plus);
    gate->trial = plan->trial;
    if (plan->variants && memcmp(plan->variants, gate->variants, sizeof(gate->variants)) != 0)
        correct(gate, plan->variants);

    struct board_switch coil = gate->board->degauss;
    /* A line waits for no bus; a chip must not hold up the drive. */
    bool coil_first = coil.fitted && board_control_is_output(gate->board, coil.control);
    int r = coil_first && !plan->coil ? write_switch(gate, coil, false) : 0;

    gate->unmuted &= plan->unmuted;
    r = first_failure(secure_tube(gate, plan), r);
    if (!coil_first && !plan->coil)
        r = first_failure(r, write_switch(gate, coil, false));
    /* A drive that is out of reach is all the more reason. */
    return plan->power ? r : first_failure(r, write_power(gate, false));
}

int gate_secure(struct gate *gate, const struct plan *wanted) {
    struct plan plan = within_supply(gate, wanted);

    return secure(gate, &plan);
}

int gate_shut_down(struct gate *gate) {
    int r = gate_secure(gate, &(struct plan){0});

    if (r >= 0 && gate_chips_due(gate))
        r = i2c_check_sda(gate->bus);

    bool calm = r >= 0 || gate->supply == SUPPLY_OFF;

    FOREACH_CONTROL(id, gate->board)
        if (board_control_is_output(gate->board, id) &&
            (calm || !board_control_guarded(gate->board, id)))
            r = first_failure(r, write_control(gate, id));
    return r;
}

/* What the plan may not change: in view or under B+, a circuit; and until then, B+ and the duty. */
static bool withheld(const struct gate *gate, const struct plan *plan, int id) {
    const struct board *board = gate->board;

    if (id == board->b_plus || id == board->h_duty)
        return !plan->b_plus;
    return (gate->unmuted || (plan->b_plus && board_has(board, ROLE_DEFLECTION))) &&
           board_control_guarded(board, id);
}

static void stage_plan(struct gate *gate, const struct plan *plan) {
    const struct board *board = gate->board;
    double h_hz = plan->forced        ? plan->forced * board->f0_hz
                  : plan->band_hz > 0 ? plan->band_hz
                                      : gate->h_hz;

    FOREACH_CONTROL(id, board) {
        if (withheld(gate, plan, id))
            continue;
        if (board->owners[id] == OWNER_BAND)
            stage(gate, id, board_band_code(board, h_hz, id));
        else if (plan->values.code[id] != VALUE_UNSET && board_has_control(board, id))
            stage_within(gate, limits_of(gate, plan), id, plan->values.code[id]);
    }
    if (gate->devices[ROLE_DEFLECTION]) {
        deflection_stage_composite(&gate->deflection, plan->composite);
        deflection_stage_forced(&gate->deflection, plan->forced);
    }
}

static int write_chips(struct gate *gate, const struct plan *plan) {
    bool deflects = gate->devices[ROLE_DEFLECTION];
    int waits = 0, r = parts_flush(&gate->parts, gate_chips_due(gate));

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
        r = write_switch(gate, board_mute_if(gate->board, gate->variants), false);
    gate->unmuted |= r >= 0 && plan->unmuted;
    if (r >= 0 && plan->coil)
        r = write_switch(gate, gate->board->degauss, true);
    return first_failure(r, waits);
}

int gate_write(struct gate *gate, const struct plan *wanted) {
    struct plan plan = within_supply(gate, wanted);
    int r = secure(gate, &plan);

    if (r >= 0) {
        stage_plan(gate, &plan);
        r = parts_flush(&gate->parts, false);
    }
    /* Chips that have fallen silent may have lost their supply with its line. */
    if (plan.power && (r >= 0 || (gate_powered(gate) && gate->board->feeds_chips != FEED_NO)))
        r = first_failure(r, write_power(gate, true));
    if (r >= 0 && gate_supplied(gate))
        r = excuse(gate, write_chips(gate, &plan));
    forget_supply(gate);
    return r;
}

int gate_write_decoder(struct gate *gate) {
    return dark(gate) ? 0 : excuse(gate, device_flush(&gate->decoder, ALL_REGISTERS));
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
