/* Each fault, injected. */
#include <errno.h>
#include <stdio.h>

#include "rig.h"

static const int bus_errors[] = {-ENXIO, -EREMOTEIO, -EAGAIN, -ETIMEDOUT, -EIO};

static void fail_bus(struct rig *rig, int error, uint32_t transfers) {
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){error, transfers});
}

static void expect_picture(struct rig *rig, const char *format) {
    assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
    assert_int_equal(rig_v_size(rig), known(format)->v_size);
    assert_int_equal(rig_b_plus(rig), known(format)->b_plus);
    assert_true(sim_drive_running(rig->sim) && sim_picture_in_sync(rig->sim) && !rig_muted(rig));
}

static void a_trip_stops_the_drive_within_50_ms_in_every_state(void **state) {
    for (uint64_t delay_msec = 0; delay_msec < 1200; delay_msec += 7) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, delay_msec);

        rig_show(rig, "480i");
        rig_plug(rig, 31469, 59.94);
        rig_run(rig, MSEC(delay_msec));
        sim_trip_xray(rig->sim);
        rig_run(rig, MSEC(50));
        assert_false(rig_drive_bit(rig));
        assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
    }
}

static void ignore_news(void *userdata, const struct news *news) {
}

static void a_reset_while_the_settings_are_read_gets_the_safe_b_plus_too(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    display_free(TAKE(rig->core.display));
    assert_int_equal(
        display_new(&rig->board, rig->bus, NULL, ignore_news, NULL, &rig->core.display), 0);
    for (int i = 0; i < 10; i++) {
        rig_run(rig, MSEC(100 + i * 7));
        sim_reset_chip(rig->sim, SIM_S1D2512);
        rig_run(rig, MSEC(100));
        assert_int_equal(rig_status(rig)->state, STATE_STARTING);
        assert_false(rig_drive_bit(rig));
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    }
}

static void a_lockout_outlives_a_brown_out_and_a_kill_until_it_is_cleared(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_await(rig, SUMMARY_FAULT);
    rig->drive_off_gap_usec = 0;

    for (int i = 0; i < 50; i++) {
        sim_reset_chip(rig->sim, SIM_S1D2512);
        if (i % 10 == 9)
            rig_restart(rig);
        rig_run(rig, MSEC(100));
        assert_false(rig_drive_bit(rig));
        DO(set_standby_job, .number = i % 2);
        rig_select(rig, i % 3 ? "hd3" : "sync1");
        rig_run(rig, MSEC(1013));
    }
    assert_refused(DO(burn_in_job, .number = 2, .usec = SEC(1)), ERROR_LOCKOUT);
    assert_refused(rig_set(rig, "v_size", 1), ERROR_LOCKOUT);
    assert_true(rig->drive_off_gap_usec <= MSEC(100));
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);

    sim_params(rig->sim)->xray_held = true;
    sim_trip_xray(rig->sim);
    assert_refused(DO(clear_fault_job), ERROR_LOCKOUT);
    sim_params(rig->sim)->xray_held = false;
    assert_int_equal(DO(clear_fault_job), 0);
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    rig_restart(rig);
    rig_await_picture(rig, "480p");
}

static void a_lockout_keeps_its_pace_while_another_chip_is_dead(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_await(rig, SUMMARY_FAULT);
    rig->drive_off_gap_usec = 0;
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x6c});
    rig_run(rig, SEC(10));
    assert_true(rig->drive_off_gap_usec <= MSEC(100));
    assert_true(rig_now(rig) - rig->drive_off_usec <= MSEC(100));
}

