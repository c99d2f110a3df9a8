/* Calibration, burn-in, and what a trip does to unsaved values. */
#include "rig.h"

#define REG_FREQUENCY 0x02
#define FORCED 0x80

static int frequency_register(const struct rig *rig) {
    return rig_register(rig, SIM_S1D2512, REG_FREQUENCY);
}

/* With an oscillator that is too fast for 480i until it is calibrated. */
static struct rig *uncalibrated(const char *board, double f0_hz) {
    struct rig *rig = rig_new(board, NULL, 1);

    sim_params(rig->sim)->f0_hz = f0_hz;
    sim_params(rig->sim)->capture_margin_hz = 500;
    rig_plug(rig, 15734, 59.94);
    rig_await(rig, SUMMARY_FAULT);
    rig->calibrated = -2;
    assert_int_equal(DO(calibrate_job), 0);
    return rig;
}

static void await_calibration(struct rig *rig) {
    uint64_t end_usec = rig_now(rig) + SEC(20);

    while (rig->calibrated == -2)
        assert_true(rig_step(rig, end_usec));
}

static void a_calibration_made_hot_holds_in_the_cold_and_keeps_the_top_rate(void **state) {
    for (int f0_hz = 12000; f0_hz <= 17000; f0_hz += 110) {
        AUTO_RIG struct rig *rig = uncalibrated(MONITOR, f0_hz);

        sim_params(rig->sim)->temperature_c = 70;
        await_calibration(rig);
        assert_non_null(strstr(rig->message, "leaves the datasheet's margin"));

        sim_params(rig->sim)->temperature_c = 0;
        rig_show(rig, "1024x768@60");
        rig_show(rig, "480i");
        rig_show(rig, "576i");
    }
}

static void the_picture_can_be_adjusted_as_soon_as_a_calibration_ends(void **state) {
    AUTO_RIG struct rig *rig = uncalibrated(MONITOR, 14500);

    await_calibration(rig);
    assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
    assert_int_equal(rig_set(rig, "v_size", 33), 0);
}

static void a_calibration_ends_though_no_picture_comes_back(void **state) {
    AUTO_RIG struct rig *rig = uncalibrated(MONITOR, 14500);

    while (rig_status(rig)->activity == ACTIVITY_CALIBRATE)
        rig_step(rig, USEC_NEVER);
    sim_unplug(rig->sim, SIM_HD3);
    assert_refused(DO(calibrate_job), ERROR_BUSY);
    await_calibration(rig);
    assert_int_equal(rig->calibrated, 19);
    assert_int_equal(rig_status(rig)->summary, SUMMARY_NO_SIGNAL);
}

static void a_calibration_says_when_the_margin_does_not_fit(void **state) {
    AUTO_RIG struct rig *rig = uncalibrated(MONITOR, 18500);

    await_calibration(rig);
    assert_int_equal(rig->calibrated, 31);
    assert_non_null(strstr(rig->message, "less than the datasheet's margin"));
}

static void a_source_that_changes_during_the_sweep_stores_no_wrong_code(void **state) {
    static const char *const boards[] = {MONITOR, DEFLECTION};

    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *steady = uncalibrated(boards[i], 14500);

        await_calibration(steady);
        /* With no counter, a change in the first steps, or a small one, looks like a good
         * oscillator. */
        for (int msec = i ? 1500 : 0; msec < 6000; msec += 70) {
            AUTO_RIG struct rig *rig = uncalibrated(boards[i], 14500);

            sim_params(rig->sim)->steady_when_dragged = true;
            rig_run(rig, MSEC(msec));
            rig_plug(rig, i || msec % 20 ? 31469 : 16500, 59.94);
            await_calibration(rig);
            if (rig->calibrated != steady->calibrated || msec < 3500) {
                assert_int_equal(rig->calibrated, -1);
                rig_run(rig, MSEC(100));
                assert_int_equal(frequency_register(rig), 0);
            }
        }
    }
}

static void expect_forced_code(struct rig *rig, const struct sim_transfer *transfer) {
    if (frequency_register(rig) & FORCED)
        assert_int_equal(frequency_register(rig) & 0x1f, 20);
}

#define FREE_RUN_PROFILE(code) \
    "profiles = ({ name = \"a\"; match = {}; controls = { h_free_run = " #code "; }; });"

