#include "sim/s1d2512.h"

#include <string.h>

#define V_MIN_HZ 45.0 /* assumed: the datasheet promises 50, with a margin */
#define V_MAX_HZ 185.0
#define H_RANGE 4.2 /* the highest line rate, over the free-running frequency */

/* Register 02, from 0 to 31, in multiples of f0. */
#define FREE_RUN_HIGH 1.3
#define FREE_RUN_LOW 0.8
#define FREE_RUN_DRIFT_PER_C (-150e-6)

/* Our own rule: the datasheet does not say whether these bits clear themselves. */
#define PULSE_MAX_USEC (100 * USEC_PER_MSEC)

enum {
    REG_DRIVE = 0x00,
    REG_XRAY_RESET = 0x01,
    REG_FREQUENCY = 0x02,
    REG_PRIORITY = 0x03,
    REG_REFRESH = 0x04,
    REG_RAMP = 0x05,
    REGISTERS = 16
};

#define FLAG 0x80 /* X-ray reset, forced frequency, separate sync, refresh, ramp on */
#define FORCED_BITS 0xc0
#define FREE_RUN_BITS 0x1f

enum {
    STATUS_H_UNLOCKED = 0x80,
    STATUS_V_UNLOCKED = 0x40,
    STATUS_XRAY = 0x20,
    STATUS_H_NEGATIVE = 0x10,
    STATUS_V_NEGATIVE = 0x08,
    STATUS_V_EXTRACTED = 0x04,
    STATUS_H_PRESENT = 0x02,
    STATUS_V_PRESENT = 0x01,
};

static const struct {
    uint8_t power_on, unspecified, test;
} map[REGISTERS] = {
    [0x00] = {0x40, 0xa0},       [0x01] = {0x40},       [0x02] = {0x00, 0x20},
    [0x03] = {0x80, 0x20},       [0x04] = {0x40},       [0x05] = {0xc0},
    [0x06] = {0x40, 0x80},       [0x07] = {0x20, 0x40}, [0x08] = {0x20, 0x40},
    [0x09] = {0xa0, 0x40},       [0x0a] = {0xc0},       [0x0b] = {0xc0},
    [0x0c] = {0x00, 0x20, 0x80}, [0x0d] = {0xa0, 0x40}, [0x0e] = {0xa0, 0x40},
    [0x0f] = {0x20, 0x40, 0x80},
};

static uint8_t drive_bit(const struct sim *sim) {
    return sim_is(sim, SIM_DRIVE_AT_80) ? 0x80 : 0x40;
}

/* Where a variant moves a register's bits, either of the top two may be tried. */
static uint8_t unspecified_bits(const struct sim *sim, uint8_t sub_address) {
    static const unsigned variants[REGISTERS] = {
        [0x00] = SIM_DRIVE_AT_80,
        [0x07] = SIM_S_AT_40 | SIM_S_7_BITS,
        [0x08] = SIM_C_AT_40 | SIM_C_7_BITS,
        [0x09] = SIM_KEYSTONE_7_BITS,
        [0x0d] = SIM_PIN_BALANCE_AT_40 | SIM_PIN_BALANCE_7_BITS,
        [0x0e] = SIM_PARALLELOGRAM_AT_40 | SIM_PARALLELOGRAM_7_BITS,
        [0x0f] = SIM_FOCUS_7_BITS,
    };

    return map[sub_address].unspecified & (sim_is(sim, variants[sub_address]) ? 0x3f : 0xff);
}

static bool flag(const struct sim *sim, uint8_t sub_address) {
    return sim->registers[SIM_S1D2512][sub_address] & FLAG;
}

static bool h_can_lock(const struct sim *sim, const struct sim_sync *feed) {
    unsigned code = sim->registers[SIM_S1D2512][REG_FREQUENCY] & FREE_RUN_BITS;
    double step = (FREE_RUN_HIGH - FREE_RUN_LOW) / FREE_RUN_BITS;
    double drift = FREE_RUN_DRIFT_PER_C * (sim->params.temperature_c - SIM_ROOM_C);
    double free_run_hz = sim->params.f0_hz * (1 + drift) * (FREE_RUN_HIGH - step * code);

    if (sim->params.never_locks || flag(sim, REG_FREQUENCY))
        return false;
    if (feed->hunting && !sim->params.steady_when_dragged)
        return false;
    return feed->h_hz > free_run_hz + sim->params.capture_margin_hz &&
           feed->h_hz < H_RANGE * free_run_hz;
}

