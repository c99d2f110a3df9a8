#include "baseline.h"

#define POLL_USEC (100 * USEC_PER_MSEC)
#define EQUAL_READINGS 3

#define TA1318 0x6c
#define S1D2512 0x46

#define MODE_33K_BITS 0x80

extern const struct chip_type ta1318_type;

static uint8_t mode_bits(const struct pll_mode *mode) {
    return ((mode->hz > 20e3) + (mode->hz > 33e3) + (mode->hz > 40e3)) << 6;
}

static void put(struct baseline *self, uint8_t address, uint8_t reg, uint8_t byte) {
    struct i2c_bus *bus = sim_bus(self->sim);

    bus->ops->write(bus, address, reg, &byte, 1);
}

static void park(struct baseline *self) {
    put(self, TA1318, 0x00, mode_bits(self->mode) | 0x30);
    put(self, TA1318, 0x02, 0x49);
    self->parked = true;
    self->run.n = 0;
}

void baseline_init(struct baseline *self, struct sim *sim) {
    *self = (struct baseline){
        .sim = sim,
        .matcher = {formats_built_in(), &ta1318_type.sync->scale, &ta1318_type.sync->scale},
        .mode = ta1318_type.sync->power_on_mode};
    park(self);
}

static void apply(struct baseline *self) {
    static const uint8_t profile[16] = {0x40, 0x40, 0x00, 0x80, 0x40, 0xc0, 0x40, 0x20,
                                        0x20, 0xa0, 0xc0, 0xc0, 0x00, 0xa0, 0xa0, 0x20};
    struct pll_setting pll;

    self->format = match_format(&self->matcher, &self->mode->scale, &self->run);
    if (ta1318_type.sync->find_setting(self->format.h_hz, self->format.v_hz, &pll)) {
        put(self, TA1318, 0x02, pll.v_range << 5 | 0x0a);
        if (pll.mode->hz == 31500) {
            put(self, TA1318, 0x00, MODE_33K_BITS | 0x30);
            sim_advance(self->sim, sim_now(self->sim) + 1500);
        }
        put(self, TA1318, 0x00, mode_bits(pll.mode) | 0x30);
        self->mode = pll.mode;
    } else {
        put(self, TA1318, 0x00, mode_bits(self->mode) | 0x20);
    }
    for (unsigned reg = 0; reg < sizeof(profile); reg++)
        put(self, S1D2512, reg, profile[reg]);

    self->parked = false;
    self->run.n = self->locked.n = 0;
}

bool baseline_poll(struct baseline *self) {
    struct i2c_bus *bus = sim_bus(self->sim);
    uint8_t status[2] = {0};

    self->polled_usec += POLL_USEC;
    sim_advance(self->sim, MAX(self->polled_usec, sim_now(self->sim)));
    bus->ops->read(bus, TA1318, status, sizeof(status));
    tally_add(&self->run, status[1] & 0x7f, status[0] & 0x7f);
    if (self->run.n < EQUAL_READINGS)
        return false;

    if (self->parked) {
        apply(self);
        return true;
    }
    if (self->locked.n == 0)
        self->locked = self->run;
    else if (!span_holds(span_widen(self->locked.h, 1), self->run.h) ||
             !span_holds(span_widen(self->locked.v, 1), self->run.v))
        park(self);
    return false;
}
