#include "chips/s1d2512.h"

/* Each field as its register and mask. */
#define REG_DRIVE 0x00
#define DRIVE_MASK 0x40
#define X_RAY_RESET 0x01, 0x80
#define REG_FORCED 0x02
#define FORCED_MASK 0xc0
#define SEPARATE_SYNC 0x03, 0x80
#define REFRESH 0x04, 0x80
#define V_RAMP 0x05, 0x80

#define FORCED_2_F0 3
#define FORCED_3_F0 2

enum {
    STATUS_H_UNLOCKED = 0x80,
    STATUS_V_UNLOCKED = 0x40,
    STATUS_X_RAY = 0x20,
    STATUS_H_NEGATIVE = 0x10,
    STATUS_V_NEGATIVE = 0x08,
    STATUS_V_EXTRACTED = 0x04,
    STATUS_H_PRESENT = 0x02,
    STATUS_V_PRESENT = 0x01,
};

void s1d2512_init(struct s1d2512 *chip, struct i2c_bus *bus, uint8_t address) {
    *chip = (struct s1d2512){.maybe_forced = true};
    device_init(&chip->device, &s1d2512_type, bus, address);
    device_stage(&chip->device, V_RAMP, 1);
    s1d2512_stage_composite(chip, false);
}

void s1d2512_stage_composite(struct s1d2512 *chip, bool composite) {
    device_stage(&chip->device, SEPARATE_SYNC, !composite);
}

void s1d2512_stage_forced(struct s1d2512 *chip, unsigned multiple) {
    int code = multiple == 2 ? FORCED_2_F0 : multiple == 3 ? FORCED_3_F0 : 0;

    device_stage(&chip->device, REG_FORCED, FORCED_MASK, code);
}

/* A one-shot bit that stayed set could defeat the protection, so this comes at every chance. */
static int end_pulses(struct s1d2512 *chip) {
    int r = device_flush(&chip->device, chip->pulsed);

    if (r >= 0)
        chip->pulsed = 0;
    return r;
}

/* The datasheet does not say that these bits clear themselves: write 1, then 0. */
static int pulse(struct s1d2512 *chip, uint8_t reg, uint8_t mask) {
    uint8_t byte = chip->device.want[reg] | mask;
    int set, cleared = end_pulses(chip);

    if (cleared < 0)
        return cleared;
    set = device_write(&chip->device, reg, &byte, 1);
    chip->device.known &= ~(1U << reg);
    chip->pulsed |= 1U << reg;
    cleared = end_pulses(chip);
    return set < 0 ? set : cleared;
}

int s1d2512_drive(struct s1d2512 *chip, bool on) {
    /* Nothing may hold up turning it off. */
    int r = on ? end_pulses(chip) : 0;

    if (r < 0)
        return r;
    device_stage(&chip->device, REG_DRIVE, DRIVE_MASK, on);
    r = device_flush(&chip->device, 1U << REG_DRIVE);
    return r < 0 ? r : end_pulses(chip);
}

int s1d2512_force_drive_off(struct s1d2512 *chip) {
    chip->device.known &= ~(1U << REG_DRIVE);
    return s1d2512_drive(chip, false);
}

/* A forced frequency sets the PLL's voltage at once, so it changes only with the drive off. */
static int flush_forced(struct s1d2512 *chip) {
    struct device *device = &chip->device;
    bool forced = device->want[REG_FORCED] & FORCED_MASK;
    int r;

    if (!(device_pending(device) >> REG_FORCED & 1) || !(forced || chip->maybe_forced))
        return 0;
    r = s1d2512_force_drive_off(chip);
    if (r < 0)
        return r;
    r = device_flush(device, 1U << REG_FORCED);
    chip->maybe_forced = forced || r < 0;
    return r;
}

/* All of them, but for a forced frequency's: that may be written only by flush_forced(). */
static unsigned free_registers(const struct s1d2512 *chip) {
    return ALL_REGISTERS & ~(chip->maybe_forced ? 1U << REG_FORCED : 0);
}

int s1d2512_flush(struct s1d2512 *chip) {
    int r = end_pulses(chip);

    if (r >= 0)
        r = flush_forced(chip);
    if (r >= 0)
        r = device_flush(&chip->device, free_registers(chip) & ~(1U << REG_DRIVE));
    return r;
}

int s1d2512_rewrite(struct s1d2512 *chip) {
    unsigned registers = free_registers(chip);

    chip->device.known &= ~registers;
    return device_flush(&chip->device, registers);
}

int s1d2512_refresh(struct s1d2512 *chip) {
    return pulse(chip, REFRESH);
}

int s1d2512_reset_x_ray(struct s1d2512 *chip) {
    int r = s1d2512_force_drive_off(chip);

    return r < 0 ? r : pulse(chip, X_RAY_RESET);
}

struct s1d2512_status s1d2512_decode(uint8_t status) {
    return (struct s1d2512_status){
        .h_locked = !(status & STATUS_H_UNLOCKED),
        .v_locked = !(status & STATUS_V_UNLOCKED),
        .x_ray = status & STATUS_X_RAY,
        .h_negative = status & STATUS_H_NEGATIVE,
        .v_negative = status & STATUS_V_NEGATIVE,
        .v_extracted = status & STATUS_V_EXTRACTED,
        .h_present = status & STATUS_H_PRESENT,
        .v_present = status & STATUS_V_PRESENT,
    };
}

int s1d2512_read(struct s1d2512 *chip, struct s1d2512_status *ret) {
    int r = device_read(&chip->device, true);

    if (r < 0)
        return r;
    *ret = s1d2512_decode(chip->device.status[0]);
    /* The chip answers again, so a one-shot bit that a failure left set can go now. */
    end_pulses(chip);
    return 0;
}
