/* The TA1318's PLL and output, and the S1D2512 that they feed. */
#include "bench.h"

#define H_UNLOCKED 0x80
#define V_UNLOCKED 0x40
#define UNLOCKED (H_UNLOCKED | V_UNLOCKED)
#define XRAY 0x20
#define POLARITY 0x18
#define DETECTED 0x07
#define SETTLE_MS 150

static uint8_t settled(struct sim *sim, uint8_t mask) {
    wait_ms(sim, SETTLE_MS);
    return deflection_status(sim) & mask;
}

static bool comes_into_sync(struct sim *sim) {
    wait_ms(sim, SETTLE_MS);
    return sim_picture_in_sync(sim);
}

/* HD3, through the PLL. The mode's byte comes last, after a stay in 33.75 kHz. */
static void synchronize(struct sim *sim, uint8_t mode, uint8_t range) {
    put(sim, TA1318, 0x00, 0xb0, 0x80, range);
    wait_ms(sim, 1);
    put(sim, TA1318, 0x00, mode);
}

static void pass_through(struct sim *sim) {
    put(sim, TA1318, 0x00, 0xa0, 0x80, 0x89);
}

static void refresh(struct sim *sim) {
    put(sim, S1D2512, 0x04, 0xc0);
    put(sim, S1D2512, 0x04, 0x40);
}

static void the_datasheets_formats_lock_with_its_settings(void **state) {
    static const struct {
        double h_hz, v_hz;
        uint8_t mode, range;
    } cases[] = {
        {SOURCE_480I, 0x30, 0xc2},  {SOURCE_576I, 0x30, 0xa2}, {SOURCE_480P, 0x70, 0x82},
        {SOURCE_1080I, 0xb0, 0x62}, {SOURCE_720P, 0xf0, 0x22}, {31250, 100, 0x70, 0xa2},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        plug(*state, SIM_HD3, cases[i].h_hz, cases[i].v_hz);
        synchronize(*state, cases[i].mode, cases[i].range);
        assert_false(sim_picture_in_sync(*state));
        assert_true(comes_into_sync(*state));
        assert_float_equal(sim_deflection_hz(*state), cases[i].h_hz, 0);
    }
}

static void lock_times_add_up_whether_or_not_anyone_looks(void **state) {
    synchronize(*state, 0xb0, 0x62);
    plug(*state, SIM_HD3, SOURCE_1080I);
    wait_ms(*state, 49);
    assert_true(deflection_status(*state) & H_UNLOCKED);
    wait_ms(*state, 1);
    assert_false(deflection_status(*state) & H_UNLOCKED);
}

static void lock_times_are_parameters(void **state) {
    sim_params(*state)->pll_lock_usec = 100 * USEC_PER_MSEC;
    sim_params(*state)->h_lock_usec = 200 * USEC_PER_MSEC;
    sim_params(*state)->v_lock_usec = 500 * USEC_PER_MSEC;
    synchronize(*state, 0xb0, 0x62);
    plug(*state, SIM_HD3, SOURCE_1080I);
    wait_ms(*state, 299);
    assert_int_equal(deflection_status(*state) & UNLOCKED, UNLOCKED);
    wait_ms(*state, 1);
    assert_int_equal(deflection_status(*state) & UNLOCKED, V_UNLOCKED);
    wait_ms(*state, 200);
    assert_int_equal(deflection_status(*state) & UNLOCKED, 0);
}

/* At power-on it runs free at 1.3 f0, which is 14,950 Hz. */
static void capture_needs_a_margin_which_the_cold_uses_up(void **state) {
    sim_params(*state)->capture_margin_hz = 500;
    pass_through(*state);
    plug(*state, SIM_HD3, 15440, 60);
    assert_int_equal(settled(*state, H_UNLOCKED), H_UNLOCKED);
    plug(*state, SIM_HD3, 15460, 60);
    assert_int_equal(settled(*state, H_UNLOCKED), 0);
    sim_params(*state)->temperature_c = SIM_ROOM_C - 4;
    assert_int_equal(settled(*state, H_UNLOCKED), 0);
    sim_params(*state)->temperature_c = SIM_ROOM_C - 5;
    assert_int_equal(settled(*state, H_UNLOCKED), H_UNLOCKED);
}

