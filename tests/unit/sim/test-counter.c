/* The TA1318's counter. Expected counts are worked from the datasheet's formulas. */
#include "bench.h"

#define TRIES 400

/* Sub-address 02: the input that is counted, and the PLL's. */
#define COUNT_HD3_PARKED 0x89
#define COUNT_HD3_PLL_HD3 0x8a
#define COUNT_SYNC1_PARKED 0x81

/* In 33.75 kHz mode, 1080i counts (80.004, 35.15) and 576i counts (37.04, 42.19). */
static bool is_1080i(struct reading reading) {
    return (reading.h == 80 || reading.h == 81) && (reading.v == 35 || reading.v == 36);
}

static bool is_576i(struct reading reading) {
    return (reading.h == 37 || reading.h == 38) && (reading.v == 42 || reading.v == 43);
}

static void start_counting(struct sim *sim, uint8_t switches, double h_hz, double v_hz) {
    put(sim, TA1318, 0x02, switches);
    plug(sim, (switches & 0x08) ? SIM_HD3 : SIM_SYNC1, h_hz, v_hz);
    read_after(sim, 200);
}

static void assert_mean_counts(struct sim *sim, double h, double v) {
    double h_sum = 0, v_sum = 0;

    for (int i = 0; i < TRIES; i++) {
        struct reading reading = read_after(sim, 200);

        assert_float_equal(reading.h, h, 1);
        assert_float_equal(reading.v, v, 1);
        h_sum += reading.h;
        v_sum += reading.v;
    }
    assert_float_equal((h_sum / TRIES), h, 0.1);
    assert_float_equal((v_sum / TRIES), v, 0.1);
}

static void counts_dither_about_the_exact_value(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_480P);
    assert_mean_counts(*state, 74.60, 35.19);
    put(*state, TA1318, 0x00, 0x00); /* 15.75 kHz mode has a longer tick */
    read_after(*state, 200);
    assert_mean_counts(*state, 74.93, 35.03);
}

static void coin_dither_ignores_the_fraction(void **state) {
    sim_params(*state)->coin_dither = true;
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    assert_mean_counts(*state, 80.5, 35.5);
}

static void drift_skews_a_parked_count_but_not_a_locked_one(void **state) {
    sim_params(*state)->drift = 0.01;
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    assert_mean_counts(*state, 79.21, 35.51);
    start_counting(*state, COUNT_HD3_PLL_HD3, SOURCE_1080I);
    assert_mean_counts(*state, 80.00, 35.15);
}

static void locked_to_a_source_it_counts_lines_per_field(void **state) {
    start_counting(*state, COUNT_HD3_PLL_HD3, 35000, 60);
    assert_mean_counts(*state, 80.00, 36.46);
}

static void a_source_outside_capture_drags_the_time_base(void **state) {
    start_counting(*state, COUNT_HD3_PLL_HD3, SOURCE_480P);
    assert_mean_counts(*state, 78.52, 33.43);
    start_counting(*state, COUNT_HD3_PLL_HD3, SOURCE_720P);
    assert_mean_counts(*state, 101.59, 36.91);
}

static void counts_saturate(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, 67500, 16);
    assert_mean_counts(*state, 127, 127);
}

static void the_ng_package_stops_at_126(void **state) {
    sim_params(*state)->ng_package = true;
    start_counting(*state, COUNT_HD3_PARKED, 67500, 60);
    assert_mean_counts(*state, 126, 35.15);
}

static void without_usable_v_sync_h_reads_zero(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, 31500, 200);
    assert_mean_counts(*state, 0, 10.55);
    start_counting(*state, COUNT_HD3_PARKED, 31500, 0);
    assert_mean_counts(*state, 0, 0);
}

static void a_finished_measurement_reports_the_old_source(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    wait_ms(*state, 34); /* two fields */
    plug(*state, SIM_HD3, SOURCE_576I);
    assert_true(is_1080i(read_after(*state, 100)));
    assert_true(is_576i(read_after(*state, 100)));
}

static void a_change_before_the_field_reports_the_new_source(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    plug(*state, SIM_HD3, SOURCE_576I);
    assert_true(is_576i(read_after(*state, 100)));
}

static void a_change_within_the_field_is_junk(void **state) {
    for (int i = 0; i < 50; i++) {
        start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
        wait_usec(*state, 16667); /* one field on is always within the next whole field */
        plug(*state, SIM_HD3, SOURCE_576I);

        struct reading reading = read_after(*state, 100);
        assert_false(is_1080i(reading) || is_576i(reading));
    }
}

static void a_switch_from_240p_to_480i_spoils_nothing(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_240P);
    wait_usec(*state, 16667);
    plug(*state, SIM_HD3, SOURCE_480I);
    assert_mean_counts(*state, 37.30, 35.19);
}

static void the_first_read_after_power_on_is_junk_and_says_so(void **state) {
    start_counting(*state, COUNT_SYNC1_PARKED, SOURCE_1080I);
    sim_reset_chip(*state, SIM_TA1318);

    struct reading first = read_after(*state, 100), second = read_after(*state, 100);
    assert_true(first.power_on_reset && !is_1080i(first));
    assert_true(!second.power_on_reset && is_1080i(second));
}

