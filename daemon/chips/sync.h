/* The sync role: a PLL that cleans up a source's sync, and a counter that measures its rates. */
#pragma once

#include "chips/device.h"
#include "chips/signal.h"
#include "formats/scale.h"

/* A line rate that the PLL serves. Its oscillator is the counter's time base. */
struct pll_mode {
    double hz;
    struct scale scale;
};

struct pll_setting {
    const struct pll_mode *mode;
    uint8_t v_range; /* the driver's code for a range of field lengths */
};

struct sync_route {
    enum input counted;
    enum input pll;             /* the counted input, or an idle one to park the PLL on */
    struct pll_setting setting; /* a parked PLL runs free, whatever its v_range */
    bool pass_through;          /* the deflection gets HD3/VD3, not the PLL */
};

enum count_kind {
    COUNT_VALID,
    COUNT_SILENT,  /* no V sync, or a false pair that an empty input gives */
    COUNT_AT_TOP,  /* beyond the counter's line rates if it persists, and otherwise invalid */
    COUNT_INVALID, /* the pair makes no sense */
};

struct sync_reading {
    enum count_kind kind;
    int h, v;
    bool power_on;
    bool pll_has_signal;
    bool unsettled; /* the first after a change of input or time base: discard it */
};

struct sync_inversion {
    bool h, v;
};

struct sync {
    struct device device;
    const struct sync_driver *driver;
    struct sync_route route;
    bool pll_has_signal; /* at the last read */
    bool unsettled;      /* the next reading will be */
    bool in_mode;        /* the route's mode has been entered properly, for the present input */
    bool maybe_reset;    /* since the last flush */
    uint64_t wait_usec;  /* when a flush that had to wait can go on */
};

struct sync_driver {
    struct scale scale;                  /* in a typical mode */
    double h_max_hz, v_min_hz, v_max_hz; /* the counter's reach */
    int v_count_min;       /* below it there is no V sync; at it, V may be too fast to count */
    int h_count_top;       /* the H count stops here, or just above */
    unsigned top_persists; /* counts at these limits are invalid unless so many come in a row */

    /* Reads are at least this far apart, in time and in fields; and so far for the slowest V. */
    uint64_t read_gap_usec;
    unsigned read_gap_fields;
    uint64_t read_gap_slowest_usec;

    const struct pll_mode *power_on_mode;
    double free_run_v_hz; /* of the parked PLL */

    const struct named_field *route_fields; /* ends with a NULL name */

    /* False for rates that the PLL cannot serve. */
    bool (*find_setting)(double h_hz, double v_hz, struct pll_setting *ret);
    struct sync_reading (*decode)(const uint8_t *status);
    void (*stage_route)(struct sync *chip);
    /* The mode that the PLL must still pass through on its way to the route's, or NULL. */
    const struct pll_mode *(*detour)(const struct sync *chip);
    /* Writes what is staged. Returns 1 if it must be called again at `wait_usec` to finish. */
    int (*flush)(struct sync *chip);
    /* Which polarities it flips in a source that passes through. */
    struct sync_inversion (*inversion)(const struct sync *chip);
};

/* Starts in the power-on mode, parked. */
void sync_init(struct sync *chip, const struct chip_type *type, struct i2c_bus *bus,
               uint8_t address, enum input counted, enum input idle);

void sync_stage_route(struct sync *chip, const struct sync_route *route);

static inline bool sync_parked(const struct sync *chip) {
    return chip->route.pll != chip->route.counted;
}

static inline const struct scale *sync_scale(const struct sync *chip) {
    return &chip->route.setting.mode->scale;
}

/* Reads the counter, and arms the next measurement. The caller spaces the reads. */
int sync_read(struct sync *chip, struct sync_reading *ret);
