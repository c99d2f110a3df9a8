/* Adapters and chips that are less than ideal. */
#include <errno.h>

#include "i2c/transfer.h"
#include "rig.h"

static const char *const boards[] = {MONITOR DECODER, MONITOR, SET_TOP,
                                     DEFLECTION,      DECODER, DEFLECTION DECODER};

static void show_something(struct rig *rig) {
    rig_plug(rig, 15734, 59.94);
    rig_await(rig, SUMMARY_LOCKED);
    rig_run(rig, SEC(2));
}

static void sda_stuck_low_is_a_bus_fault_on_every_board(void **state) {
    for (size_t i = 0; i < 3 * COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i / 3], NULL, i);

        /* From the start, with an empty input, or under a picture. */
        if (i % 3 == 1)
            rig_run(rig, SEC(5));
        if (i % 3 == 2)
            show_something(rig);
        sim_params(rig->sim)->sda_stuck_low = true;
        rig_run(rig, i % 3 == 2 ? MSEC(600) : MSEC(1600));
        assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
        assert_contains(rig_status(rig)->detail, "SDA");

        rig->news[NEWS_STATE] = rig->news[NEWS_FAULT] = 0;
        rig_run(rig, SEC(10));
        assert_int_equal(rig->news[NEWS_STATE] + rig->news[NEWS_FAULT], 0);
        assert_int_equal(display_make_safe(&rig->board, sim_bus(rig->sim), NULL, NULL), I2C_STUCK);

        sim_params(rig->sim)->sda_stuck_low = false;
        show_something(rig);
        assert_true(sim_picture_in_sync(rig->sim));
    }
}

static void true_zeros_are_no_fault_and_are_seldom_checked(void **state) {
    AUTO_RIG struct rig *rig = rig_new(SET_TOP, NULL, 1);
    struct diagnosis diagnosis;

    sim_params(rig->sim)->silence_times_out = true;
    rig_run(rig, SEC(60));
    assert_int_equal(rig->news[NEWS_FAULT], 0);
    display_diagnose(rig->core.display, &diagnosis);

    struct sim_stats stats = sim_stats(rig->sim);
    assert_in_range(stats.reads + stats.writes - diagnosis.chips[ROLE_SYNC].transfers, 50, 70);
}

static void a_write_that_a_brief_sticking_swallowed_is_made_again(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_params(rig->sim)->sda_stuck_low = true;
    assert_int_equal(rig_set(rig, "hd_phase", 5), 0);
    rig_run(rig, MSEC(45));
    sim_params(rig->sim)->sda_stuck_low = false;
    rig_run(rig, SEC(1));
    assert_int_equal(rig_register(rig, SIM_TA1318, 0x03) >> 2, 5);
    assert_int_equal(rig->news[NEWS_FAULT], 0);
}

static void silence(struct rig *rig, uint8_t address, uint64_t delay_usec) {
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ETIMEDOUT, SIM_FOREVER, .address = address,
                                                   .delay_usec = delay_usec});
}

static void one_chips_timeout_never_stops_anothers_safety_write(void **state) {
    static const uint64_t delays[] = {0, MSEC(5), MSEC(800)};

    for (size_t i = 0; i < 6 * COUNT_OF(delays); i++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, i);
        bool deflection_silent = i % 2;
        uint64_t delay_usec = delays[i / 6];

        rig_show(rig, "480p");
        silence(rig, deflection_silent ? 0x46 : 0x6c, delay_usec);
        if (i / 2 % 3 == 0)
            rig_run(rig, MSEC(400) + delay_usec);
        else if (i / 2 % 3 == 1)
            DO(halt_job);
        else
            assert_int_equal(display_make_safe(&rig->board, sim_bus(rig->sim), NULL, NULL),
                             -ETIMEDOUT);

        if (deflection_silent)
            assert_true(rig_muted(rig));
        else
            assert_true(!rig_drive_bit(rig) && rig_b_plus(rig) == B_PLUS_SAFE);
    }
}

