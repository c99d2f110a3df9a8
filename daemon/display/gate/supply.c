/* The switch of the chassis's supply. */
#include "display/gate/internal.h"

/* A line that was lost has been left to its resistor, and a chip that was may have been reset. */
void gate_check_supply(struct gate *gate) {
    const struct board_switch *power = &gate->board->power;
    const struct device *device = power->fitted ? gate_device_of(gate, power->control) : NULL;

    if (device && (device->address ? device_dead(device) : device_failing(device)))
        gate->supply = SUPPLY_UNKNOWN;
}

int gate_write_power(struct gate *gate, bool on) {
    int r = gate_write_switch(gate, gate->board->power, on);

    if (r < 0 || !gate->board->power.fitted)
        return r;
    if (!on) {
        gate->supply = SUPPLY_OFF;
        sequencer_lose_supply(&gate->sequencer);
    } else if (gate->supply != SUPPLY_RISING && gate->supply != SUPPLY_ON) {
        gate->supply = SUPPLY_RISING;
        gate->settled_usec = gate_now(gate) + gate->board->settle_usec;
    }
    return r;
}