static void a_lockout_that_cannot_be_stored_holds_and_is_stored_later(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    char folder[128], away[128];

    snprintf(folder, sizeof(folder), "%s/state", rig->dir);
    snprintf(away, sizeof(away), "%s/away", rig->dir);
    assert_int_equal(rename(folder, away), 0);
    fclose(fopen(folder, "we")); /* a file in the folder's place stops root too */
    rig_restart(rig);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_await(rig, SUMMARY_FAULT);
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_run(rig, SEC(30));
    assert_false(rig_drive_bit(rig));
    assert_contains(rig_warning(rig), "could not be stored");
    assert_int_equal(rig->news[NEWS_WARNING], 1);

    assert_int_equal(unlink(folder), 0);
    assert_int_equal(rename(away, folder), 0);
    rig_run(rig, SEC(11));
    assert_string_equal(rig_warning(rig), "");
    rig_restart(rig);
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
}

static void expect_no_x_ray_reset(struct rig *rig, const struct sim_transfer *transfer) {
    assert_false(rig_register(rig, SIM_S1D2512, 0x01) & 0x80);
}

static void a_chip_that_was_reset_is_programmed_again(void **state) {
    static const uint64_t within_msec[RIG_CHIPS] = {
        [SIM_TA1318] = 100, [SIM_S1D2512] = 1000, [SIM_TA1270] = 120};

    for (int i = 0; i < 150; i++) {
        AUTO_RIG struct rig *rig = rig_new(i % 6 == 0 ? SET_TOP : MONITOR DECODER, NULL, i);
        enum sim_chip chip = i % RIG_CHIPS;
        const char *control = chip == SIM_TA1318    ? "hd_phase"
                              : chip == SIM_S1D2512 ? "corner"
                                                    : "color";
        unsigned reg = board_control(&rig->board, board_control_id(&rig->board, control))->reg;
        int before;

        rig->on_transfer = expect_no_x_ray_reset;
        rig_show(rig, "480p");
        assert_int_equal(rig_set(rig, control, 5), 0);
        rig_run(rig, MSEC(1000 + 19 * i));
        before = rig_register(rig, chip, reg);
        sim_reset_chip(rig->sim, chip);
        assert_int_not_equal(rig_register(rig, chip, reg), before);
        rig_run(rig, MSEC(within_msec[chip]));
        assert_int_equal(rig_register(rig, chip, reg), before);

        rig_run(rig, SEC(2));
        assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
        assert_true(sim_picture_in_sync(rig->sim));
    }
}

static void lost_h_lock_lowers_b_plus_and_mutes_within_50_ms(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    for (int i = 0; i < 50; i++) {
        rig_show(rig, "720p60");
        rig_run(rig, MSEC(i));
        sim_drop_h_lock(rig->sim, MSEC(200));
        rig_run(rig, MSEC(50));
        assert_true(rig_muted(rig));
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    }
}

static void expect_no_drive(struct rig *rig, const struct sim_transfer *transfer) {
    assert_false(rig_drive_bit(rig));
}

static void a_format_that_never_locks_ends_in_a_fault_until_a_new_signal(void **state) {
    const char *boards[] = {MONITOR, DEFLECTION, DEFLECTION DECODER};

    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i], NULL, 1);

        sim_params(rig->sim)->never_locks = true;
        rig_plug(rig, 15734, 59.94);
        rig_await(rig, SUMMARY_FAULT);
        assert_int_equal(rig_status(rig)->fault, FAULT_NO_LOCK);
        rig->on_transfer = expect_no_drive;
        rig->news[NEWS_STATE] = 0;
        rig_run(rig, SEC(300));
        assert_int_equal(rig->news[NEWS_STATE], 0);
        assert_int_equal(rig->news[NEWS_FAULT], 1);

        rig->on_transfer = NULL;
        sim_params(rig->sim)->never_locks = false;
        sim_plug(rig->sim, rig->input, &(struct sim_source){15625, 50, .h_positive = true});
        rig_run(rig, SEC(2));
        assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
    }
}

static void a_no_lock_fault_that_passes_does_not_strand_the_display(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_drop_h_lock(rig->sim, SEC(20));
    rig_await(rig, SUMMARY_FAULT);
    rig_run(rig, SEC(40));
    expect_picture(rig, "480p");
}

