/* Each fault, injected. */
#include <errno.h>
#include <stdio.h>

#include "rig.h"

static const int bus_errors[] = {-ENXIO, -EREMOTEIO, -EAGAIN, -ETIMEDOUT, -EIO};

static void fail_bus(struct rig *rig, int error, uint32_t transfers) {
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){error, transfers});
}

static void expect_picture(struct rig *rig, const char *format) {
    assert_int_equal(rig_status(rig)->state, STATE_LOCKED);
    assert_int_equal(rig_v_size(rig), known(format)->v_size);
    assert_int_equal(rig_b_plus(rig), known(format)->b_plus);
    assert_true(sim_drive_running(rig->sim) && sim_picture_in_sync(rig->sim) && !rig_muted(rig));
}

static void a_trip_stops_the_drive_within_50_ms_in_every_phase(void **state) {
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

static void a_lockout_outlives_a_brown_out_and_a_kill_until_it_is_cleared(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_await(rig, STATE_FAULT);
    rig->drive_off_gap_usec = 0;

    for (int i = 0; i < 50; i++) {
        sim_reset_chip(rig->sim, SIM_S1D2512);
        if (i % 10 == 9)
            rig_restart(rig);
        rig_run(rig, MSEC(100));
        assert_false(rig_drive_bit(rig));
        CALL(display_set_standby, i % 2, NULL);
        rig_select(rig, i % 3 ? "hd3" : "sync1");
        rig_run(rig, MSEC(1013));
    }
    assert_refused(CALL(display_burn_in, 2, SEC(1), &rig->error), ERROR_LOCKOUT);
    assert_refused(rig_set(rig, "v_size", 1), ERROR_LOCKOUT);
    assert_true(rig->drive_off_gap_usec <= MSEC(100));
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);

    sim_params(rig->sim)->xray_held = true;
    sim_trip_xray(rig->sim);
    assert_refused(CALL(display_clear_fault, &rig->error), ERROR_LOCKOUT);
    sim_params(rig->sim)->xray_held = false;
    assert_int_equal(CALL(display_clear_fault, &rig->error), 0);
    rig_restart(rig);
    rig_await_picture(rig, "480p");
}

static void a_lockout_keeps_its_pace_while_another_chip_is_dead(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_await(rig, STATE_FAULT);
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
    rig_await(rig, STATE_FAULT);
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_run(rig, SEC(30));
    assert_false(rig_drive_bit(rig));
    assert_contains(display_warning(rig->display, 0), "could not be stored");
    assert_int_equal(rig->events[EVENT_WARNING], 1);

    assert_int_equal(unlink(folder), 0);
    assert_int_equal(rename(away, folder), 0);
    rig_run(rig, SEC(11));
    assert_null(display_warning(rig->display, 0));
    rig_restart(rig);
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
}

static void expect_no_x_ray_reset(struct rig *rig, const struct sim_transfer *transfer) {
    assert_false(rig_register(rig, SIM_S1D2512, 0x01) & 0x80);
}

static void a_chip_that_was_reset_is_programmed_again(void **state) {
    static const uint64_t within_msec[SIM_CHIPS] = {
        [SIM_TA1318] = 100, [SIM_S1D2512] = 1000, [SIM_TA1270] = 120};

    for (int i = 0; i < 150; i++) {
        AUTO_RIG struct rig *rig = rig_new(i % 6 == 0 ? SET_TOP : MONITOR DECODER, NULL, i);
        enum sim_chip chip = i % SIM_CHIPS;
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
        assert_int_equal(rig_status(rig)->state, STATE_LOCKED);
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
        rig_await(rig, STATE_FAULT);
        assert_int_equal(rig_status(rig)->fault, FAULT_NO_LOCK);
        rig->on_transfer = expect_no_drive;
        rig->events[EVENT_STATE] = 0;
        rig_run(rig, SEC(300));
        assert_int_equal(rig->events[EVENT_STATE], 0);
        assert_int_equal(rig->events[EVENT_FAULT], 1);

        rig->on_transfer = NULL;
        sim_params(rig->sim)->never_locks = false;
        sim_plug(rig->sim, rig->input, &(struct sim_source){15625, 50, .h_positive = true});
        rig_run(rig, SEC(2));
        assert_int_equal(rig_status(rig)->state, STATE_LOCKED);
    }
}

static void a_no_lock_fault_that_passes_does_not_strand_the_display(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_drop_h_lock(rig->sim, SEC(20));
    rig_await(rig, STATE_FAULT);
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
    assert_int_equal(rig->events[EVENT_FAULT], 0);
}

