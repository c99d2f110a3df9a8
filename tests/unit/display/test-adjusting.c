/* Adjustments, profile choice, standby and bench work. */
#include "rig.h"

static int free_run(const struct rig *rig) {
    return rig_register(rig, SIM_S1D2512, 0x02);
}

static void one_control_is_one_transfer_of_three_bytes(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);
    struct sim_stats before;

    rig_show(rig, "480p");
    before = sim_stats(rig->sim);
    assert_int_equal(rig_set(rig, "v_size", 90), 0);
    assert_int_equal(rig_v_size(rig), 90);
    assert_int_equal(sim_stats(rig->sim).writes - before.writes, 1);
    assert_int_equal(sim_stats(rig->sim).bytes - before.bytes, 3);
}

static void saved_values_return_with_the_format_and_after_a_restart(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    assert_int_equal(rig_set(rig, "v_size", 90), 0);
    assert_true(rig_status(rig)->unsaved);
    assert_int_equal(DO(save_job, .scope = SCOPE_VIEWER), 0);
    assert_false(rig_status(rig)->unsaved);

    rig_show(rig, "576p");
    assert_int_equal(rig_v_size(rig), known("576p")->v_size);
    rig_show(rig, "480p");
    assert_int_equal(rig_v_size(rig), 90);

    assert_int_equal(rig_set(rig, "v_size", 91), 0);
    assert_int_equal(DO(revert_job, .scope = SCOPE_VIEWER), 0);
    assert_int_equal(rig_v_size(rig), 90);
    rig_restart(rig);
    rig_await_picture(rig, "480p");
    assert_int_equal(rig_v_size(rig), 90);

    assert_int_equal(DO(reset_job, .scope = SCOPE_VIEWER), 0);
    assert_int_equal(rig_v_size(rig), known("480p")->v_size);
}

static void a_set_is_all_or_nothing_and_a_step_stops_at_the_limit(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    int position = board_control_id(&rig->board, "v_position");
    struct values changes;

    assert_refused(rig_set(rig, "v_size", 90), ERROR_NO_SIGNAL);
    assert_refused(DO(reset_job, .scope = SCOPE_VIEWER), ERROR_NO_SIGNAL);
    assert_int_equal(rig_set(rig, "sync_level", 2), 0);
    rig_show(rig, "480p");
    assert_int_equal(rig_register(rig, SIM_TA1318, 0x00) & 0x03, 2);
    rig->changes = 0;

    values_clear(&changes);
    changes.code[board_control_id(&rig->board, "v_size")] = 90;
    changes.code[position] = 111;
    assert_refused(DO(set_controls_job, .changes = changes, .scope = SCOPE_SERVICE),
                   ERROR_OUT_OF_RANGE);
    changes.code[position] = 110;
    changes.code[board_control_id(&rig->board, "b_plus")] = 50;
    assert_refused(DO(set_controls_job, .changes = changes, .scope = SCOPE_VIEWER),
                   ERROR_SERVICE_CONTROL);
    assert_refused(rig_set(rig, "sync_dac3", 1), ERROR_UNKNOWN_CONTROL);
    assert_int_equal(rig->changes, 0);

    assert_int_equal(rig_step_control(rig, position, INT32_MAX, SCOPE_VIEWER), 110);
    assert_int_equal(rig_step_control(rig, position, INT32_MIN, SCOPE_VIEWER), 20);
}

static void b_plus_ramps_however_often_it_is_set(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    for (int i = 0; i < 10; i++)
        assert_int_equal(rig_set(rig, "b_plus", 96 - i), 0);
    assert_int_equal(rig_b_plus(rig), 62);
    rig->mutes = 0;
    rig_run(rig, SEC(1));
    assert_int_equal(rig_b_plus(rig), 87);
    assert_int_equal(rig->mutes, 0);
}

static void expect_dac_switched_safely(struct rig *rig, const struct sim_transfer *transfer) {
    if (rig_register(rig, SIM_TA1318, 0x01) >> 6 == 1) {
        assert_true(rig_muted(rig));
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
        rig->on_transfer = NULL;
    }
}

