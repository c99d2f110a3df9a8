/* The TA1270AF's controls: every field that it has. */
#include "chips/chip.h"
#include "util/macro.h"

static const char *const off_on[] = {"off", "on"};
static const char *const low_high[] = {"low", "high"};
static const char *const sensitivities[] = {"low", "normal"};
static const char *const hd_phases[] = {"normal", "sandcastle"};
static const char *const gate_phases[] = {"normal", "early"};
static const char *const systems[] = {"auto",  "ntsc",  "ntsc-4.43", "pal",
                                      "pal-m", "pal-n", "secam",     "trinorma"};
static const char *const v_modes[] = {"auto",      "60hz",      "262.5h", "312.5h",
                                      "auto-wide", "60hz-wide", "262h",   "312h"};
static const char *const outputs[] = {"yuv", "rgb-pal", "rgb-ntsc1", "rgb-ntsc2"};

#define SERVICE CONTROL_SERVICE
/* These change what the chip reports, and so which profile would hold them. */
#define DETECTION (CONTROL_SERVICE | CONTROL_UNIT_WIDE)

/* clang-format off */
static const struct control controls[] = {
    {"tint", "Tint", "color", 0x00, 0xfe, 64, 0, "°", -32, 32},
    {"contrast", "Contrast", "color", 0x02, 0xf8, 16, 0, "dB", -2.8, 2.8},
    {"color", "Colour", "color", 0x03, 0xf8, 16, 0, "dB", -4, 3},

    {"color_mode", "Colour system", "decoder", 0x03, 0x07, 0, DETECTION, .choices = systems},
    {"vertical_mode", "Vertical mode", "decoder", 0x04, 0x07, 0, DETECTION, .choices = v_modes},
    {"id_sensitivity", "ID sensitivity", "decoder", 0x01, 0x01, 0, DETECTION,
     .choices = sensitivities},
    {"takeoff_f0", "Take-off f0", "decoder", 0x01, 0xe0, 4, SERVICE, "fsc", 0.8, 1.5},
    {"takeoff_q", "Take-off Q", "decoder", 0x01, 0x1c, 0, SERVICE, "Q", 0.6, 1.2},
    {"y_delay", "Y delay", "decoder", 0x01, 0x02, 0, SERVICE, .choices = off_on},
    {"chroma_trap", "Chroma trap", "decoder", 0x02, 0x04, 0, SERVICE, .choices = off_on},
    {"decoder_hd_phase", "HD pulse phase", "decoder", 0x02, 0x02, 0, SERVICE, .choices = hd_phases},
    {"gate_phase", "Gate phase", "decoder", 0x05, 0x02, 0, SERVICE, .choices = gate_phases},
    {"y_black_level", "Y black level", "decoder", 0x04, 0xf0, 8, SERVICE, "mV", -75, 65},
    {"ry_black_level", "R-Y black level", "decoder", 0x05, 0xfc, 32, SERVICE, "mV", -60, 60},
    {"by_black_level", "B-Y black level", "decoder", 0x06, 0xfc, 32, SERVICE, "mV", -60, 60},
    {"y_offset", "Y offset", "decoder", 0x05, 0x01, 0, SERVICE, .choices = off_on},
    {"switch_offset", "Switch offset", "decoder", 0x04, 0x08, 0, SERVICE, .choices = off_on},
    {"output_mode", "Output mode", "decoder", 0x06, 0x03, 0, SERVICE, .choices = outputs},
    {"decoder_dac1", "Decoder DAC 1", "decoder", 0x00, 0x01, 0, SERVICE, .choices = low_high},
    {"decoder_dac2", "Decoder DAC 2", "decoder", 0x02, 0x01, 0, SERVICE, .choices = low_high},
};
/* clang-format on */

const struct chip_type ta1270_type = {
    .name = "ta1270",
    .role = ROLE_DECODER,
    .addresses = {0x12, 0x16},
    .n_registers = 7,
    .status_size = 2,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
};
