/*
 * The S1D2512X01 deflection processor. H drive, forced frequency, sync type, the X-ray reset and
 * the test bits are no controls. Nor is the V ramp: without it the beam would burn one line into
 * the phosphor.
 */
#include "chips/deflection.h"
#include "drivers/ambiguities.h"
#include "util/macro.h"

static const char *const off_on[] = {"off", "on"};

#define SEQUENCED (CONTROL_SERVICE | CONTROL_SEQUENCED)

#define ENABLE(control, label, group, reg, mask, initial) \
    { control "_enable", label, group, reg, mask, initial, CONTROL_SERVICE, .choices = off_on }

/* clang-format off */
static const struct control controls[] = {
    {"h_position", "H position", "position", 0x01, 0x7f, 64, 0, "% of a line", -10, 10, .span_percent = -20},
    {"v_size", "V size", "position", 0x05, 0x7f, 64, 0, "V", 2.25, 3.75, .span_percent = 50},
    {"v_position", "V position", "position", 0x06, 0x7f, 64, 0, "V", 3.2, 3.8, .span_percent = 20},
    {"pincushion", "Pincushion", "shape", 0x0a, 0x7f, 64, 0, "V", 0, 1.7,
     .enable = "pincushion_enable"},
    {"keystone", "Keystone", "shape", 0x09, 0x3f, 32, 0, "V", -0.65, 0.65,
     .enable = "keystone_enable"},
    {"corner", "Corner", "shape", 0x0b, 0x7f, 64, 0, "V", -1.7, 1.7,
     .enable = "corner_enable"},
    {"pin_balance", "Pin balance", "shape", 0x0d, 0x3f, 32, 0, "% of a line", -1.4, 1.4,
     .enable = "pin_balance_enable"},
    {"parallelogram", "Parallelogram", "shape", 0x0e, 0x3f, 32, 0, "% of a line", -1.4, 1.4,
     .enable = "parallelogram_enable"},
    {"h_moire", "H moiré", "moire", 0x03, 0x1f, 0, 0, .enable = "h_moire_enable"},
    {"v_moire", "V moiré", "moire", 0x0c, 0x1f, 0, 0, "mV", 0, 6, .enable = "v_moire_enable"},

    {"b_plus", "B+", "deflection", 0x04, 0x7f, 64, SEQUENCED, "%", -20, 20},
    {"h_duty", "H duty", "deflection", 0x00, 0x1f, 0, SEQUENCED, "%", 60, 30},
    {"h_free_run", "H free run", "deflection", 0x02, 0x1f, 0, SEQUENCED | CONTROL_UNIT_WIDE,
     "f0", 1.3, 0.8},
    {"s_correction", "S linearity", "deflection", 0x07, 0x3f, 32, CONTROL_SERVICE, "%", 0, 4,
     .enable = "s_correction_enable"},
    {"c_correction", "C linearity", "deflection", 0x08, 0x3f, 32, CONTROL_SERVICE, "%", -3, 3,
     .enable = "c_correction_enable"},
    {"v_focus", "V focus", "deflection", 0x0f, 0x3f, 32, CONTROL_SERVICE, "V", 0, 1},

    ENABLE("pincushion", "Pincushion on", "enables", 0x0a, 0x80, 1),
    ENABLE("keystone", "Keystone on", "enables", 0x09, 0x80, 1),
    ENABLE("corner", "Corner on", "enables", 0x0b, 0x80, 1),
    ENABLE("pin_balance", "Pin balance on", "enables", 0x0d, 0x80, 1),
    ENABLE("parallelogram", "Parallelogram on", "enables", 0x0e, 0x80, 1),
    ENABLE("h_moire", "H moiré on", "enables", 0x03, 0x40, 0),
    ENABLE("v_moire", "V moiré on", "enables", 0x0c, 0x40, 0),
    ENABLE("s_correction", "S linearity on", "enables", 0x07, 0x80, 0),
    ENABLE("c_correction", "C linearity on", "enables", 0x08, 0x80, 0),
};
/* clang-format on */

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

static struct deflection_status decode(const uint8_t *bytes) {
    return (struct deflection_status){
        .h_locked = !(*bytes & STATUS_H_UNLOCKED),
        .v_locked = !(*bytes & STATUS_V_UNLOCKED),
        .x_ray = *bytes & STATUS_X_RAY,
        .h_negative = *bytes & STATUS_H_NEGATIVE,
        .v_negative = *bytes & STATUS_V_NEGATIVE,
        .v_extracted = *bytes & STATUS_V_EXTRACTED,
        .h_present = *bytes & STATUS_H_PRESENT,
        .v_present = *bytes & STATUS_V_PRESENT,
    };
}

static const struct deflection_driver driver = {
    .drive = {0x00, 0x40},
    .x_ray_reset = {0x01, 0x80},
    .separate_sync = {0x03, 0x80},
    .refresh = {0x04, 0x80},
    .v_ramp = {0x05, 0x80},
    .forced = {0x02, 0xc0},
    .forced_codes = {[2] = 3, [3] = 2},
    .capture_margin_hz = 500,
    .lock_range = 4.2,
    .free_run_drift = 150e-6 * 70, /* for each degree, from 0 to 70 °C */
    .decode = decode,
};

const struct chip_type s1d2512_type = {
    .name = "s1d2512",
    .role = ROLE_DEFLECTION,
    .addresses = {0x46},
    .max_clock_hz = 400000,
    .n_registers = 16,
    .status_size = 1,
    .bursts = true,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .ambiguities = s1d2512_ambiguities,
    .deflection = &driver,
};