static void a_live_change_mutes_only_if_it_switches_the_circuit(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    rig->mutes = 0;
    rig_write_profiles(rig, "profiles = ({ name = \"new\"; match = { format = \"480p\"; };"
                            "controls = { v_size = 50; b_plus = 70; }; });");
    rig_reload(rig);
    assert_int_equal(rig_v_size(rig), 50);
    rig_run(rig, SEC(1));
    assert_int_equal(rig_b_plus(rig), 70);
    assert_int_equal(rig->mutes, 0);
    assert_int_equal(rig->news[NEWS_FORMAT], 2);

    rig->on_transfer = expect_dac_switched_safely;
    assert_int_equal(rig_set(rig, "sync_dac1", 1), 0);
    rig_run(rig, rig->board.b_plus_fall_usec - MSEC(2));
    assert_non_null(rig->on_transfer);
    rig_await_picture(rig, "480p");
    assert_null(rig->on_transfer);
    assert_int_equal(rig_b_plus(rig), 70);
}

static void a_chosen_profile_is_remembered_but_never_another_formats(void **state) {
    AUTO_RIG struct rig *rig = rig_new(
        MONITOR,
        "profiles = ({ name = \"480i\"; match = { format = \"480i\"; }; controls = { v_size = 48; "
        "}; },"
        "{ name = \"240p\"; inherits = \"480i\"; controls = { v_size = 24; }; },"
        "{ name = \"720p\"; match = { format = \"720p60\"; }; controls = { b_plus = 90; }; });",
        1);

    rig_show(rig, "480i");
    assert_int_equal(rig_v_size(rig), 48);
    assert_true(DO(select_profile_job, .name = "720p") < 0);
    assert_int_equal(DO(select_profile_job, .name = "240p"), 0);
    assert_int_equal(rig_v_size(rig), 24);
    rig_restart(rig);
    rig_await_picture(rig, "480i");
    assert_string_equal(rig_status(rig)->profile, "240p");
}

static void no_signal_turns_to_standby_and_a_signal_wakes_it(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR "standby_after_sec = 20;", NULL, 1);

    sim_params(rig->sim)->bad_readings = 0.02;
    rig_select(rig, "sync1");
    rig_show(rig, "480p");
    sim_unplug(rig->sim, SIM_SYNC1);
    rig_run(rig, SEC(19));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_NO_SIGNAL);
    rig_run(rig, SEC(3));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_STANDBY);
    assert_false(rig_drive_bit(rig));
    rig->news[NEWS_STATE] = 0;
    rig_run(rig, SEC(effort(36000)));
    assert_int_equal(rig->news[NEWS_STATE], 0);
    rig_show(rig, "480i");
}

static void a_signal_does_not_end_a_standby_that_was_asked_for(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    assert_int_equal(DO(set_standby_job, .number = true), 0);
    assert_false(rig_drive_bit(rig));
    rig_plug(rig, 45000, 60);
    rig_run(rig, SEC(5));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_STANDBY);
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    rig_await_picture(rig, "720p60");
}

static void expect_no_drive_at_the_bench(struct rig *rig, const struct sim_transfer *transfer) {
    assert_false(rig_status(rig)->summary == SUMMARY_SERVICE && rig_drive_bit(rig));
}

static void calibrate(struct rig *rig) {
    rig->calibrated = -2;
    assert_int_equal(DO(calibrate_job), 0);
    assert_int_equal(rig_status(rig)->activity, ACTIVITY_CALIBRATE);
    rig->on_transfer = expect_no_drive_at_the_bench;
}

