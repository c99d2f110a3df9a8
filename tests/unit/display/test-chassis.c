/* Described chips, outputs, the supply and the H lock line. The simulator judges each write's
 * order. */
#include <errno.h>

#include "chassis.h"

#define SUPPLIES 3

/* Chips with a supply of their own; fed by the switched one; and so fed, though no file says so. */
static struct rig *rig_with_supply(size_t index) {
    struct rig *rig = rig_new(index ? FED_CHASSIS : CHASSIS, NULL, index);

    if (index == 2) {
        rig->board.feeds_chips = FEED_MAYBE;
        rig_restart(rig);
    }
    return rig;
}

static void the_s_capacitors_follow_the_line_rate(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

    for (size_t i = 0; i < KNOWN_COUNT; i++) {
        if (known_sources[i].v_hz < 49)
            continue;
        rig_show(rig, known_sources[i].format);
        assert_int_equal(code_of(rig, "s_caps"), s_caps_for(known_sources[i].h_hz));
        assert_int_equal(rig_b_plus(rig), known_sources[i].b_plus);
    }
    rig_show(rig, "480i");
    assert_int_equal(DO(burn_in_job, .number = 2, .usec = SEC(1)), 0);
    rig_run(rig, rig->board.b_plus_fall_usec + MSEC(1));
    assert_int_equal(code_of(rig, "s_caps"), s_caps_for(23e3));
    rig_await_picture(rig, "480i");
    assert_int_equal(code_of(rig, "s_caps"), 3);
}

static void only_a_control_that_needs_the_mute_takes_the_picture_away(void **state) {
    static const char *const boards[] = {CHASSIS, SYNC PREAMP OUTPUTS};

    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i], NULL, 1);

        rig_show(rig, "480p");
        assert_int_equal(rig_set(rig, "h_size", 1000), 0);
        assert_int_equal(rig_set(rig, "brightness", 31), 0);
        assert_true(code_of(rig, "h_size") == 1000 && code_of(rig, "brightness") == 31);
        assert_false(rig_muted(rig));
        for (int round = 0; round < 2; round++) {
            const char *name = round ? "tap" : "clamp";

            assert_int_equal(rig_set(rig, name, 1), 0);
            assert_true(rig_muted(rig));
            rig_await_picture(rig, "480p");
            assert_int_equal(code_of(rig, name), 1);
        }
        assert_int_equal(code_of(rig, "brightness"), 31);
        assert_true(rig_set(rig, "blank", 1) < 0);
    }
}

static void a_described_chip_that_was_reset_is_rewritten_within_a_second(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

    rig_show(rig, "480p");
    for (int i = 0; i < 50; i++) {
        sim_reset_plain_chip(rig->sim, 0x6e);
        rig_run(rig, SEC(1));
        assert_true(code_of(rig, "brightness") == 16 && code_of(rig, "gain") == 99);
        rig_run(rig, MSEC(i * 7));
    }
}

static void expect_off_without_a_bus_fault(struct rig *rig) {
    assert_false(sim_powered(rig->sim));
    rig_run(rig, SEC(20));
    assert_false(sim_powered(rig->sim) || sim_drive_running(rig->sim));
    assert_int_not_equal(rig_status(rig)->fault, FAULT_BUS);
}

static void the_power_is_off_in_standby_a_lockout_and_a_stop(void **state) {
    for (size_t i = 0; i < SUPPLIES; i++) {
        AUTO_RIG struct rig *rig = rig_with_supply(i);

        rig_show(rig, "480p");
        assert_true(rig_now(rig) > SEC(2));
        assert_int_equal(DO(set_standby_job, .number = true), 0);
        expect_off_without_a_bus_fault(rig);
        assert_refused(DO(burn_in_job, .number = 2, .usec = SEC(1)), ERROR_BUSY);
        rig_restart(rig);
        expect_off_without_a_bus_fault(rig);
        assert_int_equal(DO(set_standby_job, .number = false), 0);
        rig_await_picture(rig, "480p");
        assert_int_equal(code_of(rig, "gain"), 99);

        sim_trip_xray(rig->sim);
        rig_run(rig, MSEC(50));
        expect_off_without_a_bus_fault(rig);
        assert_int_equal(DO(clear_fault_job), 0);
        rig_await_picture(rig, "480p");

        assert_int_equal(DO(halt_job), 0);
        expect_off_without_a_bus_fault(rig);
        assert_int_equal(DO(resume_job), 0);
        rig_await_picture(rig, "480p");
        assert_int_equal(rig->news[NEWS_FAULT], 1);
        assert_int_equal(rig->news[NEWS_WARNING], 0);
    }
}