static void a_glitch_on_the_bus_disturbs_nothing(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);

    rig_show(rig, "480p");
    rig->changes = 0;
    for (uint32_t i = 0; i < 500; i++) {
        sim_fail_bus(rig->sim,
                     &(struct sim_bus_fault){bus_errors[i % 5], 1 + i % 2, i % 7, 0, i % 4});
        rig_run(rig, MSEC(433));
    }
    assert_int_equal(rig->changes, 0);
    assert_int_equal(rig->news[NEWS_FAULT], 0);
}

static void expect_image_true(const struct rig *rig) {
    struct diagnosis diagnosis;
    const int16_t *image = diagnosis.chips[ROLE_DEFLECTION].registers;

    display_diagnose(rig->core.display, &diagnosis);
    for (unsigned reg = 0; reg < 16; reg++)
        if (image[reg] != VALUE_UNSET)
            assert_int_equal(image[reg], rig_register(rig, SIM_S1D2512, reg));
}

static void a_set_that_is_cut_short_fails_whole(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    struct values changes;

    rig_show(rig, "480p");
    values_clear(&changes);
    changes.code[board_control_id(&rig->board, "v_size")] = 90;
    changes.code[board_control_id(&rig->board, "v_position")] = 90;

    for (uint32_t failures = 3; failures < 12; failures++) {
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EREMOTEIO, failures, .delivered = 1});
        assert_refused(DO(set_controls_job, .changes = changes, .scope = SCOPE_VIEWER), ERROR_BUS);
        expect_image_true(rig);
        assert_false(rig_status(rig)->unsaved);
        rig_run(rig, MSEC(50));
        expect_picture(rig, "480p");
    }

    fail_bus(rig, -EAGAIN, 2);
    assert_int_equal(DO(set_controls_job, .changes = changes, .scope = SCOPE_VIEWER), 0);
    assert_int_equal(rig_v_size(rig), 90);
}

static void a_failure_at_any_transfer_of_a_change_is_made_good(void **state) {
    for (uint32_t after = 0; after < 110; after++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, after);

        rig_show(rig, "480i");
        rig_plug(rig, 31469, 59.94);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, 3 + after % 5, after, 0, after % 2});
        for (uint64_t end = rig_now(rig) + SEC(3); rig_step(rig, end);)
            expect_image_true(rig);
        expect_picture(rig, "480p");
    }
}

static void a_dead_bus_is_a_fault_that_heals(void **state) {
    for (size_t i = 0; i < COUNT_OF(bus_errors); i++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);
        unsigned steps = 0;

        rig_show(rig, "480p");
        fail_bus(rig, bus_errors[i], SIM_FOREVER);
        rig_await(rig, SUMMARY_FAULT);
        assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
        assert_refused(rig_set(rig, "v_size", 1), ERROR_BUS);

        for (uint64_t end = rig_now(rig) + SEC(60); rig_step(rig, end);)
            steps++;
        assert_true(steps <= 60 * 35);
        assert_int_equal(rig->news[NEWS_FAULT], 1);
        assert_true(rig->news[NEWS_WARNING] <= 1);

        for (int chip = 0; chip < RIG_CHIPS; chip++)
            sim_reset_chip(rig->sim, chip);
        fail_bus(rig, 0, 0);
        rig_await_picture(rig, "480p");
        expect_picture(rig, "480p");
    }
}

static void a_chip_that_is_slow_to_fail_gets_one_try_in_a_step(void **state) {
    for (size_t i = 0; i < COUNT_OF(bus_errors); i++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);

        rig_show(rig, "480p");
        sim_fail_bus(rig->sim,
                     &(struct sim_bus_fault){bus_errors[i], SIM_FOREVER, .delay_usec = SEC(2)});
        for (int step = 0; step < 30; step++) {
            uint64_t start = MAX(display_deadline(rig->core.display), rig_now(rig));

            rig_step(rig, USEC_NEVER);
            assert_true(rig_now(rig) - start < ROLES * SEC(2) + MSEC(10));
            assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
        }
        fail_bus(rig, 0, 0);
        rig_await_picture(rig, "480p");
    }
}

