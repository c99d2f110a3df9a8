/* What the gate's files share: gate.c → secure.c, upkeep.c → supply.c, sequenced.c → control.c,
 * health.c */
#pragma once

#include "display/gate/gate.h"

static inline int first_failure(int a, int b) {
    return a < 0 ? a : b;
}

/* Whether the chips are known to be without their supply. */
static inline bool gate_chips_off(const struct gate *gate) {
    return gate->feeds_chips && gate->supply == SUPPLY_OFF;
}

/* The result of a write to a chip, or 0 for a failure while the chip may have no supply. */
static inline int if_chips_due(const struct gate *gate, int result) {
    return gate_chips_due(gate) ? result : MAX(result, 0);
}

static inline const struct limits *gate_plan_limits(const struct gate *gate) {
    return gate->plan.tuned ? &gate->limits : &gate->strictest;
}

/* The mode that the PLL must still pass through, or NULL. */
static inline const struct pll_mode *gate_detour(const struct gate *gate) {
    return gate->devices[ROLE_SYNC] ? gate->sync.driver->detour(&gate->sync) : NULL;
}

/* control.c: one control at a time. verify's trial goes before the code that is given. */
struct device *gate_device_of(struct gate *gate, int id);
int gate_wire_code(const struct gate *gate, int id, int code); /* what staging it would send */
void gate_stage(struct gate *gate, int id, int code);
void gate_stage_within(struct gate *gate, const struct limits *limits, int id, int code);
int gate_write_control(struct gate *gate, int id);
int gate_write_switch(struct gate *gate, struct board_switch item, bool on);

/* supply.c */
void gate_check_supply(struct gate *gate);
int gate_write_power(struct gate *gate, bool on);

/* sequenced.c. The first two take the tube towards the plan, each in its direction only. */
int gate_lower_tube(struct gate *gate, const struct plan *plan);
int gate_raise_tube(struct gate *gate, const struct plan *plan);
bool gate_tube_arrived(const struct gate *gate); /* always, if it has no sequences */

/* secure.c: coil off, drive off, mute, B+ down, power off, as far as the plan has them. Tries
 * each, whatever fails. */
int gate_secure(struct gate *gate, const struct plan *plan);

/* health.c: whether any chip or output that must work now may lack what it should hold. */
bool gate_pending(const struct gate *gate);