static void only_writes_that_change_the_count_unsettle_it(void **state) {
    static const struct {
        uint8_t switches, sub_address, value;
        bool junk;
    } cases[] = {
        {COUNT_SYNC1_PARKED, 0x00, 0xc0, true},  /* H-FREQUENCY */
        {COUNT_SYNC1_PARKED, 0x00, 0x81, true},  /* separation level */
        {COUNT_SYNC1_PARKED, 0x02, 0x80, true},  /* INPUT SW */
        {COUNT_SYNC1_PARKED, 0x02, 0x89, true},  /* FREQ DET SW */
        {COUNT_HD3_PARKED, 0x00, 0x81, false},   /* HD3 has no separator */
        {COUNT_HD3_PARKED, 0x02, 0x8d, false},   /* the other code for HD3 */
        {COUNT_SYNC1_PARKED, 0x02, 0x81, false}, /* the same again */
        {COUNT_SYNC1_PARKED, 0x02, 0x61, false}, /* V-FREQUENCY */
        {COUNT_SYNC1_PARKED, 0x00, 0xb0, false}, /* routing */
        {COUNT_SYNC1_PARKED, 0x01, 0x08, false}, /* DACs */
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put(*state, TA1318, 0x00, 0x80);
        start_counting(*state, cases[i].switches, SOURCE_1080I);
        put(*state, TA1318, cases[i].sub_address, cases[i].value);
        assert_int_equal(!is_1080i(read_after(*state, 100)), cases[i].junk);
    }
}

static void a_read_within_three_fields_is_junk(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080P30);

    struct reading early = read_after(*state, 99), timely = read_after(*state, 100);
    assert_false(early.h == 80 && (early.v == 70 || early.v == 71));
    assert_in_range(timely.h, 80, 81);
    assert_in_range(timely.v, 70, 71);
}

static void bad_readings_come_at_their_rate_with_true_flags(void **state) {
    unsigned bad = 0, with_127 = 0;

    start_counting(*state, COUNT_HD3_PLL_HD3, SOURCE_1080I);
    sim_params(*state)->bad_readings = 0.25;
    for (int i = 0; i < TRIES; i++) {
        struct reading reading = read_after(*state, 61);

        bad += !is_1080i(reading);
        with_127 += reading.h == 127 || reading.v == 127;
        assert_true(reading.hd_in && !reading.power_on_reset);
    }
    assert_in_range(bad, 70, 130);
    assert_in_range(with_127, 1, bad - 1);
}

static void readings_can_be_spoilt_on_demand(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    sim_spoil_readings(*state, 2);
    assert_false(is_1080i(read_after(*state, 61)));
    assert_false(is_1080i(read_after(*state, 61)));
    assert_true(is_1080i(read_after(*state, 61)));
}

static void an_empty_sync_input_gives_false_pairs(void **state) {
    unsigned false_pairs = 0;

    start_counting(*state, COUNT_SYNC1_PARKED, 0, 0);
    for (int i = 0; i < TRIES; i++) {
        struct reading r = read_after(*state, 61);
        bool listed = (r.h == 1 && (r.v == 13 || r.v == 14)) ||
                      (r.v == 127 && (r.h == 0 || r.h == 5 || r.h == 7));

        assert_true(listed || (r.h == 0 && r.v == 0));
        false_pairs += listed;
    }
    assert_in_range(false_pairs, 5, 40);
}

static void hd_in_can_stick_high(void **state) {
    assert_false(read_after(*state, 61).hd_in);
    sim_params(*state)->hd_in_stuck = true;
    assert_true(read_after(*state, 61).hd_in);
}

static void hd_in_follows_the_plls_input_not_the_counters(void **state) {
    start_counting(*state, COUNT_HD3_PARKED, SOURCE_1080I);
    assert_false(read_after(*state, 61).hd_in);
    plug(*state, SIM_SYNC2, SOURCE_480I);
    assert_true(read_after(*state, 61).hd_in);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(counts_dither_about_the_exact_value),
        BENCH_TEST(coin_dither_ignores_the_fraction),
        BENCH_TEST(drift_skews_a_parked_count_but_not_a_locked_one),
        BENCH_TEST(locked_to_a_source_it_counts_lines_per_field),
        BENCH_TEST(a_source_outside_capture_drags_the_time_base),
        BENCH_TEST(counts_saturate),
        BENCH_TEST(the_ng_package_stops_at_126),
        BENCH_TEST(without_usable_v_sync_h_reads_zero),
        BENCH_TEST(a_finished_measurement_reports_the_old_source),
        BENCH_TEST(a_change_before_the_field_reports_the_new_source),
        BENCH_TEST(a_change_within_the_field_is_junk),
        BENCH_TEST(a_switch_from_240p_to_480i_spoils_nothing),
        BENCH_TEST(the_first_read_after_power_on_is_junk_and_says_so),
        BENCH_TEST(only_writes_that_change_the_count_unsettle_it),
        BENCH_TEST(a_read_within_three_fields_is_junk),
        BENCH_TEST(bad_readings_come_at_their_rate_with_true_flags),
        BENCH_TEST(readings_can_be_spoilt_on_demand),
        BENCH_TEST(an_empty_sync_input_gives_false_pairs),
        BENCH_TEST(hd_in_can_stick_high),
        BENCH_TEST(hd_in_follows_the_plls_input_not_the_counters),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