static void a_decoder_that_is_slow_to_fail_does_not_hold_up_protection(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);

    rig_show(rig, "480p");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ETIMEDOUT, SIM_FOREVER, .address = 0x12,
                                                   .delay_usec = SEC(1)});
    rig_run(rig, SEC(2));
    assert_contains(rig_warning(rig), "only while the drive is off");
    for (int i = 0; i < 20; i++) {
        uint64_t start = rig_now(rig);

        sim_drop_h_lock(rig->sim, MSEC(100));
        rig_run(rig, MSEC(50));
        assert_true(rig_muted(rig) && rig_now(rig) - start < MSEC(52));
        rig_await_picture(rig, "480p");
    }

    fail_bus(rig, 0, 0);
    assert_int_equal(DO(set_standby_job, .number = true), 0);
    rig_run(rig, SEC(1));
    assert_string_equal(rig_warning(rig), "");
}

static void a_dead_sync_processor_stops_the_deflection(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x6c});
    rig_await(rig, SUMMARY_FAULT);
    assert_contains(rig_status(rig)->detail, "ta1318 at 0x6c does not answer");
    assert_false(rig_drive_bit(rig));
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
}

static void expect_safe(const struct rig *rig) {
    assert_false(rig_drive_bit(rig));
    assert_true(rig_muted(rig));
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
}

static void halting_leaves_the_deflection_off_and_resuming_programs_everything(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    assert_int_equal(DO(halt_job), 0);
    expect_safe(rig);
    assert_true(display_deadline(rig->core.display) == USEC_NEVER);

    sim_reset_chip(rig->sim, SIM_S1D2512);
    sim_reset_chip(rig->sim, SIM_TA1318);
    rig_run(rig, SEC(100));
    DO(resume_job);
    expect_safe(rig);
    rig_await_picture(rig, "480p");
    expect_picture(rig, "480p");

    assert_int_equal(display_make_safe(&rig->board, sim_bus(rig->sim), NULL, &rig->error), 0);
    expect_safe(rig);
}

static void a_trip_just_before_halting_is_not_lost(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    assert_int_equal(DO(halt_job), 0);
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_restart(rig);
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trip_stops_the_drive_within_50_ms_in_every_state),
        cmocka_unit_test(a_reset_while_the_settings_are_read_gets_the_safe_b_plus_too),
        cmocka_unit_test(a_lockout_outlives_a_brown_out_and_a_kill_until_it_is_cleared),
        cmocka_unit_test(a_lockout_keeps_its_pace_while_another_chip_is_dead),
        cmocka_unit_test(a_lockout_that_cannot_be_stored_holds_and_is_stored_later),
        cmocka_unit_test(a_chip_that_was_reset_is_programmed_again),
        cmocka_unit_test(lost_h_lock_lowers_b_plus_and_mutes_within_50_ms),
        cmocka_unit_test(a_format_that_never_locks_ends_in_a_fault_until_a_new_signal),
        cmocka_unit_test(a_no_lock_fault_that_passes_does_not_strand_the_display),
        cmocka_unit_test(a_glitch_on_the_bus_disturbs_nothing),
        cmocka_unit_test(a_set_that_is_cut_short_fails_whole),
        cmocka_unit_test(a_failure_at_any_transfer_of_a_change_is_made_good),
        cmocka_unit_test(a_dead_bus_is_a_fault_that_heals),
        cmocka_unit_test(a_chip_that_is_slow_to_fail_gets_one_try_in_a_step),
        cmocka_unit_test(a_decoder_that_is_slow_to_fail_does_not_hold_up_protection),
        cmocka_unit_test(a_dead_sync_processor_stops_the_deflection),
        cmocka_unit_test(halting_leaves_the_deflection_off_and_resuming_programs_everything),
        cmocka_unit_test(a_trip_just_before_halting_is_not_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
