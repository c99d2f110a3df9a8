#include "display/gate/gate.h"

#include <string.h>

#include "board/points.h"
#include "display/gate/internal.h"
#include "i2c/transfer.h"

#define RETRY_USEC (5 * USEC_PER_MSEC)

static void use_variants(struct gate *gate) {
    const uint8_t *variants = gate->plan.variants;

    gate->quirks = board_quirks(gate->board, variants);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            gate->devices[role]->correction = board_correction(gate->board, variants, role);
    gate_forget(gate);
}

static void init_chips(struct gate *gate) {
    const struct board *board = gate->board;
    const struct board_chip *sync = &board->chips[ROLE_SYNC];
    const struct board_chip *deflection = &board->chips[ROLE_DEFLECTION];
    const struct board_chip *decoder = &board->chips[ROLE_DECODER];

    if (sync->type) {
        sync_init(&gate->sync, sync->type, gate->bus, sync->address, board->inputs[0],
                  board->idle_input);
        gate->devices[ROLE_SYNC] = &gate->sync.device;
    }
    if (deflection->type) {
        deflection_init(&gate->deflection, deflection->type, gate->bus, deflection->address);
        gate->devices[ROLE_DEFLECTION] = &gate->deflection.device;
    }
    if (board_deflection(board)->sequences)
        sequencer_init(&gate->sequencer, &gate->deflection.device,
                       board_deflection(board)->sequences, board_deflection(board)->memory,
                       &board->sequencer);
    if (decoder->type) {
        device_init(&gate->decoder, decoder->type, gate->bus, decoder->address);
        gate->devices[ROLE_DECODER] = &gate->decoder;
    }
}

void gate_init(struct gate *gate, const struct board *board, struct i2c_bus *bus,
               struct pins *pins) {
    *gate = (struct gate){
        .board = board,
        .bus = bus,
        .supply = board->power.fitted ? SUPPLY_UNKNOWN : SUPPLY_ON,
        .feeds_chips = board->feeds_chips == FEED_YES,
        .rail_usec = USEC_NEVER,
    };
    gate->limits = gate->strictest = board_limits_for(board, &(struct format){0});
    memcpy(gate->plan.variants, board->variants, sizeof(board->variants));
    values_clear(&gate->circuit);
    parts_init(&gate->parts, board, bus, pins);
    init_chips(gate);
    use_variants(gate);
    FOREACH_CONTROL(id, board) {
        if (!board_has_control(board, id) && !board->owners[id])
            continue;
        gate_stage(gate, id,
                   board->owners[id]
                       ? board_safe_code(board, id)
                       : CLAMP(board_default_code(board, id), gate->strictest.min.code[id],
                               gate->strictest.max.code[id]));
        /* A driver's switches may share the mute's register, whose first write cannot wait. */
        if (!board_described(board, id) && !board->owners[id])
            gate->circuit.code[id] = (int16_t)board_safe_code(board, id);
    }
}

void gate_set_rate(struct gate *gate, struct line_rate rate) {
    gate->rate = rate;
    gate->limits = board_limits_for(gate->board, &(struct format){.h_hz = rate.format_hz});
    if (rate.high_hz > 0)
        board_tighten(gate->board, rate.low_hz, rate.high_hz, &gate->limits);
    if (gate_sequenced(gate))
        sequencer_change_mode(&gate->sequencer);
    gate->due_usec = 0;
}

uint64_t gate_fall_usec(const struct gate *gate) {
    uint64_t now_usec = gate_now(gate);

    return MIN(gate->board->b_plus_fall_usec, MAX(gate->rail_usec, now_usec) - now_usec);
}

void gate_await_rail(struct gate *gate) {
    FOREACH_CONTROL(id, gate->board)
        if (board_control_is_output(gate->board, id) && board_control_guarded(gate->board, id) &&
            gate->rail_usec != USEC_NEVER)
            i2c_wait(gate->bus, gate->rail_usec);
}

/* Takes the plan, and returns as much of it as the supply bears. */
static struct plan take_plan(struct gate *gate, const struct plan *wanted) {
    bool new_variants = memcmp(wanted->variants, gate->plan.variants, POINTS_MAX) != 0;
    struct plan plan = *wanted;

