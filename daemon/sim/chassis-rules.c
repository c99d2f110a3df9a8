#include "sim/chassis-rules.h"

#include "sim/s1d2512.h"

#define breach(sim, ...) sim_record_breach(sim, SIM_CHIPS, __VA_ARGS__)

int sim_plain_chip_at(const struct sim *sim, uint8_t address) {
    for (int chip = 0; address && chip < SIM_PLAIN_CHIPS_MAX; chip++)
        if (sim->chassis.fitted.plain_chips[chip] == address)
            return chip;
    return -1;
}

static enum sim_chip model_at(const struct sim *sim, uint8_t address) {
    enum sim_chip chip = 0;

    while (chip < SIM_CHIPS - 1 && sim->params.address[chip] != address)
        chip++;
    return chip;
}

static unsigned field_of(unsigned value, struct sim_wire wire) {
    return wire.address ? (value & wire.mask) >> __builtin_ctz(wire.mask) : value;
}

unsigned sim_wire_code(const struct sim *sim, struct sim_wire wire) {
    int plain = sim_plain_chip_at(sim, wire.address);

    if (!wire.address)
        return sim->chassis.codes[wire.index];
    return field_of(plain >= 0
                        ? sim->chassis.registers[plain][wire.index]
                        : sim_plain_byte(sim, wire.address, wire.index,
                                         sim->registers[model_at(sim, wire.address)][wire.index]),
                    wire);
}

static bool is_on(const struct sim *sim, const struct sim_switch *item) {
    return item->fitted && sim_wire_code(sim, item->wire) == item->on;
}

bool sim_powered(const struct sim *sim) {
    return !sim->chassis.fitted.power.fitted || is_on(sim, &sim->chassis.fitted.power);
}

bool sim_degaussing(const struct sim *sim) {
    return is_on(sim, &sim->chassis.fitted.coil);
}

bool sim_chips_supplied(const struct sim *sim) {
    const struct sim_chassis_state *self = &sim->chassis;

    return !self->fitted.feeds_chips ||
           (sim_powered(sim) &&
            sim_clock_usec(sim) >= self->supply_usec + self->fitted.settle_usec / 2);
}

/* The rules go by what the master has written, since it cannot see a reset or a lost line. */

static void note_switch(const struct sim_switch *item, uint8_t address, uint8_t index,
                        unsigned value, bool *on) {
    if (item->fitted && item->wire.address == address && item->wire.index == index)
        *on = field_of(value, item->wire) == item->on;
}

static bool driven(const struct sim *sim) {
    return sim_fitted(sim, SIM_S1D2512) && sim_s1d2512_told_to_drive(sim);
}

double sim_b_plus_rail(const struct sim *sim) {
    const struct sim_chassis_state *self = &sim->chassis;
    uint64_t passed_usec = sim_clock_usec(sim) - self->rail.since_usec;

    if (self->rail.to >= self->rail.from || passed_usec >= self->fitted.b_plus_fall_usec)
        return self->rail.to;
    return self->rail.from - (self->rail.from - self->rail.to) * (double)passed_usec /
                                 (double)self->fitted.b_plus_fall_usec;
}

/* The converter follows the B+ register while the drive runs. Only the load empties its rail. */
static void move_rail(struct sim *sim) {
    struct sim_chassis_state *self = &sim->chassis;
    unsigned told = driven(sim) && sim_powered(sim) ? sim_s1d2512_told_b_plus(sim) : 0;
    double to = MAX(told, self->fitted.b_plus_safe);

    if (to == self->rail.to)
        return;
    self->rail.from = sim_b_plus_rail(sim);
    self->rail.to = to;
    self->rail.since_usec = sim_clock_usec(sim);
}

