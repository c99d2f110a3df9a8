/*
 * The IVAD, the analogue board of the slot-loading iMac G3. It has no datasheet: the ranges,
 * sequences and waits are those in public recordings of Apple's firmware. docs/imac.md credits
 * them, and says what is only inferred.
 */
#include "drivers/ivad-memory.h"

#include "chips/deflection.h"

#define GUN CONTROL_UNIT_WIDE
#define GUN_SERVICE (CONTROL_UNIT_WIDE | CONTROL_SERVICE)

/* These registers run from 80 to FF. */
#define UPPER_HALF .fixed_bits = 0x80

/* The defaults are never shown, since the EEPROM has a value for each control. The two spans are
 * inferred: one unit's sizes differ between its modes as those modes' active shares do. */
/* clang-format off */
static const struct control controls[] = {
    {"h_size", "H size", "position", IVAD_WIDTH, 0x7f, 64, .reversed = true, .span_percent = 31},
    {"h_position", "H position", "position", IVAD_H_POSITION, 0x7f, 64, UPPER_HALF},
    {"v_size", "V size", "position", IVAD_HEIGHT, 0x7f, 64, UPPER_HALF, .span_percent = 59},
    {"v_position", "V position", "position", IVAD_V_POSITION, 0x7f, 64},
    {"pincushion", "Pincushion", "shape", IVAD_PINCUSHION, 0x7f, 64, UPPER_HALF},
    {"keystone", "Keystone", "shape", IVAD_KEYSTONE, 0x7f, 64, UPPER_HALF},
    {"pin_balance", "Pin balance", "shape", IVAD_PIN_BALANCE, 0x7f, 64, UPPER_HALF},
    {"parallelogram", "Parallelogram", "shape", IVAD_PARALLELOGRAM, 0x7f, 64, UPPER_HALF},
    {"rotation", "Rotation", "shape", IVAD_ROTATION, 0x7f, 64, .reversed = true},
    {"brightness", "Brightness", "color", IVAD_BRIGHTNESS, 0xff, 5, .top = IVAD_BRIGHTNESS_MAX},
    {"contrast", "Contrast", "color", IVAD_CONTRAST, 0xff, 255, .least = IVAD_CONTRAST_MIN},
    {"red_drive", "Red drive", "color_balance", IVAD_RED_DRIVE, 0xff, 128, GUN},
    {"green_drive", "Green drive", "color_balance", IVAD_GREEN_DRIVE, 0xff, 128, GUN},
    {"blue_drive", "Blue drive", "color_balance", IVAD_BLUE_DRIVE, 0xff, 128, GUN},

    {"s_correction", "S linearity", "deflection", IVAD_S_CORRECTION, 0x7f, 30, CONTROL_SERVICE,
     UPPER_HALF},
    {"red_cutoff", "Red cut-off", "color_balance", IVAD_RED_CUTOFF, 0xff, 128, GUN_SERVICE,
     .least = 0x07},
    {"green_cutoff", "Green cut-off", "color_balance", IVAD_GREEN_CUTOFF, 0xff, 128, GUN_SERVICE},
    {"blue_cutoff", "Blue cut-off", "color_balance", IVAD_BLUE_CUTOFF, 0xff, 128, GUN_SERVICE},
};

static const struct named_mode modes[] = {
    {"1024x768", {78.75e6 / 1312, 78.75e6 / 1312 / 800, false,
                  {1024, 1040, 1136, 1312}, {768, 769, 772, 800}}, .block = 2},
    {"800x600", {62.4e6 / 1040, 62.4e6 / 1040 / 632, false,
                 {800, 816, 896, 1040}, {600, 601, 604, 632}}, .block = 1},
    {"640x480", {50e6 / 832, 50e6 / 832 / 514, false,
                 {640, 656, 720, 832}, {480, 481, 484, 514}}, .block = 0},
};

#define PACE_MSEC 46

enum {
    WAIT_POWER_UP = 1,
    WAIT_WARM_UP,
    WAIT_WAKE,
    WAIT_MODE_CHANGE,
};

#define BLANK_VIDEO ACTION_WRITE, IVAD_CONTRAST, 0x00
#define POWER_OFF ACTION_WRITE, IVAD_POWER, 0x00
#define READ_POWER_CODE ACTION_CHECK_MEMORY, IVAD_POWER_OFFSET, 1
#define POWER_ON ACTION_WRITE_MEMORY, IVAD_POWER, IVAD_POWER_OFFSET
#define LOAD(reg) {ACTION_WRITE_CONTROLS, reg, 0, PACE_MSEC}

/* An eMac's firmware makes these two writes as well. */
static const struct sequence_step stop[] = {{BLANK_VIDEO, 50}, {POWER_OFF, PACE_MSEC}, {0}};