    assert(!plan.b_plus || (plan.drive && plan.tuned && !plan.forced && !plan.on_trial));
    /* The lock may have been lost to a reset of the chip, which nothing reports. */
    if (plan.b_plus && !gate->plan.b_plus)
        gate->rewrite.deflection_usec = 0;
    gate->plan = plan;
    gate->route = gate->sync.route;
    if (new_variants)
        use_variants(gate);

    gate_check_supply(gate);
    if (!gate_powered(gate) || (gate->board->power.fitted && !plan.power))
        plan.drive = plan.b_plus = plan.unmuted = plan.coil = false;
    return plan;
}

/* The code that the plan gives a control, within its limits; or VALUE_UNSET to leave it. */
static int planned_code(const struct gate *gate, const struct plan *plan, int id) {
    const struct board *board = gate->board;
    const struct limits *limits = gate_plan_limits(gate);
    bool live = gate->unmuted || (plan->b_plus && gate->devices[ROLE_DEFLECTION]);

    if (id == board->b_plus || id == board->h_duty ? !plan->b_plus
                                                   : live && board_control_guarded(board, id))
        return VALUE_UNSET;
    if (board->owners[id] == OWNER_BAND)
        return board_band_code(board, plan->forced ? plan->forced * board->f0_hz : gate->rate.hz,
                               id);
    if (plan->values.code[id] == VALUE_UNSET || !board_has_control(board, id))
        return VALUE_UNSET;
    return CLAMP(plan->values.code[id], limits->min.code[id], limits->max.code[id]);
}

/* Whether the plan changes a control that needs the mute, and B+ has not yet fallen. */
static bool waits_for_rail(const struct gate *gate, const struct plan *plan) {
    if (plan->b_plus || gate_now(gate) >= gate->rail_usec)
        return false;
    FOREACH_CONTROL(id, gate->board) {
        int code = board_control_guarded(gate->board, id) ? planned_code(gate, plan, id) : -1;

        if (code >= 0 && gate_wire_code(gate, id, code) != gate->circuit.code[id])
            return true;
    }
    return false;
}

static void stage_plan(struct gate *gate, const struct plan *plan) {
    FOREACH_CONTROL(id, gate->board) {
        int code = planned_code(gate, plan, id);

        if (code == VALUE_UNSET)
            continue;
        gate_stage(gate, id, code);
        gate->circuit.code[id] = (int16_t)gate_wire_code(gate, id, code);
    }
    if (!gate->devices[ROLE_DEFLECTION])
        return;
    deflection_stage_composite(&gate->deflection, plan->composite);
    deflection_stage_forced(&gate->deflection, plan->forced);
    if (plan->b_plus)
        gate->rail_usec = USEC_NEVER;
}

/* Returns 1 while the sync processor needs more time. */
static int write_chips(struct gate *gate, const struct plan *plan) {
    bool deflects = gate->devices[ROLE_DEFLECTION] && !gate_sequenced(gate);
    int waits = 0, r = parts_flush(&gate->parts, gate_chips_due(gate));

    if (r >= 0 && gate->devices[ROLE_SYNC])
        r = waits = gate->sync.driver->flush(&gate->sync);
    if (r >= 0 && deflects)
        r = deflection_flush(&gate->deflection);
    if (r >= 0 && gate_essential(gate, ROLE_DECODER))
        r = gate_write_decoder(gate);
    if (r < 0 || gate_detour(gate))
        return first_failure(r, waits);

    if (deflects)
        r = deflection_drive(&gate->deflection, plan->drive);
    else if (gate_sequenced(gate))
        r = gate_raise_tube(gate, plan);
    if (!gate_tube_arrived(gate)) {
        gate->unmuted = false;
        return first_failure(r, waits);
    }
    if (r >= 0 && plan->unmuted)
        r = gate_write_switch(gate, board_mute_if(gate->board, plan->variants), false);
    gate->unmuted |= r >= 0 && plan->unmuted;
    if (r >= 0 && plan->coil) {
        gate->coil_on = true;
        r = gate_write_switch(gate, gate->board->degauss, true);
    }
    return first_failure(r, waits);
}

