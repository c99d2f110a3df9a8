/* No register can be read back, and a chip may be reset unseen. So all are rewritten in turn. */
#include "display/gate/internal.h"

/* Everything is rewritten within this. The parts go a few at each poll, so that no step is long. */
#define REWRITE_USEC (850 * USEC_PER_MSEC)
#define REWRITE_SLACK_USEC (100 * USEC_PER_MSEC)

/* A deflection that is reset runs its drive. It is told to stop this often while the drive is to be
 * off, and more often while its supply rises, as it wakes at some moment then. */
#define SAFETY_USEC (60 * USEC_PER_MSEC)
#define SAFETY_WAKING_USEC (10 * USEC_PER_MSEC)

void gate_forget(struct gate *gate) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            device_forget(gate->devices[role]);
    parts_forget(&gate->parts);
    sequencer_forget(&gate->sequencer);
}

static void rewrite_safety(struct gate *gate, uint64_t next_usec) {
    gate->rewrite.safety_usec = next_usec;
    gate->due_usec = 0;
    if (gate->devices[ROLE_DEFLECTION])
        deflection_forget_drive(&gate->deflection);
    if (gate_has_b_plus(gate))
        gate->deflection.device.known &=
            ~(1U << board_control(gate->board, gate->board->b_plus)->reg);
}

void gate_rewrite_deflection(struct gate *gate, uint64_t now_usec) {
    const struct plan *plan = &gate->plan;

    /* What this leaves pending, by design or by a failure, is written with the plan. */
    if (!plan->only_safety && gate->due_usec == USEC_NEVER &&
        now_usec >= gate->rewrite.deflection_usec) {
        gate->rewrite.deflection_usec = now_usec + REWRITE_USEC;
        gate->rewrite.safety_usec = now_usec + SAFETY_USEC;
        if (plan->force_again)
            deflection_forget_forced(&gate->deflection);
        deflection_rewrite(&gate->deflection);
    } else if (!plan->drive && now_usec >= gate->rewrite.safety_usec) {
        rewrite_safety(gate, now_usec + SAFETY_USEC);
    }
}

static bool chips_waking(const struct gate *gate) {
    return gate->supply == SUPPLY_RISING && gate->board->feeds_chips != FEED_NO;
}

static bool chips_silent(const struct gate *gate) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate_essential(gate, role) && device_dead(gate->devices[role]))
            return true;
    return false;
}

/* Chips that the supply may feed have just woken, and could not answer before. */
static void start_chips_afresh(struct gate *gate) {
    gate_forget(gate);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            device_forgive(gate->devices[role]);
    for (size_t i = 0; i < gate->parts.n_devices; i++)
        if (gate->parts.devices[i].address)
            device_forgive(&gate->parts.devices[i]);
}

static void follow_supply(struct gate *gate, uint64_t now_usec) {
    if (!gate_chips_due(gate) && !gate->feeds_chips && chips_silent(gate)) {
        gate->feeds_chips = true;
        gate->due_usec = 0;
    }
    if (gate->supply == SUPPLY_RISING && now_usec >= gate->settled_usec) {
        if (chips_waking(gate))
            start_chips_afresh(gate);
        gate->supply = SUPPLY_ON;
        gate->due_usec = 0;
    } else if (chips_waking(gate) && now_usec >= gate->rewrite.safety_usec) {
        rewrite_safety(gate, now_usec + SAFETY_WAKING_USEC);
    }
}

static void rewrite_parts(struct gate *gate, uint64_t now_usec) {
    size_t count = gate->parts.n_slots;
    uint64_t *due_usec = &gate->rewrite.parts_usec;

    if (now_usec > *due_usec + REWRITE_USEC)
        *due_usec = now_usec;
    for (; count && *due_usec <= now_usec; *due_usec += REWRITE_USEC / count)
        parts_forget_next(&gate->parts);
}

uint64_t gate_upkeep_deadline(const struct gate *gate) {
    uint64_t deadline = gate->supply == SUPPLY_RISING ? gate->settled_usec : USEC_NEVER;

    if (chips_waking(gate))
        deadline = MIN(deadline, gate->rewrite.safety_usec);
    if (gate->parts.n_slots)
        deadline = MIN(deadline, gate->rewrite.parts_usec + REWRITE_SLACK_USEC);
    return deadline;
}

void gate_upkeep(struct gate *gate, uint64_t now_usec) {
    follow_supply(gate, now_usec);
    rewrite_parts(gate, now_usec);
}

/* Writes that seemed to succeed before a stuck line was noticed reached nobody. */
void gate_check_sda(struct gate *gate) {
    if (gate->stickings == gate->bus->sda.stickings)
        return;
    gate->stickings = gate->bus->sda.stickings;
    gate_forget(gate);
    gate_lose_track(gate);
}

void gate_recover(struct gate *gate) {
    gate_forget(gate);
    /* Silence that was put down to the supply may have been this fault. */
    gate->feeds_chips = gate->board->feeds_chips == FEED_YES;
}