static void expect_drive_off_first(struct rig *rig, const struct sim_transfer *transfer) {
    if (transfer->chip != SIM_S1D2512 || !transfer->write)
        return;
    assert_int_equal(transfer->sub_address, 0x00);
    assert_false(transfer->data[0] & 0x40);
    rig->on_transfer = NULL;
}

static void drive_off_is_the_first_write_to_a_chip_that_answers_again(void **state) {
    for (unsigned i = 0; i < 4 * 2 * 3 * 4; i++) {
        AUTO_RIG struct rig *rig = rig_new(i % 4 < 2    ? MONITOR DECODER
                                           : i % 4 == 2 ? DEFLECTION
                                                        : DEFLECTION DECODER,
                                           NULL, i);
        unsigned how = i / 8 % 3;

        show_something(rig);
        if (i / 4 % 2) {
            sim_trip_xray(rig->sim);
            rig_run(rig, MSEC(100));
        }
        if (how == 2)
            sim_params(rig->sim)->sda_stuck_low = true;
        else
            silence(rig, how ? 0x46 : 0, 0);
        rig_run(rig, SEC(1) + MSEC(7 * i));

        sim_reset_chip(rig->sim, SIM_S1D2512);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        sim_params(rig->sim)->sda_stuck_low = false;
        rig->on_transfer = expect_drive_off_first;

        uint64_t end_usec = rig_now(rig) + MSEC(35);
        while (rig->on_transfer && rig_step(rig, end_usec))
            ;
        assert_null(rig->on_transfer);
    }
}

static void slow_locks_still_give_a_picture_at_the_first_try(void **state) {
    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i], NULL, i);
        struct sim_params *params = sim_params(rig->sim);

        params->v_lock_usec = MSEC(500);
        params->h_lock_usec = params->decoder_lock_usec = MSEC(100);
        show_something(rig);
        for (size_t k = 0; board_has(&rig->board, ROLE_SYNC) && k < 2 * KNOWN_COUNT; k++) {
            const struct known *source = &known_sources[k / 2];
            uint64_t start = rig_now(rig);

            if (source->v_hz < 49 ||
                (k % 2 && board_uses_pll(&rig->board, &(struct format){.h_hz = source->h_hz,
                                                                       .v_hz = source->v_hz})))
                continue;
            sim_plug(rig->sim, SIM_HD3,
                     &(struct sim_source){source->h_hz, source->v_hz, .composite = k % 2});
            rig_run(rig, MSEC(300));
            rig_await_picture(rig, source->format);
            assert_in_range(rig_now(rig) - start, 0, MSEC(2200));
        }
        assert_true(sim_picture_in_sync(rig->sim));
        assert_int_equal(rig->news[NEWS_FAULT], 0);
    }
}

static void a_v_lock_that_takes_too_long_is_named(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    sim_params(rig->sim)->v_lock_usec = SEC(60);
    rig_plug(rig, 15734, 59.94);
    rig_await(rig, SUMMARY_FAULT);
    assert_contains(rig_status(rig)->detail, "H locks, but V does not");
}

static void hd_in_stuck_high_leaves_the_picture_or_is_named(void **state) {
    for (unsigned i = 0; i < 8; i++) {
        AUTO_RIG struct rig *rig = rig_new(i % 2 ? MONITOR : SET_TOP, NULL, i);

        if (i / 2 == 2) {
            rig_show(rig, "480p");
            sim_params(rig->sim)->hd_in_stuck = true;
            rig_run(rig, SEC(10));
            assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
        } else if (i / 2 == 3) {
            rig_show(rig, "800x600@60");
        }
        sim_params(rig->sim)->hd_in_stuck = true;
        if (i / 2 == 1 || i / 2 == 2)
            rig_plug(rig, 15625, 50);
        rig_run(rig, SEC(10));
        assert_contains(rig_status(rig)->detail, "stuck high");
        assert_false(sim_drive_running(rig->sim));
    }
}