static void a_field_outside_the_pull_in_range_rolls(void **state) {
    plug(*state, SIM_HD3, SOURCE_576P);
    synchronize(*state, 0x70, 0x82); /* 613 lines */
    assert_false(comes_into_sync(*state));
    assert_int_equal(settled(*state, UNLOCKED), 0); /* on the free-running VD */
    put(*state, TA1318, 0x02, 0x62);                /* 637 lines */
    assert_true(comes_into_sync(*state));
    put(*state, TA1318, 0x02, 0x42); /* free-run */
    assert_false(comes_into_sync(*state));
    put(*state, TA1318, 0x02, 0xe2); /* VD stop */
    assert_int_equal(settled(*state, UNLOCKED), V_UNLOCKED);
}

static void with_no_signal_the_deflection_locks_to_the_free_running_pll(void **state) {
    sim_params(*state)->drift = -0.01;
    synchronize(*state, 0xf0, 0x42);
    assert_int_equal(settled(*state, UNLOCKED), 0);
    assert_float_equal(sim_deflection_hz(*state), 44550, 0.1);
    assert_false(sim_picture_in_sync(*state));
}

static void a_dragged_pll_hunts(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P);
    synchronize(*state, 0xb0, 0x62);
    assert_int_equal(settled(*state, H_UNLOCKED), H_UNLOCKED);
    sim_params(*state)->steady_when_dragged = true;
    assert_int_equal(settled(*state, UNLOCKED), 0);
    assert_float_equal(sim_deflection_hz(*state), 32062.5, 0.1);
    assert_false(sim_picture_in_sync(*state));
}

static void assert_mislocked_until_the_detour(struct sim *sim) {
    wait_ms(sim, 10000);
    put(sim, TA1318, 0x00, 0x70);
    assert_false(comes_into_sync(sim));
    assert_int_equal(settled(sim, H_UNLOCKED), H_UNLOCKED);
    synchronize(sim, 0x70, 0x82);
    assert_true(comes_into_sync(sim));
}

static void a_signal_that_returns_in_31_khz_mode_mislocks(void **state) {
    synchronize(*state, 0x70, 0x82);
    plug(*state, SIM_HD3, SOURCE_480P);
    assert_mislocked_until_the_detour(*state);
}

static void unparking_in_31_khz_mode_mislocks(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P);
    synchronize(*state, 0x70, 0x81);
    put(*state, TA1318, 0x02, 0x82);
    assert_mislocked_until_the_detour(*state);
}

static void a_burst_that_sets_the_mode_before_the_input_mislocks(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P);
    put(*state, TA1318, 0x00, 0x70, 0x80, 0x82);
    assert_mislocked_until_the_detour(*state);
}

static void small_steps_keep_lock_and_large_ones_drop_it(void **state) {
    plug(*state, SIM_HD3, SOURCE_240P);
    synchronize(*state, 0x30, 0xa2);
    assert_true(comes_into_sync(*state));
    plug(*state, SIM_HD3, SOURCE_480I);
    assert_true(sim_picture_in_sync(*state));
    plug(*state, SIM_HD3, SOURCE_576I);
    assert_int_equal(deflection_status(*state) & UNLOCKED, V_UNLOCKED);
    assert_true(comes_into_sync(*state));
    plug(*state, SIM_HD3, 16200, 50);
    assert_int_equal(deflection_status(*state) & UNLOCKED, H_UNLOCKED);
    assert_true(comes_into_sync(*state));
}