/* `r` is the result of the steps towards safety. */
static int write_rest(struct gate *gate, const struct plan *plan, int r) {
    if (r >= 0) {
        stage_plan(gate, plan);
        r = parts_flush(&gate->parts, false);
    }
    /* Chips that have fallen silent may have lost their supply with its line. */
    if (plan->power && (r >= 0 || (gate_powered(gate) && gate->board->feeds_chips != FEED_NO)))
        r = first_failure(r, gate_write_power(gate, true));
    if (r >= 0 && gate_supplied(gate))
        r = if_chips_due(gate, write_chips(gate, plan));
    gate_check_supply(gate);
    return r;
}

int gate_write(struct gate *gate, const struct plan *wanted) {
    struct plan plan = take_plan(gate, wanted);
    int r = gate_secure(gate, &plan);

    gate->due_usec = USEC_NEVER;
    if (!plan.only_safety && r >= 0 && waits_for_rail(gate, &plan))
        gate->due_usec = gate->rail_usec;
    else if (!plan.only_safety && (r = write_rest(gate, &plan, r)) > 0)
        gate->due_usec = gate->sync.wait_usec;

    /* A coil's chip may be silent for lack of a supply, but that is not known. */
    if (r < 0 || (gate->coil_on && !plan.coil))
        gate->due_usec = gate_now(gate) + RETRY_USEC;
    return r < 0 ? r : gate->due_usec != USEC_NEVER;
}

static bool plans_equal(const struct plan *a, const struct plan *b) {
    return a->only_safety == b->only_safety && a->last == b->last && a->drive == b->drive &&
           a->unmuted == b->unmuted && a->power == b->power && a->coil == b->coil &&
           a->b_plus == b->b_plus && a->tuned == b->tuned && a->composite == b->composite &&
           a->forced == b->forced && a->force_again == b->force_again &&
           a->on_trial == b->on_trial && memcmp(&a->values, &b->values, sizeof(a->values)) == 0 &&
           memcmp(&a->trial, &b->trial, sizeof(a->trial)) == 0 &&
           memcmp(a->variants, b->variants, POINTS_MAX) == 0;
}

static bool routes_equal(const struct sync_route *a, const struct sync_route *b) {
    return a->counted == b->counted && a->pll == b->pll && a->pass_through == b->pass_through &&
           a->setting.mode == b->setting.mode && a->setting.v_range == b->setting.v_range;
}

uint64_t gate_due(const struct gate *gate, const struct plan *plan) {
    if (!plans_equal(plan, &gate->plan) || !routes_equal(&gate->sync.route, &gate->route))
        return 0;
    return gate->due_usec;
}

/* A failed read or a periodic rewrite leaves registers unknown. */
bool gate_holds(const struct gate *gate, const struct plan *plan) {
    return gate_due(gate, plan) == USEC_NEVER && (plan->only_safety || !gate_pending(gate));
}

int gate_shut_down(struct gate *gate) {
    struct plan plan = {.only_safety = true, .last = true};
    int r;

    memcpy(plan.variants, gate->plan.variants, POINTS_MAX);
    r = gate_write(gate, &plan);
    if (r >= 0 && gate_chips_due(gate))
        r = i2c_check_sda(gate->bus);

    bool drive_off = r >= 0 || gate->supply == SUPPLY_OFF;

    FOREACH_CONTROL(id, gate->board)
        if (board_control_is_output(gate->board, id) && !board_control_guarded(gate->board, id))
            r = first_failure(r, gate_write_control(gate, id));
    if (!drive_off)
        return r;
    gate_await_rail(gate);
    FOREACH_CONTROL(id, gate->board)
        if (board_control_is_output(gate->board, id))
            r = first_failure(r, gate_write_control(gate, id));
    return r;
}

int gate_write_decoder(struct gate *gate) {
    return gate_chips_off(gate) ? 0
                                : if_chips_due(gate, device_flush(&gate->decoder, ALL_REGISTERS));
}

int gate_refresh_detection(struct gate *gate) {
    return deflection_refresh(&gate->deflection);
}

int gate_reset_x_ray(struct gate *gate) {
    return deflection_reset_x_ray(&gate->deflection);
}
