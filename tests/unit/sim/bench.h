/* A bench for the simulator's tests: a board, some sources, and a master that works by hand. */
#pragma once

#include "unit.h"

#include "sim/sim.h"

#define TA1318 0x6c
#define S1D2512 0x46
#define TA1270 0x12

/* From CTA-861. */
#define SOURCE_240P 15734, 60.054
#define SOURCE_480I 15734, 59.94
#define SOURCE_576I 15625, 50
#define SOURCE_480P 31469, 59.94
#define SOURCE_576P 31250, 50
#define SOURCE_720P 45000, 60
#define SOURCE_1080I 33750, 60
#define SOURCE_1080P30 33750, 30

struct reading {
    unsigned h, v;
    bool power_on_reset, hd_in;
};

/* A test gets a default board as its state, and fails on any breach that it did not expect. */
#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, bench_setup, bench_teardown)
int bench_setup(void **state);
int bench_teardown(void **state);

/* Checks that there was exactly one breach, with `text` in it, and returns a fresh board. */
struct sim *expect_breach(void **state, const char *text);

void wait_usec(struct sim *sim, uint64_t usec);
void wait_ms(struct sim *sim, unsigned ms);

#define plug(sim, input, ...) sim_plug(sim, input, &(struct sim_source){__VA_ARGS__})

/* try_put(sim, address, sub_address, byte...) */
#define try_put(sim, address, sub_address, ...)                                            \
    sim_bus(sim)->ops->write(sim_bus(sim), address, sub_address, (uint8_t[]){__VA_ARGS__}, \
                             sizeof((uint8_t[]){__VA_ARGS__}))
#define put(...) assert_int_equal(try_put(__VA_ARGS__), 0)

int try_get(struct sim *sim, uint8_t address, uint8_t *data, size_t size);
uint8_t deflection_status(struct sim *sim);
unsigned decoder_status(struct sim *sim); /* the first byte high, the second low */
struct reading read_after(struct sim *sim, unsigned ms);
