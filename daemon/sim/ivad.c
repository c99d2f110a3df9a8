/*
 * There is no datasheet, so this is written from recordings of Apple's firmware and its adjustment
 * utility. A breach is a transfer that they never make, and that could do harm.
 */
#include "sim/ivad.h"

#include <string.h>

#include "sim/chassis.h"

#define breach(sim, ...) sim_record_breach(sim, SIM_IVAD, __VA_ARGS__)

#define REGISTERS 0x14
#define STATUS 0xdf /* in every recording */

#define CONTRAST 0x00
#define ROTATION 0x12
#define POWER 0x13
#define DEGAUSS_BIT 0x80 /* inferred: the start alone sets it */

#define E_POWER 0x33
#define EMAC_POWER 0x09

/* No recording has a picture sooner after the power: the wake takes 1.57 s. */
#define PICTURE_AFTER_USEC (1500 * USEC_PER_MSEC)

/* Assumed: the thermistor needs at least this, and the board bears a wrong rate no longer than the
 * builder who cuts the power after 5 s lets it. */
#define REST_USEC (60 * USEC_PER_SEC)
#define WRONG_SYNC_USEC (5 * USEC_PER_SEC)

#define H_MIN_HZ 57e3
#define H_MAX_HZ 63e3

/* The ends of the sliders' and the utility's sweeps, by register. */
static const struct {
    uint8_t low, high;
} swept[POWER] = {
    {0xb5, 0xff}, {0x00, 0xff}, {0x00, 0xff}, {0x00, 0xff}, {0x07, 0xff},
    {0x00, 0xff}, {0x00, 0xff}, {0x80, 0xff}, {0x80, 0xff}, {0x00, 0x7f},
    {0x80, 0xff}, {0x80, 0xff}, {0x80, 0xff}, {0x00, 0x7f}, {0x80, 0xff},
    {0x80, 0xff}, {0x00, 0xff}, {0x00, 0x0a}, {0x00, 0x7f},
};

void sim_ivad_calibrate(struct sim *sim) {
    /* clang-format off */
    static const uint8_t unit[] = {
        /* 640x480, 800x600 and 1024x768, each for the registers 07, 0D, 09, 08, 0B and 0C */
        0xb8, 0x2a, 0x42, 0xe9, 0xa6, 0xcc,
        0xb9, 0x2b, 0x44, 0xe5, 0xa5, 0xcd,
        0xb7, 0x30, 0x45, 0xe2, 0xa7, 0xcb,
        /* the ranges of 00, 11, 07, 0D, 09, 08, 0B, 0C, 0F and 12 */
        0xb5, 0xff, 0x00, 0x0a, 0x80, 0xff, 0x00, 0x7f, 0x00, 0x7f,
        0x80, 0xff, 0x80, 0xff, 0x80, 0xff, 0x80, 0xff, 0x00, 0x7f,
        /* 00, 11, 01 to 06, 0A, 0E, 0F, 12, 10 and 13 */
        0xff, 0x06, 0x8e, 0x84, 0x79, 0x90, 0x7c, 0x71, 0x9e, 0xc2, 0xc5, 0x3b, 0x40, 0x0b,
        /* a second set of colours */
        0xff, 0x06, 0xa4, 0x9b, 0x8d, 0x90, 0x7c, 0x71,
    };
    /* clang-format on */

    memset(sim->ivad.eeprom, 0xff, sizeof(sim->ivad.eeprom));
    memcpy(sim->ivad.eeprom, unit, sizeof(unit));
}

uint8_t *sim_eeprom(struct sim *sim) {
    return sim->ivad.eeprom;
}

unsigned sim_degauss_count(const struct sim *sim) {
    return sim->ivad.degausses;
}

void sim_eeprom_write(struct sim *sim, uint8_t offset, const uint8_t *data, size_t size) {
    sim->ivad.eeprom_offset = offset;
    if (size > 0)
        breach(sim, "the factory calibration was overwritten at %02X", offset);
    for (size_t i = 0; i < size; i++)
        sim->ivad.eeprom[sim->ivad.eeprom_offset++] = data[i];
}

void sim_eeprom_read(struct sim *sim, uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        data[i] = sim->ivad.eeprom[sim->ivad.eeprom_offset++];
}

bool sim_ivad_running(const struct sim *sim) {
    return sim->registers[SIM_IVAD][POWER] != 0 && sim_powered(sim);
}

