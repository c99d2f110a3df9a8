/* The simulated bus: addresses, time, faults and observation. */
#include <errno.h>

#include "bench.h"

struct seen {
    unsigned transfers;
    struct sim_transfer last;
};

static void note(void *userdata, const struct sim_transfer *transfer) {
    struct seen *seen = userdata;

    seen->transfers++;
    seen->last = *transfer;
}

static uint64_t stopped_clock(void) {
    return 5 * USEC_PER_SEC;
}

static void only_fitted_chips_answer(void **state) {
    sim_params(*state)->address[SIM_TA1318] = 0x6d;
    sim_params(*state)->address[SIM_TA1270] = 0;
    assert_int_equal(try_put(*state, 0x6c, 0x01, 0x00), -ENXIO);
    assert_int_equal(try_put(*state, 0x6d, 0x01, 0x00), 0);
    assert_int_equal(try_put(*state, TA1270, 0x01, 0x00), -ENXIO);
    assert_int_equal(try_put(*state, 0x00, 0x01, 0x00), -ENXIO);
}

static void transfers_take_their_time_at_100_khz(void **state) {
    put(*state, S1D2512, 0x06, 0x01, 0x02);
    deflection_status(*state);

    struct sim_stats stats = sim_stats(*state);
    assert_int_equal(stats.writes, 1);
    assert_int_equal(stats.reads, 1);
    assert_int_equal(stats.bytes, 4 + 2);
    assert_int_equal(stats.bus_usec, (6 * 9 + 2 * 2) * 10);
    sim_advance(*state, 1); /* not backwards */
    assert_int_equal(sim_bus(*state)->ops->now_usec(sim_bus(*state)), stats.bus_usec);
}

static void a_given_clock_is_the_only_one(void **state) {
    sim_free(*state);
    *state = sim_new(&(struct sim_params){.address[SIM_S1D2512] = S1D2512}, 1, stopped_clock);
    deflection_status(*state);
    wait_ms(*state, 10);
    assert_int_equal(sim_now(*state), stopped_clock());
}

static void a_fault_hits_the_transfers_that_it_names(void **state) {
    sim_fail_bus(*state, &(struct sim_bus_fault){-EREMOTEIO, 2, .after = 1, .address = S1D2512});
    assert_int_equal(try_put(*state, TA1270, 0x00, 0x01), 0);
    assert_int_equal(try_put(*state, S1D2512, 0x06, 0x01), 0);
    assert_int_equal(try_put(*state, S1D2512, 0x06, 0x02), -EREMOTEIO);
    assert_int_equal(try_put(*state, TA1270, 0x00, 0x01), 0);
    assert_int_equal(try_put(*state, S1D2512, 0x06, 0x03), -EREMOTEIO);
    assert_int_equal(sim_registers(*state, SIM_S1D2512, NULL)[6], 0x01);
    assert_int_equal(try_put(*state, S1D2512, 0x06, 0x04), 0);
}

static void a_dead_bus_stays_dead_until_healed(void **state) {
    sim_fail_bus(*state, &(struct sim_bus_fault){-ETIMEDOUT, SIM_FOREVER});
    for (int i = 0; i < 100; i++)
        assert_int_equal(try_put(*state, TA1270, 0x00, 0x01), -ETIMEDOUT);
    sim_fail_bus(*state, &(struct sim_bus_fault){0});
    put(*state, TA1270, 0x00, 0x01);
}

static void a_slow_failure_takes_its_time(void **state) {
    sim_fail_bus(*state, &(struct sim_bus_fault){-EIO, 1, .delay_usec = 2 * USEC_PER_SEC});
    assert_int_equal(try_put(*state, TA1270, 0x00, 0x01), -EIO);
    put(*state, TA1270, 0x00, 0x01);
    assert_int_equal(sim_now(*state), 2 * USEC_PER_SEC + sim_stats(*state).bus_usec);
}