static const struct sequence_step start[] = {
    {POWER_OFF, 6},
    {ACTION_READ_STATUS, .wait_msec = 6},
    {ACTION_WRITE, IVAD_V_POSITION, 0x00, 58},
    {READ_POWER_CODE, 30},
    {POWER_ON, .named_wait = WAIT_POWER_UP},
    {BLANK_VIDEO, PACE_MSEC},
    {ACTION_WRITE, IVAD_HEIGHT, 0xe4, PACE_MSEC, .condition = IF_DEGAUSSING},
    {ACTION_DEGAUSS, IVAD_ROTATION, 0xc9, .condition = IF_DEGAUSSING},
    {ACTION_WAIT, .named_wait = WAIT_WARM_UP, .condition = IF_COLD},
    {ACTION_CHECK_MEMORY, 0, IVAD_MEMORY_SIZE, 75, .condition = IF_COLD},
    LOAD(IVAD_RED_DRIVE), LOAD(IVAD_GREEN_DRIVE), LOAD(IVAD_BLUE_DRIVE),
    LOAD(IVAD_RED_CUTOFF), LOAD(IVAD_GREEN_CUTOFF), LOAD(IVAD_BLUE_CUTOFF),
    LOAD(IVAD_H_POSITION), LOAD(IVAD_HEIGHT), LOAD(IVAD_V_POSITION), LOAD(IVAD_S_CORRECTION),
    LOAD(IVAD_KEYSTONE), LOAD(IVAD_PINCUSHION), LOAD(IVAD_WIDTH), LOAD(IVAD_PIN_BALANCE),
    LOAD(IVAD_PARALLELOGRAM),
    {ACTION_WRITE_MEMORY, IVAD_UNKNOWN, IVAD_UNKNOWN_OFFSET, PACE_MSEC},
    LOAD(IVAD_BRIGHTNESS), LOAD(IVAD_ROTATION),
    {0},
};

static const struct sequence_step show[] = {
    {ACTION_UPDATE, IVAD_HEIGHT, 0, 17}, LOAD(IVAD_CONTRAST), {0}};

static const struct sequence_step blank[] = {
    {BLANK_VIDEO, 16}, {ACTION_WRITE, IVAD_HEIGHT, 0x80, 21}, {0}};

static const struct sequence_step wake[] = {
    {READ_POWER_CODE, 52}, {POWER_ON, 76}, {BLANK_VIDEO, .named_wait = WAIT_WAKE}, {0}};

/* No mode change was recorded. This is how Mac OS loads the geometry as it starts. The wait is for
 * the host, which announces a mode before it sets it. */
static const struct sequence_step change[] = {
    {BLANK_VIDEO, PACE_MSEC},
    LOAD(IVAD_H_POSITION), LOAD(IVAD_WIDTH), LOAD(IVAD_PINCUSHION), LOAD(IVAD_V_POSITION),
    LOAD(IVAD_HEIGHT), LOAD(IVAD_PARALLELOGRAM), LOAD(IVAD_KEYSTONE), LOAD(IVAD_ROTATION),
    {ACTION_WAIT, .named_wait = WAIT_MODE_CHANGE},
    {0},
};

static const struct sequences sequences = {
    .steps = {
        [SEQUENCE_STOP] = stop,
        [SEQUENCE_START] = start,
        [SEQUENCE_SHOW] = show,
        [SEQUENCE_BLANK] = blank,
        [SEQUENCE_WAKE] = wake,
        [SEQUENCE_CHANGE] = change,
    },
    .waits = {
        [WAIT_POWER_UP] = {"power_up_ms", 1150},
        [WAIT_WARM_UP] = {"warm_up_ms", 10500},
        [WAIT_WAKE] = {"wake_ms", 1480},
        [WAIT_MODE_CHANGE] = {"mode_change_ms", 200},
    },
    .pace_msec = PACE_MSEC,
    .blanking_registers = 1U << IVAD_CONTRAST | 1U << IVAD_HEIGHT,
};
/* clang-format on */

/* Builders report 57 to 63 kHz. Nobody reports a limit of the field rate. */
static const struct deflection_driver driver = {
    .sequences = &sequences,
    .memory = &ivad_memory,
    .on_standby_supply = true,
    .rates = {57e3, 63e3, 49, 125},
    .modes = modes,
    .n_modes = COUNT_OF(modes),
};

const struct chip_type ivad_type = {
    .name = "ivad",
    .role = ROLE_DEFLECTION,
    .addresses = {0x46},
    .max_clock_hz = 100000,
    .n_registers = IVAD_REGISTERS,
    .status_size = 1, /* whose bits nobody knows */
    .whole_chassis = true,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .deflection = &driver,
};