static void the_lock_range_follows_the_free_running_frequency(void **state) {
    static const struct {
        uint8_t code;
        double h_hz, v_hz;
        uint8_t status;
    } cases[] = {
        {0, 14900, 60, H_UNLOCKED},
        {0, 15000, 60, 0}, /* 1.3 f0 = 14950 */
        {0, 62700, 60, 0},
        {0, 62900, 60, H_UNLOCKED}, /* 4.2 times that */
        {31, 9300, 60, 0},
        {31, 38700, 60, H_UNLOCKED}, /* 0.8 f0 = 9200 */
        {0, 31500, 30, V_UNLOCKED},
        {0, 31500, 190, V_UNLOCKED},
        {0x80, 31500, 60, H_UNLOCKED}, /* forced */
    };

    pass_through(*state);
    put(*state, S1D2512, 0x00, 0x00); /* it locks with the drive off too */
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put(*state, S1D2512, 0x02, cases[i].code);
        plug(*state, SIM_HD3, cases[i].h_hz, cases[i].v_hz);
        assert_int_equal(settled(*state, UNLOCKED), cases[i].status);
    }
}

static void pass_through_inverts_h_and_not_v(void **state) {
    pass_through(*state);
    plug(*state, SIM_HD3, SOURCE_480P, .h_positive = true, .v_positive = true);
    assert_int_equal(settled(*state, POLARITY), 0x10);
    put(*state, TA1318, 0x01, 0x82);
    assert_int_equal(settled(*state, POLARITY), 0x00);
    put(*state, TA1318, 0x03, 0x82);
    assert_int_equal(settled(*state, POLARITY), 0x08);
}

static void the_synchronized_output_is_negative_and_separate(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P, .h_positive = true, .v_positive = true, .composite = true);
    synchronize(*state, 0x70, 0x82);
    assert_int_equal(settled(*state, 0xff), 0x1b);
}

static void v_locks_only_with_the_right_sync_priority(void **state) {
    pass_through(*state);
    plug(*state, SIM_HD3, SOURCE_480P, .composite = true);
    assert_int_equal(settled(*state, UNLOCKED | DETECTED), V_UNLOCKED | 0x06);
    put(*state, S1D2512, 0x03, 0x00);
    assert_int_equal(settled(*state, UNLOCKED), 0);
    plug(*state, SIM_HD3, SOURCE_480P);
    assert_int_equal(settled(*state, UNLOCKED), V_UNLOCKED);
}

static void detection_bits_latch_until_refreshed(void **state) {
    pass_through(*state);
    plug(*state, SIM_HD3, SOURCE_576I, .composite = true);
    wait_ms(*state, 20);
    plug(*state, SIM_HD3, SOURCE_576I);
    assert_int_equal(settled(*state, DETECTED), 0x07);
    refresh(*state);
    assert_int_equal(deflection_status(*state) & DETECTED, 0x02); /* no V sync has come yet */
    wait_ms(*state, 20);
    assert_int_equal(deflection_status(*state) & DETECTED, 0x03);
    sim_unplug(*state, SIM_HD3);
    assert_int_equal(settled(*state, DETECTED), 0x03);
    refresh(*state);
    assert_int_equal(settled(*state, DETECTED), 0x00);
}

static void reset_xray(struct sim *sim) {
    put(sim, S1D2512, 0x00, 0x00, 0xc0);
    put(sim, S1D2512, 0x01, 0x40);
    put(sim, S1D2512, 0x00, 0x40);
}

static void the_xray_latch_stops_the_drive_until_reset(void **state) {
    sim_trip_xray(*state);
    assert_int_equal(settled(*state, XRAY), XRAY);
    assert_false(sim_drive_running(*state));
    reset_xray(*state);
    assert_int_equal(settled(*state, XRAY), 0);
    assert_true(sim_drive_running(*state));
}

