/* The TA1318 sync processor. The PLL, the input switches and the first output are no controls. */
#include <math.h>

#include "chips/sync.h"
#include "drivers/ambiguities.h"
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

/* The PLL and the counter */

/* A field is timed in Z, and lines are counted for 5 Z. The oscillator runs free within 1 %. */
#define SCALE(z_sec) \
    { 5 * (z_sec), (z_sec), .drift = 0.01, .drag = 0.07 }

/* The codes of H-FREQUENCY. */
enum {
    MODE_15K,
    MODE_31K,
    MODE_33K,
    MODE_45K
};

static const struct pll_mode modes[] = {
    [MODE_15K] = {15750, SCALE(476.2e-6)},
    [MODE_31K] = {31500, SCALE(476.2e-6)},
    [MODE_33K] = {33750, SCALE(474.1e-6)},
    [MODE_45K] = {45000, SCALE(474.1e-6)},
};

/* Two counts: a source that the counter cannot tell from a PLL rate is given to the PLL. */
#define PLL_REACH_HZ 850.0
#define LINES_MIN 48
#define RANGE_525P 4

/* Pull-in ranges, by the most lines in a field that each holds. */
static const struct {
    int lines;
    uint8_t code;
} v_ranges[] = {{307, 6}, {363, 5}, {613, RANGE_525P}, {637, 3}, {849, 1}, {1281, 0}};

static bool find_setting(double h_hz, double v_hz, struct pll_setting *ret) {
    int mode = MODE_15K;

    while (fabs(h_hz - modes[mode].hz) > PLL_REACH_HZ)
        if (mode++ == MODE_45K)
            return false;

    double lines = h_hz / v_hz;

    for (size_t i = 0; lines >= LINES_MIN && i < COUNT_OF(v_ranges); i++) {
        /* 1080i would fit the range for 525p, but the datasheet gives it the next one. */
        if (lines > v_ranges[i].lines || (mode == MODE_33K && v_ranges[i].code == RANGE_525P))
            continue;
        *ret = (struct pll_setting){&modes[mode], v_ranges[i].code};
        return true;
    }
    return false;
}

#define STATUS_FLAG 0x80
#define STATUS_COUNT 0x7f
#define COUNT_TRIGGER 127 /* the trigger met V sync */
#define V_COUNT_MIN 13
#define H_COUNT_TOP 126 /* the NG stops at 126, the AF at 127 */

static enum count_kind count_kind(int h, int v) {
    static const struct {
        int h, v;
    } false_pairs[] = {{1, 13}, {1, 14}, {7, 127}, {0, 127}, {5, 127}};

    for (size_t i = 0; i < COUNT_OF(false_pairs); i++)
        if (h == false_pairs[i].h && v == false_pairs[i].v)
            return COUNT_SILENT;
    /* Without V sync the H count is 0, and without H sync there is no picture either. */
    if (h == 0)
        return COUNT_SILENT;
    if (v < V_COUNT_MIN || v == COUNT_TRIGGER)
        return COUNT_INVALID;
    return h >= H_COUNT_TOP ? COUNT_AT_TOP : COUNT_VALID;
}

static struct sync_reading decode(const uint8_t *bytes) {
    int v = bytes[0] & STATUS_COUNT, h = bytes[1] & STATUS_COUNT;

    return (struct sync_reading){
        .kind = count_kind(h, v),
        .h = h,
        .v = v,
        .power_on = bytes[0] & STATUS_FLAG,
        .pll_has_signal = bytes[1] & STATUS_FLAG,
    };
}

/* The route */

/* Each field as its register and mask. */
#define REG_MODE 0x00
#define MODE_MASK 0xc0
#define LEVEL_MASK 0x03
#define OUT1 REG_MODE, 0x30
#define REG_SWITCHES 0x02
#define SWITCHES_MASK 0x0f
#define V_RANGE REG_SWITCHES, 0xe0
#define COUNTED_INPUT REG_SWITCHES, 0x0c
#define PLL_INPUT REG_SWITCHES, 0x03

static const struct named_field route_fields[] = {
    {"pll_mode", REG_MODE, MODE_MASK}, {"out1_source", OUT1},    {"v_range", V_RANGE},
    {"counted_input", COUNTED_INPUT},  {"pll_input", PLL_INPUT}, {0},
};

#define OUT1_HD3 2
#define OUT1_SYNCHRONIZED 3
#define V_FREE_RUN 2

/* The PLL can lock wrongly unless 31.5 kHz is entered from 1 ms or more at 33.75 kHz. */
#define DETOUR_USEC 1500

static const uint8_t input_codes[] = {[INPUT_SYNC1] = 0, [INPUT_SYNC2] = 1, [INPUT_HD3] = 2};

