#include "chips/deflection.h"

#include <assert.h>

static unsigned register_bit(struct field field) {
    return field.mask ? 1U << field.reg : 0;
}

static void stage(struct deflection *chip, struct field field, bool on) {
    if (field.mask)
        device_stage(&chip->device, field.reg, field.mask, on != field.inverted);
}

void deflection_init(struct deflection *chip, const struct chip_type *type, struct i2c_bus *bus,
                     uint8_t address) {
    const struct deflection_driver *driver = type->deflection;

    assert(type->role == ROLE_DEFLECTION && !driver->drive.mask != !driver->sequences);
    /* The drive is written when a forced frequency must not be. */
    assert(!(register_bit(driver->forced) & register_bit(driver->drive)));
    *chip = (struct deflection){.driver = driver, .maybe_forced = true};
    device_init(&chip->device, type, bus, address);
    stage(chip, driver->drive, false);
    stage(chip, driver->x_ray_reset, false);
    stage(chip, driver->refresh, false);
    stage(chip, driver->v_ramp, true);
    deflection_stage_composite(chip, false);
}

void deflection_stage_composite(struct deflection *chip, bool composite) {
    stage(chip, chip->driver->separate_sync, !composite);
}

void deflection_stage_forced(struct deflection *chip, unsigned multiple) {
    struct field forced = chip->driver->forced;

    assert(multiple <= FORCED_MULTIPLE_MAX);
    if (forced.mask)
        device_stage(&chip->device, forced.reg, forced.mask, chip->driver->forced_codes[multiple]);
}

/* A one-shot bit that stayed on could defeat the protection, so this comes at every chance. */
int deflection_end_pulses(struct deflection *chip) {
    int r = device_flush(&chip->device, chip->pulsed);

    if (r >= 0)
        chip->pulsed = 0;
    return r;
}

/* Such a bit may not clear itself, and it never enters the register image. */
static int pulse(struct deflection *chip, struct field field) {
    uint8_t byte = chip->device.want[field.reg] ^ field.mask;
    int on, off = deflection_end_pulses(chip);

    if (off < 0 || !field.mask)
        return off;
    on = device_write(&chip->device, field.reg, &byte, 1);
    chip->device.known &= ~register_bit(field);
    chip->pulsed |= register_bit(field);
    off = deflection_end_pulses(chip);
    return on < 0 ? on : off;
}

int deflection_drive(struct deflection *chip, bool on) {
    /* Nothing may hold up turning it off. */
    int r = on ? deflection_end_pulses(chip) : 0;

    if (r < 0)
        return r;
    stage(chip, chip->driver->drive, on);
    r = device_flush(&chip->device, register_bit(chip->driver->drive));
    return r < 0 ? r : deflection_end_pulses(chip);
}

void deflection_forget_drive(struct deflection *chip) {
    chip->device.known &= ~register_bit(chip->driver->drive);
}

void deflection_forget_forced(struct deflection *chip) {
    chip->device.known &= ~register_bit(chip->driver->forced);
}

static int force_drive_off(struct deflection *chip) {
    deflection_forget_drive(chip);
    return deflection_drive(chip, false);
}

/* A forced frequency sets the PLL's voltage at once, so it changes only with the drive off. */
static int flush_forced(struct deflection *chip) {
    struct field field = chip->driver->forced;
    bool forced = chip->device.want[field.reg] & field.mask;
    int r;

    if (!(device_pending(&chip->device) & register_bit(field)) || !(forced || chip->maybe_forced))
        return 0;
    r = force_drive_off(chip);
    if (r < 0)
        return r;
    r = device_flush(&chip->device, register_bit(field));
    chip->maybe_forced = forced || r < 0;
    return r;
}

/* All of them, but for a forced frequency's: that may be written only by flush_forced(). */
static unsigned free_registers(const struct deflection *chip) {
    return ALL_REGISTERS & ~(chip->maybe_forced ? register_bit(chip->driver->forced) : 0);
}

int deflection_flush(struct deflection *chip) {
    int r = deflection_end_pulses(chip);

    if (r >= 0)
        r = flush_forced(chip);
    if (r >= 0)
        r = device_flush(&chip->device, free_registers(chip) & ~register_bit(chip->driver->drive));
    return r;
}

int deflection_rewrite(struct deflection *chip) {
    unsigned registers = free_registers(chip);

    chip->device.known &= ~registers;
    return device_flush(&chip->device, registers);
}

int deflection_refresh(struct deflection *chip) {
    return pulse(chip, chip->driver->refresh);
}

int deflection_reset_x_ray(struct deflection *chip) {
    int r = force_drive_off(chip);

    return r < 0 ? r : pulse(chip, chip->driver->x_ray_reset);
}

int deflection_read(struct deflection *chip, struct deflection_status *ret) {
    int r = device_read(&chip->device, true);

    if (r >= 0)
        *ret = chip->driver->decode(chip->device.status);
    return r;
}
