/*
 * The levels are the typical ones of the electrical tables. Assumed: the S1D2512 has a flyback
 * pulse, open collectors have their pull-ups, and corrections do not track V position.
 */
#include "sim/probe.h"

#include <string.h>

#include "sim/s1d2512.h"
#include "sim/wiring.h"

unsigned sim_find_variant(const char *name) {
    static const struct {
        const char *name;
        enum sim_variant variant;
    } names[] = {
        {"drive_at_80", SIM_DRIVE_AT_80},
        {"b_plus_runs_on", SIM_B_PLUS_RUNS_ON},
        {"pincushion_at_40", SIM_PINCUSHION_AT_40},
        {"pincushion_always_on", SIM_PINCUSHION_ALWAYS_ON},
        {"s_at_40", SIM_S_AT_40},
        {"s_7_bits", SIM_S_7_BITS},
        {"c_at_40", SIM_C_AT_40},
        {"c_7_bits", SIM_C_7_BITS},
        {"keystone_7_bits", SIM_KEYSTONE_7_BITS},
        {"pin_balance_at_40", SIM_PIN_BALANCE_AT_40},
        {"pin_balance_7_bits", SIM_PIN_BALANCE_7_BITS},
        {"parallelogram_at_40", SIM_PARALLELOGRAM_AT_40},
        {"parallelogram_7_bits", SIM_PARALLELOGRAM_7_BITS},
        {"focus_7_bits", SIM_FOCUS_7_BITS},
        {"lock_pin_low", SIM_LOCK_PIN_LOW},
        {"h_position_reversed", SIM_H_POSITION_REVERSED},
        {"dacs_swapped", SIM_DACS_SWAPPED},
        {"dac3_inverted", SIM_DAC3_INVERTED},
        {"armed_by_acknowledge", SIM_ARMED_BY_ACKNOWLEDGE},
        {"composite_uncounted", SIM_COMPOSITE_UNCOUNTED},
        {"lock_line_inverted", SIM_LOCK_LINE_INVERTED},
    };

    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(names[i].name, name) == 0)
            return names[i].variant;
    return 0;
}

/* From 0 to 1. */
static double share(const struct sim *sim, uint8_t sub_address, unsigned bits) {
    return (double)(sim->registers[SIM_S1D2512][sub_address] & bits) / bits;
}

struct layout {
    uint8_t sub_address;
    unsigned at_40, seven_bits; /* the variants that change it */
};

/* `low` at code 0 up to 1 at the top, or 0 while it is off. */
static double correction(const struct sim *sim, struct layout layout, double low) {
    uint8_t byte = sim->registers[SIM_S1D2512][layout.sub_address];
    unsigned bits = sim_is(sim, layout.seven_bits) ? 0x7f : 0x3f;

    if (!(byte & (sim_is(sim, layout.at_40) ? 0x40 : 0x80)))
        return 0;
    return low + (1 - low) * share(sim, layout.sub_address, bits);
}

static double pincushion(const struct sim *sim) {
    bool on = sim->registers[SIM_S1D2512][0x0a] & 0x80 || sim_is(sim, SIM_PINCUSHION_ALWAYS_ON);

    if (sim_is(sim, SIM_PINCUSHION_AT_40))
        return correction(sim, (struct layout){0x0a, SIM_PINCUSHION_AT_40}, 0);
    return on ? share(sim, 0x0a, 0x7f) : 0;
}

static struct sim_trace drive_trace(const struct sim *sim, double size) {
    struct layout balance = {0x0d, SIM_PIN_BALANCE_AT_40, SIM_PIN_BALANCE_7_BITS};
    struct layout parallelogram = {0x0e, SIM_PARALLELOGRAM_AT_40, SIM_PARALLELOGRAM_7_BITS};
    /* A higher code lowers the level at which the sawtooth meets the sync, so HOUT comes later. */
    double delay = 0.2 * (share(sim, 0x01, 0x7f) - 0.5);

