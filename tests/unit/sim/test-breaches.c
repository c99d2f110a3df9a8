/* Each breach is recorded, and its nearest lawful neighbour is not. */
#include <errno.h>

#include "bench.h"

static void fail_once(struct sim *sim, size_t delivered) {
    sim_fail_bus(sim, &(struct sim_bus_fault){-EIO, .transfers = 1, .delivered = delivered});
}

static void a_one_byte_read_of_a_toshiba_chip(void **state) {
    uint8_t byte;

    assert_int_equal(try_get(*state, TA1318, &byte, 1), 0);
    expect_breach(state, "TA1318: a 1-byte read");
    assert_int_equal(try_get(*state, TA1270, &byte, 1), 0);
    expect_breach(state, "TA1270: a 1-byte read");
}

static void counter_reads_60_ms_apart(void **state) {
    const unsigned read_usec = 290;

    read_after(*state, 0);
    wait_usec(*state, 60001 - read_usec);
    read_after(*state, 0);
    assert_int_equal(sim_breach_count(*state), 0);
    wait_usec(*state, 60000 - read_usec);
    read_after(*state, 0);
    expect_breach(state, "reads 60.000 ms apart");
}

static void a_failed_read_does_not_count_for_spacing(void **state) {
    uint8_t data[2];

    fail_once(*state, 0);
    assert_int_equal(try_get(*state, TA1318, data, 2), -EIO);
    assert_true(read_after(*state, 0).power_on_reset);
}

static void read_hastily(struct sim *sim, unsigned times) {
    while (times-- > 0)
        read_after(sim, 70);
}

static void a_ninth_hasty_read_of_an_unchanged_source(void **state) {
    plug(*state, SIM_SYNC1, SOURCE_1080P30);
    read_hastily(*state, 1 + 8);
    read_after(*state, 100);
    read_hastily(*state, 8);
    plug(*state, SIM_SYNC1, 28125, 25);
    read_hastily(*state, 1 + 8);
    assert_int_equal(sim_breach_count(*state), 0);
    read_hastily(*state, 1);
    expect_breach(state, "9 reads in a row within three fields");
}

static void entering_31_khz_without_the_detour(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P);
    put(*state, TA1318, 0x00, 0x30, 0x80, 0x82);
    wait_ms(*state, 10);
    put(*state, TA1318, 0x00, 0x70);
    wait_ms(*state, 1000);
    assert_false(sim_picture_in_sync(*state));
    expect_breach(state, "31.5 kHz mode entered");
}

static void a_detour_shorter_than_1_ms(void **state) {
    const unsigned write_usec = 290;

    put(*state, TA1318, 0x00, 0x70); /* lawful: it powered on in 33.75 kHz mode */
    put(*state, TA1318, 0x00, 0xb0);
    wait_usec(*state, 1000 - write_usec);
    put(*state, TA1318, 0x00, 0x70);
    put(*state, TA1318, 0x00, 0xb0);
    assert_int_equal(sim_breach_count(*state), 0);
    wait_usec(*state, 999 - write_usec);
    put(*state, TA1318, 0x00, 0x70);
    expect_breach(state, "31.5 kHz mode entered");
}

