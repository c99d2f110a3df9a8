/* The simulated board's pins, and the faults of its chassis. */
#include "sim/chassis.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

#include "sim/chassis-rules.h"
#include "sim/wiring.h"

static struct sim *sim_of(struct pins *pins) {
    return (struct sim *)((char *)pins - offsetof(struct sim, chassis.pins));
}

static void change_output(struct sim *sim, size_t output, unsigned code) {
    struct sim_chassis_state *self = &sim->chassis;
    bool powered = sim_powered(sim);

    sim_update(sim);
    self->codes[output] = code;
    if (self->fitted.feeds_chips && powered != sim_powered(sim)) {
        self->supply_usec = sim_clock_usec(sim);
        memset(self->registers, 0, sizeof(self->registers));
        for (enum sim_chip chip = 0; chip < SIM_CHIPS; chip++)
            sim_models[chip]->power_on(sim);
    }
    sim_update(sim);
}

static int set(struct pins *pins, size_t output, unsigned code) {
    struct sim *sim = sim_of(pins);

    assert(output < OUTPUTS_MAX);
    if (sim->chassis.lost[output])
        return -ENODEV;
    if (sim->chassis.jammed[output])
        return -EIO;
    change_output(sim, output, code);
    sim->chassis.told_codes[output] = code;
    sim_chassis_told(sim, 0, (uint8_t)output, code);
    return 0;
}

static int sample(struct pins *pins, struct lock_sample *ret) {
    struct sim *sim = sim_of(pins);

    sim_update(sim);
    *ret = (struct lock_sample){sim->chassis.line_high, sim->chassis.line_fell};
    sim->chassis.line_fell = false;
    return sim->chassis.line == SIM_LINE_GONE ? -ENODEV : 0;
}

static const char *trouble(struct pins *pins, size_t output) {
    return "";
}

static void keep(struct pins *pins) {
}

struct pins *sim_pins(struct sim *sim) {
    static const struct pins_ops ops = {set, sample, trouble, keep};

    sim->chassis.pins = (struct pins){&ops, -1};
    return &sim->chassis.pins;
}

void sim_fit_chassis(struct sim *sim, const struct sim_chassis *chassis) {
    sim->chassis = (struct sim_chassis_state){.fitted = *chassis, .driven = true};
    memcpy(sim->chassis.codes, chassis->pulled_codes, sizeof(chassis->pulled_codes));
    sim->chassis.drive_beyond_reach = chassis->feeds_chips;
}

void sim_lose_output(struct sim *sim, size_t output, bool lost) {
    const struct sim_wire *coil = &sim->chassis.fitted.coil.wire;

    assert(output < OUTPUTS_MAX);
    sim->chassis.lost[output] = lost;
    if (lost)
        change_output(sim, output, sim->chassis.fitted.pulled_codes[output]);
    if (lost && !coil->address && coil->index == output)
        sim->chassis.pulse_late_usec = USEC_NEVER;
}

void sim_jam_output(struct sim *sim, size_t output, bool jammed) {
    assert(output < OUTPUTS_MAX);
    sim->chassis.jammed[output] = jammed;
}

unsigned sim_told_code(const struct sim *sim, size_t output) {
    assert(output < OUTPUTS_MAX);
    return sim->chassis.told_codes[output];
}

void sim_reset_plain_chip(struct sim *sim, uint8_t address) {
    int chip = sim_plain_chip_at(sim, address);

    assert(chip >= 0);
    memset(sim->chassis.registers[chip], 0, sizeof(sim->chassis.registers[chip]));
}

void sim_break_h_lock_line(struct sim *sim, enum sim_line how) {
    sim->chassis.line = how;
    sim_update(sim);
}

bool sim_h_lock_fell(struct sim *sim) {
    sim_update(sim);
    return sim->chassis.line_fell;
}