static void a_signal_wakes_a_chassis_that_fell_asleep(void **state) {
    for (size_t i = 0; i < SUPPLIES; i++) {
        AUTO_RIG struct rig *rig = rig_with_supply(i);

        rig_run(rig, SEC(320));
        assert_int_equal(rig_status(rig)->state, STATE_ASLEEP);
        /* Chips without a supply could not see the signal. */
        assert_int_equal(sim_powered(rig->sim), i > 0);
        rig_show(rig, "576i");
        assert_int_equal(rig->news[NEWS_FAULT], 0);
    }
}

static void a_deflection_that_wakes_with_the_supply_is_stopped_at_once(void **state) {
    AUTO_RIG struct rig *rig = rig_new(FED_CHASSIS, NULL, 1);
    uint64_t running_msec = 0;

    for (int i = 0; i < 3000; i++) {
        rig_run(rig, MSEC(1));
        running_msec += sim_drive_running(rig->sim);
    }
    assert_in_range(running_msec, 0, 12);
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
}

static void a_trip_just_before_standby_is_not_lost_with_the_supply(void **state) {
    AUTO_RIG struct rig *rig = rig_new(FED_CHASSIS, NULL, 1);

    rig_show(rig, "480p");
    sim_trip_xray(rig->sim);
    DO(set_standby_job, .number = true);
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
}

static void each_output_that_vanishes_is_a_fault_that_heals(void **state) {
    static const char *const names[] = {"s_caps", "blank", "supply", "coil", "tap", "h_size"};

    for (size_t i = 0; i < COUNT_OF(names) * SUPPLIES; i++) {
        AUTO_RIG struct rig *rig = rig_with_supply(i / COUNT_OF(names));
        const char *name = names[i % COUNT_OF(names)];

        rig_show(rig, "480i");
        sim_lose_output(rig->sim, wire_of(rig, name).index, true);
        rig_run(rig, MSEC(1200));
        assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
        assert_contains(rig_status(rig)->detail, name);
        assert_false(sim_drive_running(rig->sim));
        sim_lose_output(rig->sim, wire_of(rig, name).index, false);
        rig_await_picture(rig, "480i");
        assert_true(code_of(rig, "s_caps") == 3 && sim_powered(rig->sim) && !rig_muted(rig));
    }
}

static void a_described_chip_that_vanishes_is_a_fault_that_heals(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

    rig_show(rig, "480i");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x6e});
    rig_run(rig, MSEC(1200));
    assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
    assert_contains(rig_status(rig)->detail, "The preamp at 0x6e");
    sim_reset_plain_chip(rig->sim, 0x6e);
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
    rig_await_picture(rig, "480i");
    assert_int_equal(code_of(rig, "gain"), 99);
}

static void a_deflection_out_of_reach_loses_its_power_unless_it_needs_it(void **state) {
    for (size_t i = 0; i < SUPPLIES; i++) {
        AUTO_RIG struct rig *rig = rig_with_supply(i);

        rig_show(rig, "480p");
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
        rig_run(rig, MSEC(200));
        assert_int_equal(sim_powered(rig->sim), i > 0);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        rig_await_picture(rig, "480p");
    }
}

static void a_source_on_the_edge_of_a_band_keeps_its_capacitors(void **state) {
    for (uint64_t seed = 0; seed < 40; seed++) {
        AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, seed);
        int first;

        rig_plug(rig, (seed % 2 ? 19600 : 35600) + (double)seed * 20, 67);
        rig_await(rig, SUMMARY_LOCKED);
        first = code_of(rig, "s_caps");
        for (int i = 0; i < 10; i++) {
            sim_drop_h_lock(rig->sim, MSEC(100));
            rig_run(rig, MSEC(107));
            rig_await(rig, SUMMARY_LOCKED);
            assert_int_equal(code_of(rig, "s_caps"), first);
        }
    }
}

static void the_safe_state_covers_every_output_even_with_a_dead_bus(void **state) {
    for (int dead = 0; dead < 2; dead++) {
        AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

        rig_show(rig, "480i");
        assert_true(rig_set(rig, "h_size", 7) == 0 && DO(degauss_job) == 0);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, dead ? SIM_FOREVER : 0});
        assert_int_equal(display_make_safe(&rig->board, rig->bus, sim_pins(rig->sim), NULL),
                         dead ? -ENXIO : 0);
        assert_true(rig_muted(rig) && !sim_powered(rig->sim) && !sim_degaussing(rig->sim));
        assert_true(code_of(rig, "h_size") == 500 && code_of(rig, "s_caps") == 0);
    }
}

