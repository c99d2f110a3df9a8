/* The TA1318's controls. The PLL, the input switches and the first output belong to the driver. */
#include "chips/chip.h"
#include "chips/sync.h"
#include "util/macro.h"

static const char *const levels[] = {"10ire", "15ire", "20ire", "25ire"};
static const char *const volts[] = {"1v", "3v", "5v", "7v"};
static const char *const collector[] = {"open", "low"};
static const char *const clamp_delays[] = {"late", "early"};
static const char *const off_on[] = {"off", "on"};
static const char *const outputs[] = {"hd1", "hd2", "hd3", "synchronized"};

/* The DACs usually switch S-correction capacitors, and the first output feeds the deflection. */
#define SWITCH (CONTROL_SERVICE | CONTROL_NEEDS_MUTE)

/* clang-format off */
static const struct control controls[] = {
    {"hd_phase", "HD phase", "sync", 0x03, 0xfc, 32, CONTROL_SERVICE, "% of a line", -5, 5},
    {"sync_level", "Sync level", "sync", 0x00, 0x03, 0, CONTROL_SERVICE | CONTROL_UNIT_WIDE,
     .choices = levels},
    {"clamp_phase", "Clamp phase", "sync", 0x02, 0x10, 0, CONTROL_SERVICE, .choices = clamp_delays},
    {"sync_dac1", "Sync DAC 1", "sync", 0x01, 0xc0, 2, SWITCH, .choices = volts},
    {"sync_dac2", "Sync DAC 2", "sync", 0x01, 0x30, 0, SWITCH, .choices = volts},
    {"sync_dac3", "Sync DAC 3", "sync", 0x01, 0x08, 0, SWITCH, .choices = collector},
    {"hd1_invert", "Invert HD1", "sync", 0x01, 0x02, 0, SWITCH | CONTROL_SEQUENCED, .choices = off_on},
    {"vd1_invert", "Invert VD1", "sync", 0x03, 0x02, 0, SWITCH | CONTROL_SEQUENCED, .choices = off_on},
    {"hd2_invert", "Invert HD2", "sync", 0x01, 0x01, 0, CONTROL_SERVICE, .choices = off_on},
    {"vd2_invert", "Invert VD2", "sync", 0x03, 0x01, 0, CONTROL_SERVICE, .choices = off_on},
    {"out2_source", "Output 2 source", "sync", 0x00, 0x0c, 0, CONTROL_SERVICE, .choices = outputs},
};
/* clang-format on */

const struct chip_type ta1318_type = {
    .name = "ta1318",
    .role = ROLE_SYNC,
    .addresses = {0x6c, 0x6d, 0x6e},
    .n_registers = 4,
    .status_size = 2,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .sync = &ta1318_driver,
};
