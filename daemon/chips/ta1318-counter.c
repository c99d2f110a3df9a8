#include "chips/ta1318-counter.h"

#include <math.h>

#include "chips/sync.h"
#include "util/macro.h"

#define H_WINDOW 5        /* lines are counted for 5 Z */
#define COUNT_TRIGGER 127 /* the trigger met V sync */
#define LINES_MIN 48

/* Two counts: a source that the counter cannot tell from a PLL rate is given to the PLL. */
#define PLL_REACH_HZ 850.0

static const struct {
    double hz, z_sec;
} modes[] = {
    [PLL_15K] = {15750, 476.2e-6},
    [PLL_31K] = {31500, 476.2e-6},
    [PLL_33K] = {33750, 474.1e-6},
    [PLL_45K] = {45000, 474.1e-6},
};

#define RANGE_525P 4

/* Pull-in ranges, by the most lines in a field that each holds. */
static const struct {
    int lines;
    uint8_t code;
} v_ranges[] = {{307, 6}, {363, 5}, {613, RANGE_525P}, {637, 3}, {849, 1}, {1281, 0}};

double ta1318_pll_hz(enum pll_mode mode) {
    return modes[mode].hz;
}

bool ta1318_pll_for(double h_hz, double v_hz, struct pll_setting *ret) {
    enum pll_mode mode = PLL_15K;

    while (fabs(h_hz - modes[mode].hz) > PLL_REACH_HZ)
        if (mode++ == PLL_45K)
            return false;

    double lines = h_hz / v_hz;

    for (size_t i = 0; lines >= LINES_MIN && i < COUNT_OF(v_ranges); i++) {
        /* 1080i would fit the range for 525p, but the datasheet gives it the next one. */
        if (lines > v_ranges[i].lines || (mode == PLL_33K && v_ranges[i].code == RANGE_525P))
            continue;
        *ret = (struct pll_setting){mode, v_ranges[i].code};
        return true;
    }
    return false;
}

double ta1318_h_count(enum pll_mode mode, double h_hz) {
    return h_hz * H_WINDOW * modes[mode].z_sec;
}

double ta1318_v_count(enum pll_mode mode, double v_hz) {
    return 1 / (v_hz * modes[mode].z_sec);
}

double ta1318_h_hz(enum pll_mode mode, double count) {
    return count / (H_WINDOW * modes[mode].z_sec);
}

double ta1318_v_hz(enum pll_mode mode, double count) {
    return 1 / (count * modes[mode].z_sec);
}

enum count_kind ta1318_count_kind(int h, int v) {
    static const struct {
        int h, v;
    } false_pairs[] = {{1, 13}, {1, 14}, {7, 127}, {0, 127}, {5, 127}};

    for (size_t i = 0; i < COUNT_OF(false_pairs); i++)
        if (h == false_pairs[i].h && v == false_pairs[i].v)
            return COUNT_SILENT;
    /* Without V sync the H count is 0, and without H sync there is no picture either. */
    if (h == 0)
        return COUNT_SILENT;
    if (v < TA1318_V_COUNT_MIN || v == COUNT_TRIGGER)
        return COUNT_INVALID;
    return h >= TA1318_H_COUNT_TOP ? COUNT_AT_TOP : COUNT_VALID;
}

const struct scale *ta1318_scale(enum pll_mode mode) {
    static const struct scale scales[] = {{5 * 476.2e-6, 476.2e-6, 0.01, 0.07},
                                          {5 * 474.1e-6, 474.1e-6, 0.01, 0.07}};

    return &scales[mode >= PLL_33K];
}

const struct sync_driver ta1318_driver = {
    {5 * 476.2e-6, 476.2e-6, 0.01, 0.07}, 53000, 17, 162, ta1318_pll_for};
