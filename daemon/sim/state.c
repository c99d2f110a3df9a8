#include "sim/state.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

const char *const sim_chip_names[SIM_CHIPS] = {
    [SIM_TA1318] = "TA1318",
    [SIM_S1D2512] = "S1D2512",
    [SIM_TA1270] = "TA1270",
    [SIM_IVAD] = "IVAD",
};

/* SplitMix64, by Steele, Lea and Flood: any seed will do, and every machine agrees. */
double sim_random(struct sim *sim) {
    uint64_t z = sim->random_state += UINT64_C(0x9e3779b97f4a7c15);

    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

void sim_record_breach(struct sim *sim, enum sim_chip chip, const char *format, ...) {
    size_t index = sim->n_breaches++;
    uint64_t now_usec = sim_clock_usec(sim);
    va_list args;

    if (index >= SIM_BREACHES_KEPT)
        return;

    char *text = sim->breaches[index];
    int used = snprintf(
        text, SIM_BREACH_TEXT_MAX, "%" PRIu64 ".%06" PRIu64 " s: %s: ", now_usec / USEC_PER_SEC,
        now_usec % USEC_PER_SEC, chip < SIM_CHIPS ? sim_chip_names[chip] : "chassis");

    va_start(args, format);
    vsnprintf(text + used, SIM_BREACH_TEXT_MAX - used, format, args);
    va_end(args);
}