static void check_power(struct sim *sim, bool was_on) {
    struct sim_chassis_state *self = &sim->chassis;
    bool starts_drive = driven(sim) && !self->driven;

    self->driven = driven(sim);
    if (!self->fitted.power.fitted)
        return;
    if (self->powered && !was_on)
        self->settled_usec = sim_clock_usec(sim) + self->fitted.settle_usec;
    if (self->powered != was_on && driven(sim) && !self->drive_beyond_reach)
        breach(sim, "the power was switched %s with the drive on", was_on ? "off" : "on");
    if (starts_drive && (!self->powered || sim_clock_usec(sim) < self->settled_usec))
        breach(sim, "the drive was started before the supply had settled");
}

static void check_coil(struct sim *sim, bool was_on) {
    struct sim_chassis_state *self = &sim->chassis;
    uint64_t now_usec = sim_clock_usec(sim);

    if (self->degaussing && !was_on) {
        if (now_usec < self->rested_usec)
            breach(sim, "the degauss coil was switched on before it had rested");
        self->pulse_late_usec = now_usec + self->fitted.pulse_usec;
    } else if (was_on && !self->degaussing) {
        /* The master cannot know how long a pulse lasted that it could not end. */
        self->rested_usec =
            self->pulse_late_usec == USEC_NEVER ? 0 : now_usec + self->fitted.rest_usec;
    }
}

static void check_guarded(struct sim *sim, uint8_t address, uint8_t index, unsigned value) {
    struct sim_chassis_state *self = &sim->chassis;
    bool shown = self->fitted.mute.fitted && !self->muted;
    bool in_view = shown && (!sim_fitted(sim, SIM_S1D2512) || driven(sim));
    bool live = (in_view || sim_b_plus_rail(sim) > self->fitted.b_plus_safe) &&
                !(sim_fitted(sim, SIM_S1D2512) && self->drive_beyond_reach);

    for (size_t i = 0; i < self->fitted.n_guarded; i++) {
        struct sim_wire wire = self->fitted.guarded[i];

        if (wire.address != address || wire.index != index)
            continue;
        if (live && self->guarded_codes[i] != field_of(value, wire))
            breach(sim, "a circuit was switched %s", shown ? "in view" : "above the safe B+");
        self->guarded_codes[i] = field_of(value, wire);
    }
}

void sim_chassis_told(struct sim *sim, uint8_t address, uint8_t index, unsigned value) {
    struct sim_chassis_state *self = &sim->chassis;
    bool powered = self->powered, degaussing = self->degaussing;

    value = sim_plain_byte(sim, address, index, value);
    if (address && address == sim->params.address[SIM_S1D2512] && index == 0)
        self->drive_beyond_reach = false;
    note_switch(&self->fitted.mute, address, index, value, &self->muted);
    note_switch(&self->fitted.power, address, index, value, &self->powered);
    note_switch(&self->fitted.coil, address, index, value, &self->degaussing);
    move_rail(sim);
    check_guarded(sim, address, index, value);
    check_power(sim, powered);
    check_coil(sim, degaussing);
}

void sim_chassis_transfer_failed(struct sim *sim) {
    sim->chassis.drive_beyond_reach = true;
    if (sim->chassis.fitted.coil.wire.address || sim->fault.delay_usec)
        sim->chassis.pulse_late_usec = USEC_NEVER;
}

void sim_chassis_update(struct sim *sim) {
    struct sim_chassis_state *self = &sim->chassis;
    bool inverted = sim_is(sim, SIM_LOCK_PIN_LOW) ^ sim_is(sim, SIM_LOCK_LINE_INVERTED) ^
                    self->fitted.lock_line_corrected;
    bool high =
        self->line == SIM_LINE_HIGH || (self->line == SIM_LINE_GOOD && sim_chips_supplied(sim) &&
                                        sim_s1d2512_h_locked(sim) != inverted);

    self->line_fell |= self->line_high && !high;
    self->line_high = high;
    if (self->degaussing && sim->updated_usec > self->pulse_late_usec) {
        breach(sim, "the degauss coil has been on for too long");
        self->pulse_late_usec = USEC_NEVER;
    }
}
