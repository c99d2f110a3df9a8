/*
 * What the simulated iMac's tube shows. The directions are those of the recorded sliders, and the
 * amounts are invented. The tube is true where the registers hold its EEPROM's values.
 */
#include "sim/ivad.h"

/* The blocks are for 640x480 at 117 Hz, 800x600 at 95 Hz, and 1024x768 at 75 Hz. */
static const uint8_t *block_for(const uint8_t *eeprom, double v_hz) {
    return eeprom + (v_hz > 106 ? 0x00 : v_hz > 85 ? 0x06 : 0x0c);
}

static double off_by(uint8_t byte, uint8_t right, double span) {
    return (byte - right) * span / 0x7f;
}

bool sim_raster(const struct sim *sim, struct sim_raster *ret) {
    const uint8_t *r = sim->registers[SIM_IVAD], *eeprom = sim->ivad.eeprom;
    const uint8_t *block = block_for(eeprom, sim->sockets[SIM_HD3].source.v_hz);

    *ret = (struct sim_raster){
        .x = -off_by(r[0x07], block[0], 0.5),
        .width = -off_by(r[0x0d], block[1], 0.3),
        .y = off_by(r[0x09], block[2], 0.4),
        .height = off_by(r[0x08], block[3], 0.6),
        .keystone = off_by(r[0x0b], block[4], 0.2),
        .pincushion = off_by(r[0x0c], block[5], 0.3),
        .s_correction = off_by(r[0x0a], eeprom[0x2e], 0.15),
        .pin_balance = off_by(r[0x0e], eeprom[0x2f], 0.1),
        .parallelogram = off_by(r[0x0f], eeprom[0x30], 0.1),
        .tilt = -off_by(r[0x12], eeprom[0x31], 0.1),
    };
    for (int gun = 0; gun < 3; gun++) {
        ret->gain[gun] = r[0x00] / 255.0 * (1 + off_by(r[0x01 + gun], eeprom[0x28 + gun], 0.6));
        ret->lift[gun] =
            off_by(r[0x04 + gun], eeprom[0x2b + gun], 0.3) + off_by(r[0x11], eeprom[0x27], 3);
    }
    return sim_fitted(sim, SIM_IVAD);
}