    if (!sim_s1d2512_driving(sim))
        return (struct sim_trace){.level_v = 12};
    return (struct sim_trace){
        .pulses = true,
        .delay = sim_is(sim, SIM_H_POSITION_REVERSED) ? -delay : delay,
        .spread = 0.014 * (fabs(correction(sim, balance, -1)) * size * size +
                           fabs(correction(sim, parallelogram, -1)) * size),
    };
}

static bool probe_s1d2512(const struct sim *sim, unsigned pin, struct sim_trace *ret) {
    double ramp_v = 2.25 + 1.5 * share(sim, 0x05, 0x7f), size = ramp_v / 3.75;

    switch (pin) {
    case 3:
        ret->level_v = sim_s1d2512_h_locked(sim) != sim_is(sim, SIM_LOCK_PIN_LOW) ? 5 : 0;
        return true;
    case 10:
        ret->level_v = 2;
        ret->bow_v =
            share(sim, 0x0f, sim_is(sim, SIM_FOCUS_7_BITS) ? 0x7f : 0x3f) * ramp_v * ramp_v / 9;
        return true;
    case 23:
        ret->level_v = 3.2 + 0.6 * share(sim, 0x06, 0x7f);
        ret->slope_v = ramp_v;
        ret->s_v =
            0.04 * ramp_v * correction(sim, (struct layout){0x07, SIM_S_AT_40, SIM_S_7_BITS}, 0);
        ret->bow_v =
            0.03 * ramp_v * correction(sim, (struct layout){0x08, SIM_C_AT_40, SIM_C_7_BITS}, -1);
        return true;
    case 24:
        ret->level_v = 2.5;
        ret->slope_v =
            0.65 * size * correction(sim, (struct layout){0x09, 0, SIM_KEYSTONE_7_BITS}, -1);
        ret->bow_v = 1.7 * size * size * pincushion(sim);
        return true;
    case 26:
        *ret = drive_trace(sim, size);
        return true;
    case 28:
        ret->pulses =
            sim_s1d2512_driving(sim) || (sim_is(sim, SIM_B_PLUS_RUNS_ON) && !sim->s1d2512.xray);
        return true;
    default:
        return false;
    }
}

static bool probe_ta1318(const struct sim *sim, unsigned pin, struct sim_trace *ret) {
    bool ng = sim->params.ng_package;
    unsigned dacs = sim_plain_byte(sim, sim->params.address[SIM_TA1318], 0x01,
                                   sim->registers[SIM_TA1318][0x01]);

    if (pin == (ng ? 20 : 25))
        ret->level_v = 1 + 2 * (dacs >> 6 & 3);
    else if (pin == (ng ? 9 : 12))
        ret->level_v = 1 + 2 * (dacs >> 4 & 3);
    else if (pin == (ng ? 24 : 30))
        ret->level_v = dacs & 0x08 ? 0.5 : 8.8;
    else
        return false;
    return true;
}

static bool probe_ta1270(const struct sim *sim, unsigned pin, struct sim_trace *ret) {
    if (pin != 38 && pin != 39)
        return false;
    ret->level_v = sim->registers[SIM_TA1270][pin == 39 ? 0x00 : 0x02] & 0x01 ? 5 : 0;
    return true;
}

bool sim_probe(struct sim *sim, enum sim_chip chip, unsigned pin, struct sim_trace *ret) {
    static bool (*const probes[SIM_CHIPS])(const struct sim *, unsigned, struct sim_trace *) = {
        [SIM_TA1318] = probe_ta1318, [SIM_S1D2512] = probe_s1d2512, [SIM_TA1270] = probe_ta1270};

    *ret = (struct sim_trace){0};
    sim_update(sim);
    return chip < SIM_CHIPS && sim_fitted(sim, chip) && probes[chip](sim, pin, ret);
}