static void calibration_stores_the_first_code_that_locks_with_a_margin(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    /* 15734 Hz, less 500 to capture, is 1.051 f0: between code 15 (1.058) and 16 (1.042).
     * The margin of 665 Hz is three codes more. */
    sim_params(rig->sim)->f0_hz = 14500;
    sim_params(rig->sim)->capture_margin_hz = 500;
    assert_refused(DO(calibrate_job), ERROR_NO_SIGNAL);
    rig_plug(rig, 15734, 59.94);
    rig_await(rig, SUMMARY_FAULT);

    calibrate(rig);
    assert_refused(rig_set(rig, "v_size", 1), ERROR_BUSY);
    rig_await_picture(rig, "480i");
    assert_int_equal(rig->calibrated, 19);
    assert_int_equal(rig->news[NEWS_PROGRESS], 17 + 5);

    rig_restart(rig);
    rig_show(rig, "480p");
    assert_int_equal(free_run(rig), 19);
}

static void a_calibration_that_fails_restores_the_old_value(void **state) {
    for (int cause = 0; cause < 4; cause++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

        assert_int_equal(rig_set(rig, "h_free_run", 7), 0);
        rig_show(rig, cause == 3 ? "720p60" : "480i");
        sim_params(rig->sim)->never_locks = cause != 3;
        calibrate(rig);
        rig_run(rig, MSEC(500));
        assert_int_equal(free_run(rig), 0);

        if (cause == 0)
            assert_int_equal(DO(cancel_job), 0);
        if (cause == 1)
            sim_unplug(rig->sim, SIM_HD3);
        rig_run(rig, SEC(cause == 2 ? 8 : 1));
        assert_int_equal(rig->calibrated, -1);
        assert_int_equal(free_run(rig), 7);
    }
}

static void burn_in_keeps_to_the_boards_range_and_ends_by_itself(void **state) {
    AUTO_RIG struct rig *rig =
        rig_new(SYNC MUTE DEFLECTION_FOR("h_range_khz = [15.0, 38.0]; v_range_hz = [49.0, 125.0];"),
                NULL, 1);

    rig_show(rig, "480p");
    assert_refused(DO(burn_in_job, .number = 3, .usec = SEC(60)), ERROR_OUT_OF_RANGE);
    assert_refused(DO(burn_in_job, .number = 4, .usec = SEC(60)), ERROR_INVALID_ARGUMENT);
    assert_refused(DO(burn_in_job, .number = 2, .usec = 0), ERROR_INVALID_ARGUMENT);

    assert_int_equal(DO(burn_in_job, .number = 2, .usec = SEC(60)), 0);
    rig_run(rig, SEC(59));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_SERVICE);
    assert_int_equal(free_run(rig), 0xc0);
    assert_true(sim_drive_running(rig->sim));
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);

    rig_await_picture(rig, "480p");
    assert_int_equal(free_run(rig), 0);
}

static void a_burn_in_cut_off_by_a_kill_is_undone_at_the_next_start(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    assert_int_equal(DO(burn_in_job, .number = 3, .usec = SEC(60)), 0);
    assert_int_equal(free_run(rig), 0x80);
    rig_restart(rig);
    rig_step(rig, USEC_NEVER);
    assert_int_equal(free_run(rig), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_control_is_one_transfer_of_three_bytes),
        cmocka_unit_test(saved_values_return_with_the_format_and_after_a_restart),
        cmocka_unit_test(a_set_is_all_or_nothing_and_a_step_stops_at_the_limit),
        cmocka_unit_test(b_plus_ramps_however_often_it_is_set),
        cmocka_unit_test(a_live_change_mutes_only_if_it_switches_the_circuit),
        cmocka_unit_test(a_chosen_profile_is_remembered_but_never_another_formats),
        cmocka_unit_test(no_signal_turns_to_standby_and_a_signal_wakes_it),
        cmocka_unit_test(a_signal_does_not_end_a_standby_that_was_asked_for),
        cmocka_unit_test(calibration_stores_the_first_code_that_locks_with_a_margin),
        cmocka_unit_test(a_calibration_that_fails_restores_the_old_value),
        cmocka_unit_test(burn_in_keeps_to_the_boards_range_and_ends_by_itself),
        cmocka_unit_test(a_burn_in_cut_off_by_a_kill_is_undone_at_the_next_start),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