static void circuits_are_left_alone_if_the_drive_cannot_be_stopped(void **state) {
    AUTO_RIG struct rig *rig = rig_new(SYNC DEFLECTION OUTPUTS S_CAPS, NULL, 1);

    rig_show(rig, "480i");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
    assert_true(display_make_safe(&rig->board, rig->bus, sim_pins(rig->sim), NULL) < 0);
    assert_true(rig_muted(rig) && code_of(rig, "s_caps") == 3);
}

static uint64_t usec_to_safety(struct rig *rig) {
    uint64_t start_usec = rig_now(rig);

    sim_drop_h_lock(rig->sim, MSEC(300));
    while (!rig_muted(rig) || rig_b_plus(rig) != B_PLUS_SAFE)
        assert_true(rig_step(rig, start_usec + SEC(1)));
    return rig_now(rig) - start_usec;
}

static uint64_t reads_in_ten_seconds(struct rig *rig) {
    uint64_t before = sim_stats(rig->sim).reads;

    rig_run(rig, SEC(10));
    return sim_stats(rig->sim).reads - before;
}

static void the_lock_line_is_quick_and_slows_the_polls(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);
    AUTO_RIG struct rig *polled = rig_new(MONITOR, NULL, 1);

    for (int i = 0; i < 60; i++) {
        rig_show(rig, i % 2 ? "480p" : "800x600@60");
        rig_run(rig, MSEC(100 + i));
        assert_in_range(usec_to_safety(rig), 0, MSEC(5));
        rig_await(rig, SUMMARY_LOCKED);
        rig_run(rig, MSEC(100 + i));
        sim_trip_xray(rig->sim);
        rig_run(rig, MSEC(50));
        assert_false(rig_drive_bit(rig));
        assert_int_equal(DO(clear_fault_job), 0);
    }
    rig_show(rig, "480p");
    rig_show(polled, "480p");
    assert_true(reads_in_ten_seconds(rig) < reads_in_ten_seconds(polled) * 3 / 4);
    assert_int_equal(rig->news[NEWS_WARNING], 0);
}

static void a_bad_lock_line_is_reported_and_polling_takes_over(void **state) {
    for (enum sim_line how = SIM_LINE_HIGH; how <= SIM_LINE_GONE; how++) {
        AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

        rig_show(rig, "480p");
        sim_break_h_lock_line(rig->sim, how);
        rig_run(rig, SEC(2));
        rig_await_picture(rig, "480p");
        assert_in_range(usec_to_safety(rig), 0, MSEC(50));
        rig_await_picture(rig, "480p");
        assert_contains(rig_warning(rig), "polling has taken over");
        assert_int_equal(rig->news[NEWS_WARNING], 1);

        sim_break_h_lock_line(rig->sim, SIM_LINE_GOOD);
        rig_show(rig, "480i");
        rig_run(rig, SEC(61));
        assert_string_equal(rig_warning(rig), "");
        assert_in_range(usec_to_safety(rig), 0, MSEC(5));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_s_capacitors_follow_the_line_rate),
        cmocka_unit_test(only_a_control_that_needs_the_mute_takes_the_picture_away),
        cmocka_unit_test(a_described_chip_that_was_reset_is_rewritten_within_a_second),
        cmocka_unit_test(the_power_is_off_in_standby_a_lockout_and_a_stop),
        cmocka_unit_test(a_signal_wakes_a_chassis_that_fell_asleep),
        cmocka_unit_test(a_deflection_that_wakes_with_the_supply_is_stopped_at_once),
        cmocka_unit_test(a_trip_just_before_standby_is_not_lost_with_the_supply),
        cmocka_unit_test(each_output_that_vanishes_is_a_fault_that_heals),
        cmocka_unit_test(a_described_chip_that_vanishes_is_a_fault_that_heals),
        cmocka_unit_test(a_deflection_out_of_reach_loses_its_power_unless_it_needs_it),
        cmocka_unit_test(a_source_on_the_edge_of_a_band_keeps_its_capacitors),
        cmocka_unit_test(the_safe_state_covers_every_output_even_with_a_dead_bus),
        cmocka_unit_test(circuits_are_left_alone_if_the_drive_cannot_be_stopped),
        cmocka_unit_test(the_lock_line_is_quick_and_slows_the_polls),
        cmocka_unit_test(a_bad_lock_line_is_reported_and_polling_takes_over),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
