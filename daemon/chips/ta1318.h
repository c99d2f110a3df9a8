/* The TA1318 sync processor: routing, the PLL, and reading its counter. */
#pragma once

#include "chips/device.h"
#include "chips/signal.h"
#include "chips/ta1318-counter.h"

/* The parked PLL's field rate, in every mode. */
#define TA1318_PARKED_V_HZ 60.0

struct ta1318_route {
    enum input counted;         /* FREQ DET SW */
    enum input pll;             /* INPUT SW: the counted input, or an idle one to park the PLL on */
    struct pll_setting setting; /* a parked PLL runs free, whatever its v_range */
    bool pass_through;          /* the first output carries HD3/VD3, not the PLL */
};

struct ta1318_reading {
    bool power_on;
    bool pll_has_signal; /* HD-IN */
    int h, v;
    bool unsettled; /* the first reading after a change of input or time base: discard it */
};

struct ta1318 {
    struct device device;
    struct ta1318_route route;
    bool unsettled;
    bool in_31k; /* the 31.5 kHz mode has been entered properly, for the present input */
    bool maybe_reset;
    uint64_t detour_usec; /* when it may be entered; USEC_NEVER until the wait has begun */
};

/* Starts in the power-on mode, parked. */
void ta1318_init(struct ta1318 *chip, struct i2c_bus *bus, uint8_t address, enum input counted,
                 enum input idle);

/* Stages a route. */
void ta1318_route(struct ta1318 *chip, const struct ta1318_route *route);

static inline bool ta1318_parked(const struct ta1318 *chip) {
    return chip->route.pll != chip->route.counted;
}

/* Whether the way to the staged mode still leads through 33.75 kHz. */
bool ta1318_on_detour(const struct ta1318 *chip);

/* Writes what is staged. Returns 1 if it must be called again at `detour_usec` to finish. */
int ta1318_flush(struct ta1318 *chip);

/* Reads the counter, and arms the next measurement. The caller spaces the reads. */
int ta1318_read(struct ta1318 *chip, struct ta1318_reading *ret);
struct ta1318_reading ta1318_decode(const uint8_t status[2]);