static void an_adapter_may_report_silence_as_a_timeout(void **state) {
    sim_params(*state)->silence_times_out = true;
    assert_int_equal(try_put(*state, 0x6d, 0x01, 0x00), -ETIMEDOUT);
    put(*state, TA1318, 0x01, 0x00);
}

static void with_sda_stuck_low_everything_succeeds_and_nothing_arrives(void **state) {
    sim_params(*state)->sda_stuck_low = true;
    put(*state, S1D2512, 0x00, 0x00);
    put(*state, 0x33, 0x00, 0x00);
    assert_true(sim_drive_running(*state));
    assert_int_equal(deflection_status(*state), 0);
    assert_int_equal(decoder_status(*state), 0);
    sim_params(*state)->sda_stuck_low = false;
    assert_true(decoder_status(*state) & 0x8000); /* its power-on flag was never read */
}

static void chips_are_found_by_name(void **state) {
    assert_int_equal(sim_find_chip("ta1318"), SIM_TA1318);
    assert_int_equal(sim_find_chip("s1d2512"), SIM_S1D2512);
    assert_int_equal(sim_find_chip("ta1270"), SIM_TA1270);
    assert_int_equal(sim_find_chip("ta127"), SIM_CHIPS);
}

static void a_burst_cut_short_delivers_its_head(void **state) {
    struct seen seen = {0};

    sim_observe(*state, note, &seen);
    sim_fail_bus(*state, &(struct sim_bus_fault){-EIO, 1});
    assert_int_equal(try_put(*state, TA1270, 0x01, 1, 2, 3), -EIO);
    assert_int_equal(seen.transfers, 0);

    sim_fail_bus(*state, &(struct sim_bus_fault){-EIO, 1, .delivered = 2});
    assert_int_equal(try_put(*state, TA1270, 0x01, 1, 2, 3), -EIO);
    assert_memory_equal(sim_registers(*state, SIM_TA1270, NULL), "\x80\x01\x02\x80", 4);
    assert_int_equal(seen.transfers, 1);
    assert_true(seen.last.write && seen.last.chip == SIM_TA1270);
    assert_int_equal(seen.last.sub_address, 0x01);
    assert_int_equal(seen.last.size, 2);
}

static void a_source_can_be_read_back_while_it_is_plugged(void **state) {
    plug(*state, SIM_SYNC2, SOURCE_576I, .noisy = true);
    assert_true(sim_source(*state, SIM_SYNC2)->noisy);
    sim_unplug(*state, SIM_SYNC2);
    assert_null(sim_source(*state, SIM_SYNC2));
}

static uint64_t digest_of_run(uint64_t seed) {
    struct sim_params params = sim_default_params();
    struct sim *sim = sim_new(&params, seed, NULL);
    uint64_t digest = 0;

    assert_non_null(sim);
    plug(sim, SIM_SYNC1, SOURCE_480P);
    for (int i = 0; i < 100; i++)
        digest = digest * 31 + read_after(sim, 61).h;
    assert_int_equal(sim_breach_count(sim), 0);
    sim_free(sim);
    return digest;
}

static void a_seed_fixes_the_run(void **state) {
    assert_int_equal(digest_of_run(7), digest_of_run(7));
    assert_int_not_equal(digest_of_run(7), digest_of_run(8));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(only_fitted_chips_answer),
        BENCH_TEST(transfers_take_their_time_at_100_khz),
        BENCH_TEST(a_given_clock_is_the_only_one),
        BENCH_TEST(a_fault_hits_the_transfers_that_it_names),
        BENCH_TEST(a_dead_bus_stays_dead_until_healed),
        BENCH_TEST(a_slow_failure_takes_its_time),
        BENCH_TEST(an_adapter_may_report_silence_as_a_timeout),
        BENCH_TEST(with_sda_stuck_low_everything_succeeds_and_nothing_arrives),
        BENCH_TEST(chips_are_found_by_name),
        BENCH_TEST(a_burst_cut_short_delivers_its_head),
        BENCH_TEST(a_source_can_be_read_back_while_it_is_plugged),
        BENCH_TEST(a_seed_fixes_the_run),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
