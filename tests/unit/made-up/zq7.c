/*
 * The ZQ7, a deflection processor that does not exist. It has as little as a deflection can: no B+,
 * duty cycle, free-running rate, status or burst writes. It has 32 registers, and a slow start.
 */
#include "chips/deflection.h"

#define SUPPLY 0x10
#define SCAN 0x11
#define VIDEO 0x1e

static const struct control controls[] = {
    {"v_size", "V size", "position", 0x00, 0xff, 128},
    {"v_position", "V position", "position", 0x01, 0xff, 128},
    {"h_size", "H size", "position", 0x1f, 0x3f, 32, .reversed = true},
};

enum {
    WAIT_HEATER = 1
};

static const struct sequence_step stop[] = {
    {ACTION_WRITE, VIDEO, 0x00},
    {ACTION_WRITE, SCAN, 0x00, .wait_msec = 20},
    {ACTION_WRITE, SUPPLY, 0x00},
    {0},
};

static const struct sequence_step start[] = {
    {ACTION_WRITE, SUPPLY, 0x01, .named_wait = WAIT_HEATER},
    {ACTION_WRITE, SCAN, 0xa5, .wait_msec = 300},
    {0},
};

static const struct sequence_step show[] = {{ACTION_WRITE, VIDEO, 0x01}, {0}};
static const struct sequence_step blank[] = {{ACTION_WRITE, VIDEO, 0x00}, {0}};

static const struct sequences sequences = {
    .steps[SEQUENCE_STOP] = stop,
    .steps[SEQUENCE_START] = start,
    .steps[SEQUENCE_SHOW] = show,
    .steps[SEQUENCE_BLANK] = blank,
    .waits[WAIT_HEATER] = {"heater_ms", 4000},
};

static const struct deflection_driver driver = {.sequences = &sequences};

const struct chip_type zq7_type = {
    .name = "zq7",
    .role = ROLE_DEFLECTION,
    .addresses = {0x2a},
    .n_registers = 32,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .deflection = &driver,
};

/* Its plain brother has a drive bit in place of the sequences. */
static const struct deflection_driver plain_driver = {.drive = {SCAN, 0x01}};

const struct chip_type zq6_type = {
    .name = "zq6",
    .role = ROLE_DEFLECTION,
    .addresses = {0x2b},
    .n_registers = 32,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .deflection = &plain_driver,
};
