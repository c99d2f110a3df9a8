/* The TA1318's arithmetic: what its counts mean, and which PLL setting serves which rates. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define TA1318_DRIFT 0.01       /* of the free-running oscillator, either way */
#define TA1318_H_MAX_HZ 53000.0 /* the H count stops here */
#define TA1318_V_MIN_HZ 17.0
#define TA1318_V_MAX_HZ 162.0
#define TA1318_V_COUNT_MIN 13  /* below it there is no V sync; at it, V may be too fast to count */
#define TA1318_H_COUNT_TOP 126 /* the NG stops at 126, the AF at 127 */

/* A count at the top is invalid unless it comes this often in a row. */
#define TA1318_TOP_PERSISTS 4

/* The codes of H-FREQUENCY. */
enum pll_mode {
    PLL_15K,
    PLL_31K,
    PLL_33K,
    PLL_45K
};

struct pll_setting {
    enum pll_mode mode;
    uint8_t v_range; /* the code of V-FREQUENCY */
};

double ta1318_pll_hz(enum pll_mode mode);

/* False for rates that the PLL cannot serve. */
bool ta1318_pll_for(double h_hz, double v_hz, struct pll_setting *ret);

/* Between rates and exact counts, while the oscillator runs at its nominal rate. */
double ta1318_h_count(enum pll_mode mode, double h_hz);
double ta1318_v_count(enum pll_mode mode, double v_hz);
double ta1318_h_hz(enum pll_mode mode, double count);
double ta1318_v_hz(enum pll_mode mode, double count);

enum count_kind {
    COUNT_VALID,
    COUNT_SILENT,  /* no V sync, or one of the false pairs that an empty input gives */
    COUNT_AT_TOP,  /* 53 kHz or more if it persists, and otherwise invalid */
    COUNT_INVALID, /* the trigger met V sync, or the pair makes no sense */
};

enum count_kind ta1318_count_kind(int h, int v);