static void burn_in_ends_when_h_free_run_changes_under_it(void **state) {
    AUTO_RIG struct rig *rig =
        rig_new(SYNC MUTE DEFLECTION_FOR("h_range_khz = [15.0, 38.0]; v_range_hz = [49.0, 125.0];"),
                FREE_RUN_PROFILE(20), 1);

    rig_show(rig, "480p");
    assert_int_equal(DO(burn_in_job, .number = 3, .usec = SEC(60)), 0);
    rig->on_transfer = expect_forced_code;
    rig_reload(rig);
    rig_run(rig, SEC(1));
    assert_int_equal(rig_status(rig)->activity, ACTIVITY_BURN_IN);

    /* At code 0, 3 f0 may be 44.9 kHz. */
    rig_write_profiles(rig, FREE_RUN_PROFILE(0));
    rig_reload(rig);
    assert_int_equal(rig_status(rig)->activity, ACTIVITY_NONE);
    assert_false(sim_drive_running(rig->sim));
    rig_await_picture(rig, "480p");
}

static void burn_in_ends_when_the_chip_is_reset(void **state) {
    for (int msec = 0; msec < 2000; msec += 37) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

        /* After a reset, this oscillator would not lock to the PLL's mode for 480i. */
        rig_show(rig, msec % 2 ? "480i" : "720p60");
        sim_params(rig->sim)->f0_hz = 12500;
        assert_int_equal(DO(burn_in_job, .number = 2, .usec = SEC(60)), 0);
        rig_run(rig, MSEC(200 + msec));
        assert_int_equal(rig_status(rig)->activity, ACTIVITY_BURN_IN);

        sim_reset_chip(rig->sim, SIM_S1D2512);
        rig_run(rig, MSEC(70));
        assert_int_equal(rig_status(rig)->activity, ACTIVITY_NONE);
        assert_false(sim_drive_running(rig->sim));
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    }
}

static void a_reset_that_nothing_shows_is_undone_within_a_second(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DEFLECTION, NULL, 1);

    assert_int_equal(DO(burn_in_job, .number = 2, .usec = SEC(60)), 0);
    rig_run(rig, SEC(2));
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_run(rig, SEC(1));
    assert_true(frequency_register(rig) & FORCED);
}

static void a_trip_drops_unsaved_service_values_and_says_so(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480i");
    assert_int_equal(rig_set(rig, "b_plus", 50), 0);
    rig_show(rig, "480p");
    assert_int_equal(rig_set(rig, "b_plus", 95), 0);
    assert_int_equal(rig_set(rig, "v_size", 99), 0);
    rig_run(rig, SEC(1));

    sim_trip_xray(rig->sim);
    rig_await(rig, SUMMARY_FAULT);
    assert_non_null(strstr(rig->message, "dropped: b_plus."));
    assert_int_equal(DO(clear_fault_job), 0);
    rig_await_picture(rig, "480p");
    assert_int_equal(rig_b_plus(rig), known("480p")->b_plus);
    assert_int_equal(rig_v_size(rig), 99);
    rig_show(rig, "480i");
    assert_int_equal(rig_b_plus(rig), known("480i")->b_plus);
}

static void clear_fault_drops_them_if_it_comes_before_the_trips_own_job(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    assert_int_equal(rig_set(rig, "b_plus", 95), 0);
    sim_trip_xray(rig->sim);
    sim_advance(rig->sim, rig_now(rig) + MSEC(50));
    display_step(rig->core.display);
    assert_true(rig->tripped);
    rig->tripped = false;

    assert_int_equal(DO(clear_fault_job), 0);
    rig_await_picture(rig, "480p");
    assert_int_equal(rig_b_plus(rig), known("480p")->b_plus);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_calibration_made_hot_holds_in_the_cold_and_keeps_the_top_rate),
        cmocka_unit_test(the_picture_can_be_adjusted_as_soon_as_a_calibration_ends),
        cmocka_unit_test(a_calibration_ends_though_no_picture_comes_back),
        cmocka_unit_test(a_calibration_says_when_the_margin_does_not_fit),
        cmocka_unit_test(a_source_that_changes_during_the_sweep_stores_no_wrong_code),
        cmocka_unit_test(burn_in_ends_when_h_free_run_changes_under_it),
        cmocka_unit_test(burn_in_ends_when_the_chip_is_reset),
        cmocka_unit_test(a_reset_that_nothing_shows_is_undone_within_a_second),
        cmocka_unit_test(a_trip_drops_unsaved_service_values_and_says_so),
        cmocka_unit_test(clear_fault_drops_them_if_it_comes_before_the_trips_own_job),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