static bool v_can_lock(const struct sim *sim, const struct sim_sync *feed) {
    return flag(sim, REG_PRIORITY) != feed->composite && feed->v_hz >= V_MIN_HZ &&
           feed->v_hz <= V_MAX_HZ;
}

static void expect_v_pulse(struct sim *sim, uint64_t now_usec) {
    struct sim_s1d2512 *chip = &sim->s1d2512;

    chip->v_pulse_usec = USEC_NEVER;
    if (chip->feed.v_hz > 0)
        chip->v_pulse_usec =
            now_usec + (uint64_t)(sim_random(sim) * USEC_PER_SEC / chip->feed.v_hz);
}

static void latch_detection(struct sim *sim, uint64_t now_usec) {
    struct sim_s1d2512 *chip = &sim->s1d2512;

    if (flag(sim, REG_REFRESH))
        return;
    if (chip->feed.h_hz > 0)
        chip->detected |= STATUS_H_PRESENT;
    if (now_usec >= chip->v_pulse_usec)
        chip->detected |= chip->feed.composite ? STATUS_V_EXTRACTED : STATUS_V_PRESENT;
}

static void check_pulse_length(struct sim *sim, struct sim_pulse *pulse, const char *name,
                               uint64_t now_usec) {
    if (!pulse->held || now_usec <= pulse->late_usec)
        return;
    sim_record_breach(sim, SIM_S1D2512, "%s held for more than 100 ms", name);
    *pulse = (struct sim_pulse){0};
}

void sim_s1d2512_update(struct sim *sim, const struct sim_sync *feed, uint64_t now_usec) {
    struct sim_s1d2512 *chip = &sim->s1d2512;
    bool new_v = feed->v_hz != chip->feed.v_hz || feed->composite != chip->feed.composite;

    latch_detection(sim, now_usec); /* what the old feed left */
    chip->feed = *feed;
    if (new_v)
        expect_v_pulse(sim, now_usec);

    sim_lock_feed(&chip->h, h_can_lock(sim, feed) ? feed->h_hz : 0,
                  now_usec + sim->params.h_lock_usec);
    sim_lock_feed(&chip->v, v_can_lock(sim, feed) ? feed->v_hz : 0,
                  now_usec + sim->params.v_lock_usec);
    /* A reset that is held defeats the latch. */
    chip->xray = sim->params.xray_held || (chip->xray && !flag(sim, REG_XRAY_RESET));

    check_pulse_length(sim, &chip->xray_reset, "X-ray reset", now_usec);
    check_pulse_length(sim, &chip->refresh, "detect refresh", now_usec);
}

bool sim_s1d2512_h_locked(const struct sim *sim) {
    return sim_lock_held(&sim->s1d2512.h, sim->updated_usec) &&
           sim->updated_usec >= sim->s1d2512.h_dropped_until_usec;
}

static bool v_locked(const struct sim *sim) {
    return sim_lock_held(&sim->s1d2512.v, sim->updated_usec);
}

bool sim_s1d2512_locked(const struct sim *sim) {
    return sim_s1d2512_h_locked(sim) && v_locked(sim);
}

bool sim_s1d2512_told_to_drive(const struct sim *sim) {
    return sim->s1d2512.told[REG_DRIVE] & drive_bit(sim);
}

unsigned sim_s1d2512_told_b_plus(const struct sim *sim) {
    return sim->s1d2512.told[REG_REFRESH] & ~FLAG;
}

bool sim_s1d2512_driving(const struct sim *sim) {
    return (sim->registers[SIM_S1D2512][REG_DRIVE] & drive_bit(sim)) && !sim->s1d2512.xray;
}

/* `pulse_register` is where the pulse's bit lives. */
static void track_pulse(struct sim *sim, struct sim_pulse *pulse, uint8_t pulse_register,
                        const char *name, const struct sim_transfer *transfer) {
    bool elsewhere =
        transfer->write && (transfer->sub_address != pulse_register || transfer->size > 1);

    if (!flag(sim, pulse_register)) {
        *pulse = (struct sim_pulse){0};
        return;
    }
    if (pulse->held && !pulse->excused && elsewhere)
        sim_record_breach(sim, SIM_S1D2512, "%s still held at a write to %02X", name,
                          transfer->sub_address);
    if (!pulse->held || pulse->late_usec == USEC_NEVER)
        pulse->late_usec = sim_clock_usec(sim) + PULSE_MAX_USEC;
    pulse->held = true;
}