bool sim_ivad_in_sync(const struct sim *sim) {
    const struct sim_source *source = &sim->sockets[SIM_HD3].source;

    return sim_ivad_running(sim) && source->v_hz > 0 && source->h_hz >= H_MIN_HZ &&
           source->h_hz <= H_MAX_HZ;
}

bool sim_video_blanked(const struct sim *sim) {
    return sim_fitted(sim, SIM_IVAD) && sim->registers[SIM_IVAD][CONTRAST] == 0;
}

/* The master cannot see an input that is empty or other than it was told, so only a picture that
 * it keeps up on a wrong rate counts against it. */
void sim_ivad_update(struct sim *sim, uint64_t now_usec) {
    struct sim_ivad *self = &sim->ivad;

    if (!sim_ivad_running(sim) || sim_ivad_in_sync(sim) || !sim->sockets[SIM_HD3].plugged) {
        self->wrong_since_usec = now_usec;
    } else if (now_usec > self->wrong_since_usec + WRONG_SYNC_USEC) {
        breach(sim, "it runs on %.0f Hz", sim->sockets[SIM_HD3].source.h_hz);
        self->wrong_since_usec = USEC_NEVER - WRONG_SYNC_USEC;
    }
}

static void power_on(struct sim *sim) {
    memset(sim->registers[SIM_IVAD], 0, REGISTERS);
    sim->ivad.written = 0;
}

static void check_power(struct sim *sim, uint8_t value) {
    struct sim_ivad *self = &sim->ivad;

    if (value == 0) {
        if (sim_ivad_running(sim) && !sim_video_blanked(sim))
            breach(sim, "it was put to sleep with the picture up");
        return;
    }
    if (value != self->eeprom[E_POWER] || value == EMAC_POWER || value == 0xff)
        breach(sim, "it was switched on with %02X, and its EEPROM has %02X", value,
               self->eeprom[E_POWER]);
    if (!sim_powered(sim))
        breach(sim, "it was switched on without its supply");
    if (sim->registers[SIM_IVAD][ROTATION] & DEGAUSS_BIT)
        breach(sim, "it was switched on with the degauss left on");
    if (!sim->registers[SIM_IVAD][POWER])
        self->on_usec = sim_clock_usec(sim);
}

static void check_degauss(struct sim *sim) {
    struct sim_ivad *self = &sim->ivad;

    if (!sim_ivad_running(sim) || !sim_video_blanked(sim))
        breach(sim, "it was degaussed while %s", sim_ivad_running(sim) ? "in view" : "asleep");
    if (self->degausses > 0 && sim_clock_usec(sim) < self->degauss_usec + REST_USEC)
        breach(sim, "it was degaussed again before the coil had rested");
    self->degausses++;
    self->degauss_usec = sim_clock_usec(sim);
}

static void check_unblank(struct sim *sim) {
    const uint32_t needed = (1U << POWER) - 1 - (1U << CONTRAST);

    if (!sim->registers[SIM_IVAD][POWER] ||
        sim_clock_usec(sim) < sim->ivad.on_usec + PICTURE_AFTER_USEC)
        breach(sim, "the picture was shown before the deflection had settled");
    if ((sim->ivad.written & needed) != needed)
        breach(sim, "the picture was shown before each register had been written");
    if (sim->registers[SIM_IVAD][ROTATION] & DEGAUSS_BIT)
        breach(sim, "the picture was shown with the degauss left on");
}

static void write_register(struct sim *sim, uint8_t reg, uint8_t value) {
    if (reg == POWER)
        check_power(sim, value);
    else if (reg == ROTATION && value == 0xc9)
        check_degauss(sim);
    else if ((value < swept[reg].low || value > swept[reg].high) && !(reg == CONTRAST && !value))
        breach(sim, "%02X=%02X is beyond Apple's range", reg, value);
    if (reg == CONTRAST && value && sim_video_blanked(sim))
        check_unblank(sim);
    sim->registers[SIM_IVAD][reg] = value;
    sim->ivad.written |= 1U << reg;
}

static void read_status(struct sim *sim, uint8_t *data) {
    *data = STATUS;
}

const struct sim_model sim_ivad_model = {
    .n_registers = REGISTERS,
    .read_size = 1,
    .power_on = power_on,
    .write = write_register,
    .read = read_status,
    .no_bursts = true,
};