static void single_bad_writes(void **state) {
    static const struct {
        uint8_t address, sub_address, value;
        const char *text;
    } cases[] = {
        {TA1318, 0x01, 0x84, "TA1318: test bit set in 01"},
        {S1D2512, 0x0c, 0x80, "test bit set in 0C"},
        {S1D2512, 0x0f, 0xa0, "test bit set in 0F"},
        {S1D2512, 0x00, 0x80, "unspecified bit set in 00"},
        {S1D2512, 0x06, 0xc0, "unspecified bit set in 06"},
        {S1D2512, 0x09, 0xc0, "unspecified bit set in 09"},
        {TA1318, 0x04, 0x00, "sub-address 04"},
        {S1D2512, 0x10, 0x00, "sub-address 10"},
        {TA1270, 0x07, 0x00, "sub-address 07"},
        {S1D2512, 0x02, 0x80, "forced frequency changed with the drive on"},
        {S1D2512, 0x01, 0xc0, "X-ray reset with the drive on"},
        {S1D2512, 0x05, 0x40, "V ramp off with the drive on"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put(*state, cases[i].address, cases[i].sub_address, cases[i].value);
        expect_breach(state, cases[i].text);
    }
}

static void a_burst_that_runs_off_the_end(void **state) {
    put(*state, TA1318, 0x03, 0x80, 0x00);
    expect_breach(state, "sub-address 04");
}

static void starting_the_drive_with_no_ramp_or_no_protection(void **state) {
    put(*state, S1D2512, 0x00, 0x00, 0x40, 0xc0, 0x80, 0x40, 0x40);
    assert_int_equal(sim_breach_count(*state), 0);
    put(*state, S1D2512, 0x00, 0x40);
    expect_breach(state, "V ramp off with the drive on");

    put(*state, S1D2512, 0x00, 0x00, 0xc0);
    put(*state, S1D2512, 0x00, 0x40, 0x40);
    expect_breach(state, "X-ray reset with the drive on");
}

static void a_rewrite_after_an_unseen_reset_is_no_breach(void **state) {
    put(*state, S1D2512, 0x00, 0x00, 0x40, 0xc0);
    put(*state, S1D2512, 0x00, 0x40);
    sim_reset_chip(*state, SIM_S1D2512);
    put(*state, S1D2512, 0x00, 0x40, 0x40, 0xc0);
}

static void a_pulse_still_held_at_another_write(void **state) {
    put(*state, S1D2512, 0x00, 0x00, 0xc0, 0x00);
    put(*state, S1D2512, 0x06, 0x40);
    expect_breach(state, "X-ray reset still held at a write to 06");
    put(*state, S1D2512, 0x04, 0xc0);
    put(*state, S1D2512, 0x06, 0x40);
    expect_breach(state, "detect refresh still held at a write to 06");
}

static void a_pulse_held_for_more_than_100_ms(void **state) {
    put(*state, S1D2512, 0x00, 0x00, 0xc0);
    wait_ms(*state, 100);
    assert_int_equal(sim_breach_count(*state), 0);
    wait_ms(*state, 1);
    expect_breach(state, "X-ray reset held for more than 100 ms");
    put(*state, S1D2512, 0x04, 0xc0);
    wait_ms(*state, 101);
    expect_breach(state, "detect refresh held for more than 100 ms");
}

static void a_failed_clearing_write_may_be_retried(void **state) {
    put(*state, S1D2512, 0x04, 0xc0);
    fail_once(*state, 0);
    assert_int_equal(try_put(*state, S1D2512, 0x04, 0x40), -EIO);
    wait_ms(*state, 5000);
    put(*state, S1D2512, 0x00, 0x00);
    put(*state, S1D2512, 0x04, 0x40);
    wait_ms(*state, 5000);
}

static void a_pulse_left_by_a_failed_write_must_still_be_cleared(void **state) {
    fail_once(*state, 1);
    assert_int_equal(try_put(*state, S1D2512, 0x04, 0xc0), -EIO);
    deflection_status(*state);
    wait_ms(*state, 101);
    expect_breach(state, "detect refresh held for more than 100 ms");
}

static void all_are_counted_and_the_first_few_kept(void **state) {
    for (int i = 0; i < 100; i++)
        put(*state, S1D2512, 0x0c, 0x80);
    assert_int_equal(sim_breach_count(*state), 100);
    assert_string_equal(sim_breach(*state, 0), "0.000280 s: S1D2512: test bit set in 0C");
    assert_null(sim_breach(*state, 99));
    sim_free(*state);
    assert_int_equal(bench_setup(state), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_one_byte_read_of_a_toshiba_chip),
        BENCH_TEST(counter_reads_60_ms_apart),
        BENCH_TEST(a_failed_read_does_not_count_for_spacing),
        BENCH_TEST(a_ninth_hasty_read_of_an_unchanged_source),
        BENCH_TEST(entering_31_khz_without_the_detour),
        BENCH_TEST(a_detour_shorter_than_1_ms),
        BENCH_TEST(single_bad_writes),
        BENCH_TEST(a_burst_that_runs_off_the_end),
        BENCH_TEST(starting_the_drive_with_no_ramp_or_no_protection),
        BENCH_TEST(a_rewrite_after_an_unseen_reset_is_no_breach),
        BENCH_TEST(a_pulse_still_held_at_another_write),
        BENCH_TEST(a_pulse_held_for_more_than_100_ms),
        BENCH_TEST(a_failed_clearing_write_may_be_retried),
        BENCH_TEST(a_pulse_left_by_a_failed_write_must_still_be_cleared),
        BENCH_TEST(all_are_counted_and_the_first_few_kept),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
