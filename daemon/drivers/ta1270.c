/* The TA1270AF colour decoder. Every field that can be written is a control. */
#include "chips/decoder.h"
#include "drivers/ambiguities.h"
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

/* Code 0 of either turns the take-off filter off. The datasheet gives only each scale's ends. */
static const char *const takeoff_peaks[] = {"off",    "0.9fsc", "1.0fsc", "1.1fsc",
                                            "1.2fsc", "1.3fsc", "1.4fsc", "1.5fsc"};
static const char *const takeoff_qs[] = {"off",   "q0.69", "q0.77", "q0.86",
                                         "q0.94", "q1.03", "q1.11", "q1.20"};

#define SERVICE CONTROL_SERVICE
/* These change what the chip reports, and so which profile would hold them. */
#define DETECTION (CONTROL_SERVICE | CONTROL_UNIT_WIDE)

/* clang-format off */
static const struct control controls[] = {
    {"tint", "Tint", "color", 0x00, 0xfe, 64, 0, "°", -32, 32, .zero = 64},
    {"contrast", "Contrast", "color", 0x02, 0xf8, 16, 0, "dB", -2.8, 2.8, .zero = 16},
    {"color", "Colour", "color", 0x03, 0xf8, 16, 0, "dB", -4, 3, .zero = 16},

    {"color_mode", "Colour system", "decoder", 0x03, 0x07, 0, DETECTION, .choices = systems},
    {"vertical_mode", "Vertical mode", "decoder", 0x04, 0x07, 0, DETECTION, .choices = v_modes},
    {"id_sensitivity", "ID sensitivity", "decoder", 0x01, 0x01, 0, DETECTION,
     .choices = sensitivities},
    {"takeoff_f0", "Take-off f0", "decoder", 0x01, 0xe0, 4, SERVICE, "fsc", 0.8, 1.5, takeoff_peaks},
    {"takeoff_q", "Take-off Q", "decoder", 0x01, 0x1c, 0, SERVICE, "Q", 0.6, 1.2, takeoff_qs},
    {"y_delay", "Y delay", "decoder", 0x01, 0x02, 0, SERVICE, .choices = off_on},
    {"chroma_trap", "Chroma trap", "decoder", 0x02, 0x04, 0, SERVICE, .choices = off_on},
    {"decoder_hd_phase", "HD pulse phase", "decoder", 0x02, 0x02, 0, SERVICE, .choices = hd_phases},
    {"gate_phase", "Gate phase", "decoder", 0x05, 0x02, 0, SERVICE, .choices = gate_phases},
    {"y_black_level", "Y black level", "decoder", 0x04, 0xf0, 8, SERVICE, "mV", -75, 65},
    {"ry_black_level", "R-Y black level", "decoder", 0x05, 0xfc, 32, SERVICE, "mV", -60, 60,
     .zero = 32},
    {"by_black_level", "B-Y black level", "decoder", 0x06, 0xfc, 32, SERVICE, "mV", -60, 60,
     .zero = 32},
    {"y_offset", "Y offset", "decoder", 0x05, 0x01, 0, SERVICE, .choices = off_on},
    {"switch_offset", "Switch offset", "decoder", 0x04, 0x08, 0, SERVICE, .choices = off_on},
    {"output_mode", "Output mode", "decoder", 0x06, 0x03, 0, SERVICE, .choices = outputs},
    {"decoder_dac1", "Decoder DAC 1", "decoder", 0x00, 0x01, 0, SERVICE, .choices = low_high},
    {"decoder_dac2", "Decoder DAC 2", "decoder", 0x02, 0x01, 0, SERVICE, .choices = low_high},
};
/* clang-format on */

enum {
    STATUS_POWER_ON = 0x80,
    STATUS_SYSTEM = 0x60,
    STATUS_CRYSTAL = 0x18,
    /* In the first byte */
    STATUS_60_HZ = 0x04,
    STATUS_STANDARD = 0x02,
    STATUS_H_UNLOCKED = 0x01,
    /* In the second */
    STATUS_NOISY = 0x04,
    STATUS_CHROMA_OK = 0x02,
    STATUS_LUMA_OK = 0x01,
};

enum {
    SYSTEM_NONE,
    SYSTEM_SECAM,
    SYSTEM_PAL,
    SYSTEM_NTSC
};
enum {
    CRYSTAL_NONE,
    CRYSTAL_443_OR_N,
    CRYSTAL_M,
    CRYSTAL_358
};

/* The COLOR SYSTEM field, and those of its codes that say which crystal the first socket has. */
#define REG_COLOR_MODE 0x03
#define COLOR_MODE_MASK 0x07
#define MODE_PAL_N 5
#define MODE_TRINORMA 7

static enum color_system color_system(uint8_t system, uint8_t crystal) {
    switch (system) {
    case SYSTEM_SECAM:
        return COLOR_SECAM;
    case SYSTEM_PAL:
        return crystal == CRYSTAL_M || crystal == CRYSTAL_358 ? COLOR_PAL_M : COLOR_PAL;
    case SYSTEM_NTSC:
        return crystal == CRYSTAL_443_OR_N ? COLOR_NTSC_443 : COLOR_NTSC;
    default:
        return COLOR_MONOCHROME;
    }
}

static struct decoder_status decode(const struct device *device) {
    const uint8_t *bytes = device->status;
    uint8_t system = (bytes[0] & STATUS_SYSTEM) >> __builtin_ctz(STATUS_SYSTEM);
    uint8_t crystal = (bytes[0] & STATUS_CRYSTAL) >> __builtin_ctz(STATUS_CRYSTAL);
    int mode = device->want[REG_COLOR_MODE] & COLOR_MODE_MASK;
    enum color_system color = color_system(system, crystal);

    /* One code stands for the 4.43 MHz and the PAL-N crystal; the mode says which is in use. */
    if (color == COLOR_PAL && (mode == MODE_PAL_N || mode == MODE_TRINORMA))
        color = COLOR_PAL_N;
    return (struct decoder_status){
        .power_on = bytes[0] & STATUS_POWER_ON,
        .source.h_locked = !(bytes[0] & STATUS_H_UNLOCKED),
        .source.is_60_hz = bytes[0] & STATUS_60_HZ,
        .source.standard = bytes[0] & STATUS_STANDARD,
        .source.system = system,
        .source.crystal = crystal,
        .source.color_system = color,
        .checks.noisy = bytes[1] & STATUS_NOISY,
        .checks.luma_ok = bytes[1] & STATUS_LUMA_OK,
        .checks.chroma_ok = bytes[1] & STATUS_CHROMA_OK,
    };
}

static const struct decoder_driver driver = {.decode = decode};

const struct chip_type ta1270_type = {
    .name = "ta1270",
    .role = ROLE_DECODER,
    .addresses = {0x12, 0x16},
    .n_registers = 7,
    .status_size = 2,
    .bursts = true,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .ambiguities = ta1270_ambiguities,
    .decoder = &driver,
};