static void a_held_xray_input_cannot_be_reset(void **state) {
    sim_params(*state)->xray_held = true;
    reset_xray(*state);
    sim_reset_chip(*state, SIM_S1D2512);
    sim_params(*state)->xray_held = false;
    assert_int_equal(settled(*state, XRAY), XRAY);
}

static void a_dip_in_the_supply_clears_the_latch_and_starts_the_drive(void **state) {
    static const uint8_t power_on[] = {0x40, 0x40, 0x00, 0x80, 0x40, 0xc0, 0x40, 0x20,
                                       0x20, 0xa0, 0xc0, 0xc0, 0x00, 0xa0, 0xa0, 0x20};
    size_t size;

    put(*state, S1D2512, 0x00, 0x00, 0x11, 0x12, 0x13, 0x14);
    sim_trip_xray(*state);
    sim_reset_chip(*state, SIM_S1D2512);
    assert_true(sim_drive_running(*state));
    assert_memory_equal(sim_registers(*state, SIM_S1D2512, &size), power_on, sizeof(power_on));
    assert_int_equal(size, sizeof(power_on));
}

static void h_lock_can_be_broken_for_a_while_or_for_good(void **state) {
    pass_through(*state);
    plug(*state, SIM_HD3, SOURCE_480P);
    sim_drop_h_lock(*state, 200 * USEC_PER_MSEC);
    assert_int_equal(settled(*state, UNLOCKED), H_UNLOCKED);
    assert_int_equal(settled(*state, UNLOCKED), 0);
    sim_params(*state)->never_locks = true;
    assert_int_equal(settled(*state, UNLOCKED), H_UNLOCKED);
}

static void without_a_ta1318_the_deflection_is_fed_directly(void **state) {
    plug(*state, SIM_HD3, SOURCE_480P);
    plug(*state, SIM_DECODER, SOURCE_576I);
    assert_float_equal(sim_deflection_hz(*state), 0, 0); /* the first output starts on HD1 */
    sim_params(*state)->address[SIM_TA1318] = 0;
    assert_true(comes_into_sync(*state));
    assert_float_equal(sim_deflection_hz(*state), 15625, 0);
    sim_params(*state)->address[SIM_TA1270] = 0;
    assert_true(comes_into_sync(*state));
    assert_float_equal(sim_deflection_hz(*state), 31469, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(the_datasheets_formats_lock_with_its_settings),
        BENCH_TEST(lock_times_add_up_whether_or_not_anyone_looks),
        BENCH_TEST(lock_times_are_parameters),
        BENCH_TEST(capture_needs_a_margin_which_the_cold_uses_up),
        BENCH_TEST(a_field_outside_the_pull_in_range_rolls),
        BENCH_TEST(with_no_signal_the_deflection_locks_to_the_free_running_pll),
        BENCH_TEST(a_dragged_pll_hunts),
        BENCH_TEST(a_signal_that_returns_in_31_khz_mode_mislocks),
        BENCH_TEST(unparking_in_31_khz_mode_mislocks),
        BENCH_TEST(a_burst_that_sets_the_mode_before_the_input_mislocks),
        BENCH_TEST(small_steps_keep_lock_and_large_ones_drop_it),
        BENCH_TEST(the_lock_range_follows_the_free_running_frequency),
        BENCH_TEST(pass_through_inverts_h_and_not_v),
        BENCH_TEST(the_synchronized_output_is_negative_and_separate),
        BENCH_TEST(v_locks_only_with_the_right_sync_priority),
        BENCH_TEST(detection_bits_latch_until_refreshed),
        BENCH_TEST(the_xray_latch_stops_the_drive_until_reset),
        BENCH_TEST(a_held_xray_input_cannot_be_reset),
        BENCH_TEST(a_dip_in_the_supply_clears_the_latch_and_starts_the_drive),
        BENCH_TEST(h_lock_can_be_broken_for_a_while_or_for_good),
        BENCH_TEST(without_a_ta1318_the_deflection_is_fed_directly),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