static void stage_route(struct sync *chip) {
    const struct sync_route *route = &chip->route;
    struct device *device = &chip->device;

    device_stage(device, REG_MODE, MODE_MASK, (int)(route->setting.mode - modes));
    device_stage(device, OUT1, route->pass_through ? OUT1_HD3 : OUT1_SYNCHRONIZED);
    device_stage(device, V_RANGE, sync_parked(chip) ? V_FREE_RUN : route->setting.v_range);
    device_stage(device, COUNTED_INPUT, input_codes[route->counted]);
    device_stage(device, PLL_INPUT, input_codes[route->pll]);
}

static bool wants_31k(const struct sync *chip) {
    return chip->route.setting.mode == &modes[MODE_31K];
}

static const struct pll_mode *detour(const struct sync *chip) {
    return wants_31k(chip) && !chip->in_mode ? &modes[MODE_33K] : NULL;
}

static bool will_change(const struct device *device, uint8_t reg, uint8_t mask) {
    return !(device->known >> reg & 1) || ((device->want[reg] ^ device->have[reg]) & mask);
}

static int flush_detour(struct sync *chip) {
    struct device *device = &chip->device;
    int r;

    device_stage(device, REG_MODE, MODE_MASK, MODE_33K);
    r = device_flush(device, 1U << REG_MODE);
    device_stage(device, REG_MODE, MODE_MASK, MODE_31K);

    if (r < 0)
        chip->wait_usec = USEC_NEVER;
    else if (chip->wait_usec == USEC_NEVER)
        chip->wait_usec = device_now(device) + DETOUR_USEC;
    return r < 0 ? r : 1;
}

/* A chip that was reset is at 33.75 kHz already, and one that was not must not be disturbed. So
 * the detour after a reset is only the wait. */
static bool waits_after_reset(struct sync *chip) {
    struct device *device = &chip->device;
    bool in_31k = wants_31k(chip) && chip->in_mode;

    if (chip->maybe_reset && in_31k)
        chip->wait_usec = device_now(device) + DETOUR_USEC;
    chip->maybe_reset = false;
    return in_31k && device->want[REG_MODE] == device->have[REG_MODE] &&
           will_change(device, REG_MODE, MODE_MASK) && device_now(device) < chip->wait_usec;
}

static int flush(struct sync *chip) {
    struct device *device = &chip->device;
    bool counts_sync = chip->route.counted != INPUT_HD3;
    int r;

    if (will_change(device, REG_SWITCHES, SWITCHES_MASK) ||
        will_change(device, REG_MODE, MODE_MASK | (counts_sync ? LEVEL_MASK : 0)))
        chip->unsettled = true;

    /* The input goes first, so that the detour is made with the signal on the PLL. */
    r = device_flush(device, ALL_REGISTERS & ~(1U << REG_MODE));
    if (r < 0)
        return r;
    if (waits_after_reset(chip))
        return 1;
    if (detour(chip) && device_now(device) < chip->wait_usec)
        return flush_detour(chip);

    chip->in_mode = true;
    return device_flush(device, 1U << REG_MODE);
}

/* Left to itself, it inverts H and not V. */
static struct sync_inversion inversion(const struct sync *chip) {
    const struct control *hd1_invert = chip_find_control(chip->device.type, "hd1_invert");
    const struct control *vd1_invert = chip_find_control(chip->device.type, "vd1_invert");
    const uint8_t *want = chip->device.want;

    return (struct sync_inversion){!(want[hd1_invert->reg] & hd1_invert->mask),
                                   want[vd1_invert->reg] & vd1_invert->mask};
}

static const struct sync_driver driver = {
    .scale = SCALE(476.2e-6),
    .h_max_hz = 53000,
    .v_min_hz = 17,
    .v_max_hz = 162,
    .v_count_min = V_COUNT_MIN,
    .h_count_top = H_COUNT_TOP,
    .top_persists = 4,
    /* Reads must be more than 60 ms and more than three fields apart. */
    .read_gap_usec = 61 * USEC_PER_MSEC,
    .read_gap_fields = 3,
    .read_gap_slowest_usec = 186 * USEC_PER_MSEC,
    .power_on_mode = &modes[MODE_33K],
    .free_run_v_hz = 60,
    .route_fields = route_fields,
    .find_setting = find_setting,
    .decode = decode,
    .stage_route = stage_route,
    .detour = detour,
    .flush = flush,
    .inversion = inversion,
};

const struct chip_type ta1318_type = {
    .name = "ta1318",
    .role = ROLE_SYNC,
    .addresses = {0x6c, 0x6d, 0x6e},
    .max_clock_hz = 100000,
    .n_registers = 4,
    .status_size = 2,
    .bursts = true,
    .controls = controls,
    .n_controls = COUNT_OF(controls),
    .ambiguities = ta1318_ambiguities,
    .sync = &driver,
};