void sim_s1d2512_transfer_done(struct sim *sim, const struct sim_transfer *transfer) {
    track_pulse(sim, &sim->s1d2512.xray_reset, REG_XRAY_RESET, "X-ray reset", transfer);
    track_pulse(sim, &sim->s1d2512.refresh, REG_REFRESH, "detect refresh", transfer);
}

/* After a failure the master may have more urgent writes to make, such as the drive off. Its time
 * starts again with the next transfer that shows it a working bus. */
static void excuse_pulse(struct sim *sim, struct sim_pulse *pulse, uint8_t pulse_register) {
    *pulse = (struct sim_pulse){0};
    if (flag(sim, pulse_register))
        *pulse = (struct sim_pulse){.held = true, .excused = true, .late_usec = USEC_NEVER};
}

void sim_s1d2512_transfer_failed(struct sim *sim) {
    excuse_pulse(sim, &sim->s1d2512.xray_reset, REG_XRAY_RESET);
    excuse_pulse(sim, &sim->s1d2512.refresh, REG_REFRESH);
}

static void check_write(struct sim *sim, uint8_t sub_address, uint8_t value) {
    uint8_t *told = sim->s1d2512.told;
    uint8_t changed = told[sub_address] ^ value;

    told[sub_address] = value;
    if (value & map[sub_address].test)
        sim_record_breach(sim, SIM_S1D2512, "test bit set in %02X", sub_address);
    if (value & unspecified_bits(sim, sub_address))
        sim_record_breach(sim, SIM_S1D2512, "unspecified bit set in %02X: %02X", sub_address,
                          value);

    if (!(told[REG_DRIVE] & drive_bit(sim)))
        return;

    bool starts_drive = sub_address == REG_DRIVE && (changed & drive_bit(sim));

    if (sub_address == REG_FREQUENCY && (changed & FORCED_BITS))
        sim_record_breach(sim, SIM_S1D2512, "forced frequency changed with the drive on");
    if ((sub_address == REG_XRAY_RESET && (value & FLAG)) ||
        (starts_drive && flag(sim, REG_XRAY_RESET)))
        sim_record_breach(sim, SIM_S1D2512, "X-ray reset with the drive on");
    if ((sub_address == REG_RAMP && !(value & FLAG)) || (starts_drive && !flag(sim, REG_RAMP)))
        sim_record_breach(sim, SIM_S1D2512, "V ramp off with the drive on");
}

static void write_register(struct sim *sim, uint8_t sub_address, uint8_t value) {
    check_write(sim, sub_address, value);
    if (sub_address == REG_REFRESH && ((value & FLAG) || flag(sim, REG_REFRESH))) {
        sim->s1d2512.detected = 0;
        expect_v_pulse(sim, sim->updated_usec);
    }
    sim->registers[SIM_S1D2512][sub_address] = value;
}

static void read_status(struct sim *sim, uint8_t *data) {
    const struct sim_s1d2512 *chip = &sim->s1d2512;
    const struct sim_sync *feed = &chip->feed;
    /* An input with no pulses reads as negative, its power-on value. */
    bool h_positive = feed->h_hz > 0 && feed->h_positive;
    bool v_positive = feed->v_hz > 0 && (feed->composite ? feed->h_positive : feed->v_positive);

    data[0] = (sim_s1d2512_h_locked(sim) ? 0 : STATUS_H_UNLOCKED) |
              (v_locked(sim) ? 0 : STATUS_V_UNLOCKED) | (chip->xray ? STATUS_XRAY : 0) |
              (h_positive ? 0 : STATUS_H_NEGATIVE) | (v_positive ? 0 : STATUS_V_NEGATIVE) |
              chip->detected;
}

static void power_on(struct sim *sim) {
    struct sim_s1d2512 fresh = {.v_pulse_usec = USEC_NEVER};

    memcpy(fresh.told, sim->s1d2512.told, sizeof(fresh.told));
    sim->s1d2512 = fresh;
    for (size_t i = 0; i < REGISTERS; i++)
        sim->registers[SIM_S1D2512][i] = map[i].power_on;
    sim->registers[SIM_S1D2512][REG_DRIVE] = drive_bit(sim);
}

const struct sim_model sim_s1d2512_model = {
    .n_registers = REGISTERS,
    .read_size = 1,
    .power_on = power_on,
    .write = write_register,
    .read = read_status,
};