static void expect_image_true(const struct rig *rig) {
    struct chip_report report;

    display_chip_report(rig->display, ROLE_DEFLECTION, &report);
    for (unsigned reg = 0; reg < 16; reg++)
        if (report.registers[reg] != VALUE_UNSET)
            assert_int_equal(report.registers[reg], rig_register(rig, SIM_S1D2512, reg));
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
        assert_refused(CALL(display_set_controls, &changes, SCOPE_VIEWER, &rig->error), ERROR_BUS);
        expect_image_true(rig);
        assert_false(rig_status(rig)->unsaved);
        rig_run(rig, MSEC(50));
        expect_picture(rig, "480p");
    }

    fail_bus(rig, -EAGAIN, 2);
    assert_int_equal(CALL(display_set_controls, &changes, SCOPE_VIEWER, &rig->error), 0);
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
        rig_await(rig, STATE_FAULT);
        assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
        assert_refused(rig_set(rig, "v_size", 1), ERROR_BUS);

        for (uint64_t end = rig_now(rig) + SEC(60); rig_step(rig, end);)
            steps++;
        assert_true(steps <= 60 * 5);
        assert_int_equal(rig->events[EVENT_FAULT], 1);
        assert_true(rig->events[EVENT_WARNING] <= 1);

        for (int chip = 0; chip < SIM_CHIPS; chip++)
            sim_reset_chip(rig->sim, chip);
        fail_bus(rig, 0, 0);
        rig_await_picture(rig, "480p");
        expect_picture(rig, "480p");
    }
}

/* The simulator's bus, on which a timeout takes the second that it takes on a real adapter. */
struct slow_bus {
    struct i2c_bus bus;
    struct sim *sim;
};

static struct i2c_bus *inner(struct i2c_bus *bus) {
    return sim_bus(((struct slow_bus *)bus)->sim);
}

static int after_timeout(struct i2c_bus *bus, int result) {
    struct sim *sim = ((struct slow_bus *)bus)->sim;

    if (result == -ETIMEDOUT)
        sim_advance(sim, sim_now(sim) + SEC(1));
    return result;
}

static int slow_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                      const uint8_t *data, size_t size) {
    return after_timeout(bus, inner(bus)->ops->write(inner(bus), address, sub_address, data, size));
}

static int slow_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    return after_timeout(bus, inner(bus)->ops->read(inner(bus), address, data, size));
}

static uint64_t slow_now(struct i2c_bus *bus) {
    return inner(bus)->ops->now_usec(inner(bus));
}

static int slow_reconnect(struct i2c_bus *bus, struct error *error) {
    return inner(bus)->ops->reconnect(inner(bus), error);
}

static void a_stuck_bus_leaves_the_loop_half_of_its_time(void **state) {
    static const struct i2c_ops ops = {slow_write, slow_read, slow_now, slow_reconnect};
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);
    struct slow_bus slow = {{&ops}, rig->sim};

    display_free(TAKE(rig->display));
    assert_int_equal(display_new(&rig->board, rig->settings, &slow.bus, NULL, NULL, &rig->display),
                     0);
    rig_show(rig, "480p");
    fail_bus(rig, -ETIMEDOUT, SIM_FOREVER);

    for (int step = 0; step < 30; step++) {
        uint64_t start = MAX(display_deadline(rig->display), rig_now(rig)), took;

        rig_step(rig, USEC_NEVER);
        took = rig_now(rig) - start;
        assert_true(took < MSEC(2100));
        assert_true(display_deadline(rig->display) + MSEC(1) >= rig_now(rig) + took);
    }
    assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
    fail_bus(rig, 0, 0);
    rig_await_picture(rig, "480p");
}

static void a_dead_sync_processor_stops_the_deflection(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x6c});
    rig_await(rig, STATE_FAULT);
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
    assert_int_equal(CALL(display_halt, &rig->error), 0);
    expect_safe(rig);
    assert_true(display_deadline(rig->display) == USEC_NEVER);

    sim_reset_chip(rig->sim, SIM_S1D2512);
    sim_reset_chip(rig->sim, SIM_TA1318);
    rig_run(rig, SEC(100));
    display_resume(rig->display, rig_now(rig));
    expect_safe(rig);
    rig_await_picture(rig, "480p");
    expect_picture(rig, "480p");

    assert_int_equal(display_make_safe(&rig->board, sim_bus(rig->sim), &rig->error), 0);
    expect_safe(rig);
}

static void a_trip_just_before_halting_is_not_lost(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    assert_int_equal(CALL(display_halt, &rig->error), 0);
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_restart(rig);
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trip_stops_the_drive_within_50_ms_in_every_phase),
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
        cmocka_unit_test(a_stuck_bus_leaves_the_loop_half_of_its_time),
        cmocka_unit_test(a_dead_sync_processor_stops_the_deflection),
        cmocka_unit_test(halting_leaves_the_deflection_off_and_resuming_programs_everything),
        cmocka_unit_test(a_trip_just_before_halting_is_not_lost),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
