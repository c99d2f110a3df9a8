#include "chips/ta1318.h"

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

#define OUT1_HD3 2
#define OUT1_SYNCHRONIZED 3
#define V_FREE_RUN 2

#define STATUS_FLAG 0x80
#define STATUS_COUNT 0x7f

/* The PLL can lock wrongly unless 31.5 kHz is entered from 1 ms or more at 33.75 kHz. */
#define DETOUR_USEC 1500

static const uint8_t input_codes[] = {[INPUT_SYNC1] = 0, [INPUT_SYNC2] = 1, [INPUT_HD3] = 2};

void ta1318_init(struct ta1318 *chip, struct i2c_bus *bus, uint8_t address, enum input counted,
                 enum input idle) {
    *chip = (struct ta1318){.unsettled = true, .detour_usec = USEC_NEVER};
    device_init(&chip->device, &ta1318_type, bus, address);
    ta1318_route(chip, &(struct ta1318_route){counted, idle, .setting.mode = PLL_33K});
}

void ta1318_route(struct ta1318 *chip, const struct ta1318_route *route) {
    struct device *device = &chip->device;
    bool parked = route->pll != route->counted;
    bool gains_signal = !parked && (ta1318_parked(chip) || route->pll != chip->route.pll);

    /* A signal that returns to the PLL needs the detour as much as a change of mode does. */
    if (gains_signal || route->setting.mode != chip->route.setting.mode) {
        chip->in_31k = false;
        chip->detour_usec = USEC_NEVER;
    }
    chip->route = *route;

    device_stage(device, REG_MODE, MODE_MASK, route->setting.mode);
    device_stage(device, OUT1, route->pass_through ? OUT1_HD3 : OUT1_SYNCHRONIZED);
    device_stage(device, V_RANGE, parked ? V_FREE_RUN : route->setting.v_range);
    device_stage(device, COUNTED_INPUT, input_codes[route->counted]);
    device_stage(device, PLL_INPUT, input_codes[route->pll]);
}

bool ta1318_on_detour(const struct ta1318 *chip) {
    return chip->route.setting.mode == PLL_31K && !chip->in_31k;
}

static bool will_change(const struct device *device, uint8_t reg, uint8_t mask) {
    return !(device->known >> reg & 1) || ((device->want[reg] ^ device->have[reg]) & mask);
}

static int flush_detour(struct ta1318 *chip) {
    struct device *device = &chip->device;
    int r;

    device_stage(device, REG_MODE, MODE_MASK, PLL_33K);
    r = device_flush(device, 1U << REG_MODE);
    device_stage(device, REG_MODE, MODE_MASK, PLL_31K);

    if (r < 0)
        chip->detour_usec = USEC_NEVER;
    else if (chip->detour_usec == USEC_NEVER)
        chip->detour_usec = device_now(device) + DETOUR_USEC;
    return r < 0 ? r : 1;
}

/* A chip that was reset is at 33.75 kHz already, and one that was not must not be disturbed. So
 * the detour after a reset is only the wait. */
static bool waits_after_reset(struct ta1318 *chip) {
    struct device *device = &chip->device;

    if (chip->maybe_reset && chip->in_31k)
        chip->detour_usec = device_now(device) + DETOUR_USEC;
    chip->maybe_reset = false;
    return chip->in_31k && device->want[REG_MODE] == device->have[REG_MODE] &&
           will_change(device, REG_MODE, MODE_MASK) && device_now(device) < chip->detour_usec;
}

int ta1318_flush(struct ta1318 *chip) {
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
    if (ta1318_on_detour(chip) && device_now(device) < chip->detour_usec)
        return flush_detour(chip);

    chip->in_31k = chip->route.setting.mode == PLL_31K;
    return device_flush(device, 1U << REG_MODE);
}

struct ta1318_reading ta1318_decode(const uint8_t status[2]) {
    return (struct ta1318_reading){
        .power_on = status[0] & STATUS_FLAG,
        .v = status[0] & STATUS_COUNT,
        .pll_has_signal = status[1] & STATUS_FLAG,
        .h = status[1] & STATUS_COUNT,
    };
}

int ta1318_read(struct ta1318 *chip, struct ta1318_reading *ret) {
    int r = device_read(&chip->device, false);

    if (r >= 0)
        *ret = ta1318_decode(chip->device.status);

    /* The power-on flag shows once, so a failed read may have swallowed it. */
    if (r < 0 || ret->power_on) {
        device_forget(&chip->device);
        chip->maybe_reset = chip->unsettled = true;
    }
    if (r < 0)
        return r;
    ret->unsettled = chip->unsettled;
    chip->unsettled = false;
    return 0;
}