static void a_clock_too_fast_for_a_fitted_chip_is_a_warning(void **state) {
    static const struct {
        const char *board;
        unsigned clock_hz;
        const char *words;
    } cases[] = {
        {MONITOR, 100000},
        {MONITOR, 400000, "400 kHz, and the ta1318 bears 100 kHz"},
        {DEFLECTION DECODER, 400000},
        {DEFLECTION DECODER, 1000000, "the s1d2512 bears 400 kHz"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_RIG struct rig *rig = rig_new(cases[i].board, NULL, 1);

        sim_bus(rig->sim)->clock_hz = cases[i].clock_hz;
        rig_restart(rig);
        show_something(rig);
        assert_int_equal(rig->news[NEWS_WARNING], cases[i].words != NULL);
        if (cases[i].words)
            assert_contains(rig_warning(rig), cases[i].words);
        else
            assert_string_equal(rig_warning(rig), "");
    }
}

static int field(const struct rig *rig, const struct i2c_transfer *transfer, const char *name) {
    struct fact fields[TRANSFER_FACTS_MAX + 1];

    display_decode(&rig->board, transfer, fields);
    for (const struct fact *fact = fields; fact->name; fact++)
        if (strcmp(fact->name, name) == 0)
            return (int)fact->value;
    return -1;
}

static void the_trace_keeps_what_led_to_a_fault(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);
    AUTO_FREE struct i2c_transfers *kept = malloc(sizeof(*kept));
    const struct i2c_transfer *at = kept->at;

    rig_show(rig, "480p");
    assert_int_equal(rig_set(rig, "b_plus", 61), 0);
    sim_trip_xray(rig->sim);
    rig_run(rig, SEC(60));
    silence(rig, 0, 0);
    rig_run(rig, SEC(60));

    i2c_trace_read_kept(display_trace(rig->core.display), kept);
    assert_int_equal(kept->reason, FAULT_X_RAY);
    static const struct {
        const char *name;
        int value;
    } story[] = {{"pll_mode", 1}, {"drive", 1}, {"b_plus", 61}, {"x_ray", 1}, {"drive", 0}};
    for (size_t i = 0; i < COUNT_OF(story); i++)
        while (field(rig, at++, story[i].name) != story[i].value)
            assert_true(at < kept->at + kept->count);
}

static void a_bus_that_fails_again_and_again_keeps_its_first_trace(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    AUTO_FREE struct i2c_transfers *kept = malloc(sizeof(*kept));

    for (int pictures = 0; pictures < 2; pictures++) {
        rig_show(rig, "480p");

        uint64_t start = rig_now(rig);
        for (int flaps = 0; flaps < 3; flaps++) {
            silence(rig, 0, 0);
            rig_run(rig, SEC(20));
            sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
            rig_await(rig, SUMMARY_DETECTING);
        }
        i2c_trace_read_kept(display_trace(rig->core.display), kept);
        assert_int_equal(kept->reason, FAULT_BUS);
        assert_true(kept->at[0].usec < start);
        assert_in_range(kept->at[kept->count - 1].usec, start, start + SEC(1));
        assert_int_equal(kept->at[kept->count - 1].result, -ETIMEDOUT);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sda_stuck_low_is_a_bus_fault_on_every_board),
        cmocka_unit_test(true_zeros_are_no_fault_and_are_seldom_checked),
        cmocka_unit_test(a_write_that_a_brief_sticking_swallowed_is_made_again),
        cmocka_unit_test(one_chips_timeout_never_stops_anothers_safety_write),
        cmocka_unit_test(drive_off_is_the_first_write_to_a_chip_that_answers_again),
        cmocka_unit_test(slow_locks_still_give_a_picture_at_the_first_try),
        cmocka_unit_test(a_v_lock_that_takes_too_long_is_named),
        cmocka_unit_test(hd_in_stuck_high_leaves_the_picture_or_is_named),
        cmocka_unit_test(a_clock_too_fast_for_a_fitted_chip_is_a_warning),
        cmocka_unit_test(the_trace_keeps_what_led_to_a_fault),
        cmocka_unit_test(a_bus_that_fails_again_and_again_keeps_its_first_trace),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
