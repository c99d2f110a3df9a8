#include "bench.h"

int bench_setup(void **state) {
    struct sim_params params = sim_default_params();

    *state = sim_new(&params, 1, NULL);
    return *state ? 0 : -1;
}

int bench_teardown(void **state) {
    size_t breaches = sim_breach_count(*state);

    for (size_t i = 0; sim_breach(*state, i); i++)
        print_error("Breach: %s\n", sim_breach(*state, i));
    sim_free(*state);
    return breaches == 0 ? 0 : -1;
}

struct sim *expect_breach(void **state, const char *text) {
    assert_int_equal(sim_breach_count(*state), 1);
    assert_contains(sim_breach(*state, 0), text);
    sim_free(*state);
    assert_int_equal(bench_setup(state), 0);
    return *state;
}

void wait_usec(struct sim *sim, uint64_t usec) {
    sim_advance(sim, sim_now(sim) + usec);
}

void wait_ms(struct sim *sim, unsigned ms) {
    wait_usec(sim, ms * USEC_PER_MSEC);
}

int try_get(struct sim *sim, uint8_t address, uint8_t *data, size_t size) {
    return sim_bus(sim)->ops->read(sim_bus(sim), address, data, size);
}

uint8_t deflection_status(struct sim *sim) {
    uint8_t status;

    assert_int_equal(try_get(sim, S1D2512, &status, 1), 0);
    return status;
}

unsigned decoder_status(struct sim *sim) {
    uint8_t data[2];

    assert_int_equal(try_get(sim, TA1270, data, 2), 0);
    return data[0] << 8 | data[1];
}

struct reading read_after(struct sim *sim, unsigned ms) {
    uint8_t data[2];

    wait_ms(sim, ms);
    assert_int_equal(try_get(sim, TA1318, data, 2), 0);
    return (struct reading){
        .h = data[1] & 0x7f,
        .v = data[0] & 0x7f,
        .power_on_reset = data[0] & 0x80,
        .hd_in = data[1] & 0x80,
    };
}
