#include "chips/sync.h"

#include <assert.h>

void sync_init(struct sync *chip, const struct chip_type *type, struct i2c_bus *bus,
               uint8_t address, enum input counted, enum input idle) {
    assert(type->role == ROLE_SYNC && counted != idle);
    *chip = (struct sync){.driver = type->sync, .unsettled = true};
    device_init(&chip->device, type, bus, address);
    sync_stage_route(chip, &(struct sync_route){counted, idle, {type->sync->power_on_mode}});
}

void sync_stage_route(struct sync *chip, const struct sync_route *route) {
    bool parked = route->pll != route->counted;
    bool gains_signal = !parked && (sync_parked(chip) || route->pll != chip->route.pll);

    assert(route->counted != INPUT_NONE && route->pll != INPUT_NONE && route->setting.mode);
    /* For a signal that returns to the PLL, the mode is entered afresh. */
    if (gains_signal || route->setting.mode != chip->route.setting.mode) {
        chip->in_mode = false;
        chip->wait_usec = USEC_NEVER;
    }
    chip->route = *route;
    chip->driver->stage_route(chip);
}

int sync_read(struct sync *chip, struct sync_reading *ret) {
    int r = device_read(&chip->device, false);

    if (r >= 0)
        *ret = chip->driver->decode(chip->device.status);

    /* The power-on flag shows once, so a failed read may have swallowed it. */
    if (r < 0 || ret->power_on) {
        device_forget(&chip->device);
        chip->maybe_reset = chip->unsettled = true;
    }
    if (r < 0)
        return r;
    if (chip->device.correction.quirks & QUIRK_HD_IN_STUCK)
        ret->pll_has_signal = !sync_parked(chip);
    chip->pll_has_signal = ret->pll_has_signal;
    ret->h = MIN(ret->h, chip->driver->h_count_top);
    ret->unsettled = chip->unsettled;
    chip->unsettled = false;
    return 0;
}
