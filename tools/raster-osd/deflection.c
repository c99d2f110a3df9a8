#include "deflection.h"

#include "util.h"

enum {
    H_POSITION = 0x01,
    B_PLUS = 0x04,
    V_SIZE = 0x05,
    V_POSITION = 0x06,
    S_CORRECTION = 0x07,
    C_CORRECTION = 0x08,
    KEYSTONE = 0x09,
    PINCUSHION = 0x0a,
    CORNER = 0x0b,
    PIN_BALANCE = 0x0d,
    PARALLELOGRAM = 0x0e,
};

#define ENABLED 0x80
#define SIX_BITS 0x3f
#define SEVEN_BITS 0x7f

#define EW_REST_V 2.5
#define EW_MIN_V 1.8
#define EW_MAX_V 6.5

/* From -1 to 1, and 0 at the middle code. */
static double centred(unsigned byte, unsigned mask) {
    double middle = (mask + 1) / 2.0, code = byte & mask;

    return (code - middle) / (code < middle ? middle : middle - 1);
}

static double centred_if_on(uint8_t byte, unsigned mask) {
    return byte & ENABLED ? centred(byte, mask) : 0;
}

/* From 0 to 1. */
static double amount_if_on(uint8_t byte, unsigned mask) {
    return byte & ENABLED ? (double)(byte & mask) / mask : 0;
}

/* S moves the ramp by up to 4 % of its swing at a quarter and three quarters of the field, and C by
 * up to 3 % at the middle. The swing is 2 here, and the cubic is 3/8 at those quarters. */
static double ramp_v(const uint8_t *r, double phase) {
    double arch = 1 - phase * phase;
    double s = amount_if_on(r[S_CORRECTION], SIX_BITS) * 0.04 * 2 * phase * arch / 0.375;
    double c = centred_if_on(r[C_CORRECTION], SIX_BITS) * 0.03 * 2 * arch;
    double gain = r[V_SIZE] & ENABLED ? 1 + 0.25 * centred(r[V_SIZE], SEVEN_BITS) : 0;

    return 0.3 * centred(r[V_POSITION], SEVEN_BITS) + RAMP_TYPICAL_V * gain * (phase + s + c);
}

/* K1 x + K2 x² + K3 x⁴: 0.65, 1.7 and 1.7 V from peak to peak at the largest V size. */
static double ew_v(const uint8_t *r, double x) {
    double output_v = EW_REST_V + centred_if_on(r[KEYSTONE], SIX_BITS) * 0.65 / 2 * x +
                      amount_if_on(r[PINCUSHION], SEVEN_BITS) * 1.7 * x * x +
                      centred_if_on(r[CORNER], SEVEN_BITS) * 1.7 * x * x * x * x;

    return CLAMP(output_v, EW_MIN_V, EW_MAX_V) - EW_REST_V;
}

/* K4 x² + K5 x, 1.4 % of a line each. H position's voltage falls as its code rises: the sync then
 * meets the sawtooth sooner, which leaves the scan later. */
static double delay(const uint8_t *r, double x) {
    return 0.10 * centred(r[H_POSITION], SEVEN_BITS) +
           0.014 * centred_if_on(r[PIN_BALANCE], SIX_BITS) * x * x +
           0.014 * centred_if_on(r[PARALLELOGRAM], SIX_BITS) * x;
}

/* The TA1318's HD phase, 5 % of a line either way, acts only on its synchronized output. */
static double sync_delay(const uint8_t *r) {
    return (r[0] & 0x30) == 0x30 ? 0.05 * centred(r[3] >> 2, SIX_BITS) : 0;
}

struct deflection deflection_at(const struct registers *registers, double phase) {
    const uint8_t *r = registers->deflection;
    double ramp = ramp_v(r, phase);
    double x = ramp / RAMP_FULL_V; /* made from the output ramp, so the corrections track it */

    return (struct deflection){ramp, ew_v(r, x), delay(r, x) + sync_delay(registers->sync)};
}

double deflection_b_plus(const struct registers *registers) {
    return 1 + 0.20 * centred(registers->deflection[B_PLUS], SEVEN_BITS);
}
