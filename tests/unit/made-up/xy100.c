/*
 * The XY100, a deflection processor that does not exist. It is the example of
 * docs/adding-a-chip.md: no register, bit or sense of it is the same as a real chip's.
 */
#include "chips/deflection.h"
#include "util/macro.h"

#define SEQUENCED (CONTROL_SERVICE | CONTROL_SEQUENCED)

/* clang-format off */
static const struct control controls[] = {
    /* name, label, menu page, register, mask, power-on code, flags, effect */
    {"v_size", "V size", "position", 0x00, 0xff, 128, 0, "V", 2, 4},
    {"tilt", "Tilt", "shape", 0x01, 0x1e, 8},
    {"b_plus", "B+", "deflection", 0x02, 0xff, 128, SEQUENCED, "%", -20, 20},
    {"h_free_run", "H free run", "deflection", 0x03, 0x0f, 0, SEQUENCED | CONTROL_UNIT_WIDE,
     "f0", 1.3, 0.8},
    {"h_duty", "H duty", "deflection", 0x04, 0xf0, 0, SEQUENCED, "%", 60, 30},
};
/* clang-format on */

static struct deflection_status decode(const uint8_t *bytes) {
    return (struct deflection_status){
        .h_locked = *bytes & 0x01,
        .v_locked = *bytes & 0x02,
        .x_ray = !(*bytes & 0x04),
        .h_negative = *bytes & 0x08,
        .v_negative = *bytes & 0x10,
        .v_extracted = *bytes & 0x20,
        .h_present = *bytes & 0x40,
        .v_present = *bytes & 0x80,
    };
}

/* It has no forced frequency, and no switch for the V ramp. */
static const struct deflection_driver driver = {
    .drive = {0x04, 0x01, .inverted = true},
    .separate_sync = {0x05, 0x01, .inverted = true},
    .refresh = {0x05, 0x02},
    .x_ray_reset = {0x05, 0x04},
    .decode = decode,
};

const struct chip_type xy100_type = {
    .name = "xy100",
    .role = ROLE_DEFLECTION,
    .addresses = {0x33},
    .n_registers = 6,
    .status_size = 1,
    .bursts = true,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .deflection = &driver,
};
