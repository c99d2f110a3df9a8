/* A source changes, and the right geometry reaches the chips. */
#include <stdio.h>

#include "rig.h"

static bool displayable(const struct rig *rig, const struct known *source) {
    return !board_has(&rig->board, ROLE_DEFLECTION) || source->v_hz > 49;
}

static void switch_to(struct rig *rig, const struct known *from, const struct known *to) {
    const struct display_status *status = rig_status(rig);
    const struct sim_params *params = sim_params(rig->sim);
    unsigned announced = rig->news[NEWS_FORMAT];

    memset(rig->v_sizes, 0, sizeof(rig->v_sizes));
    rig->v_sizes[rig_v_size(rig)] = true;
    int before = rig_v_size(rig);

    rig_plug(rig, to->h_hz, to->v_hz);
    rig_run(rig, SEC(3));

    if (strcmp(status->format, to->format) != 0 ||
        status->summary != (displayable(rig, to) ? SUMMARY_LOCKED : SUMMARY_OUT_OF_RANGE))
        fail_msg("%s to %s ended %s as %s (drift %.4f, drag %.4f)", from->format, to->format,
                 summary_name(status->summary), status->format, params->drift, params->drag);
    assert_int_equal(rig->news[NEWS_FORMAT] - announced, displayable(rig, to));
    assert_int_equal(rig_muted(rig), !displayable(rig, to));
    if (displayable(rig, to))
        assert_true(sim_picture_in_sync(rig->sim));
    if (!board_has(&rig->board, ROLE_DEFLECTION))
        return;

    for (int size = 0; size < 128; size++)
        if (rig->v_sizes[size] && size != before && size != to->v_size)
            fail_msg("%s to %s wrote V size %d", from->format, to->format, size);
    assert_int_equal(rig_drive_bit(rig), displayable(rig, to));
    assert_int_equal(rig_v_size(rig), displayable(rig, to) ? to->v_size : before);
    assert_int_equal(rig_b_plus(rig), displayable(rig, to) ? to->b_plus : B_PLUS_SAFE);
}

static void every_pair(const char *board, const char *input, size_t n_sources) {
    for (uint64_t seed = 0; seed < effort(84); seed++) {
        AUTO_RIG struct rig *rig = rig_new(board, NULL, seed);
        struct sim_params *params = sim_params(rig->sim);
        const struct known *last = &known_sources[0];
        uint64_t random = seed;

        /* Every drag from 0 to 6 % meets both ends of the drift, its middle, and a random one. */
        params->drag = (double)(seed % 7) / 100;
        params->drift = seed / 7 % 4 == 3 ? random_between(&random, -0.01, 0.01)
                                          : ((double)(seed / 7 % 4) - 1) / 100;
        params->coin_dither = seed / 28 == 1;
        params->steady_when_dragged = seed / 28 == 2;
        params->ng_package = seed % 2;
        params->bad_readings = 0.02;
        rig_select(rig, input);
        rig_show(rig, last->format);

        for (size_t pair = 0; pair < 2 * n_sources * n_sources; pair++) {
            size_t index = pair % 2 ? pair / 2 % n_sources : pair / 2 / n_sources;

            if (&known_sources[index] == last)
                continue;
            rig_run(rig, random_below(&random, MSEC(100)));
            switch_to(rig, last, &known_sources[index]);
            last = &known_sources[index];
        }
    }
}

static void every_pair_of_formats_switches_on_hd3(void **state) {
    every_pair(MONITOR, "hd3", KNOWN_COUNT);
}

static void every_pair_of_formats_switches_on_sync1(void **state) {
    every_pair(MONITOR, "sync1", KNOWN_STANDARD);
}

static void every_pair_is_noticed_by_the_counter_alone(void **state) {
    every_pair(SET_TOP, "hd3", KNOWN_COUNT);
    every_pair(SET_TOP, "sync1", KNOWN_STANDARD);
}

/* Writes one letter for each step of a mode change, as it shows in the registers. */
static void spell_steps(struct rig *rig, const struct sim_transfer *transfer) {
    char *steps = rig->userdata;
    const struct {
        char letter;
        bool reached;
    } signs[] = {
        {'M', rig_muted(rig)},
        {'S', rig_b_plus(rig) == B_PLUS_SAFE},
        {'P', (rig_register(rig, SIM_TA1318, 0x02) & 0x03) == 1},
        {'G', rig_v_size(rig) == known("720p60")->v_size},
        {'R', strchr(steps, 'S') && rig_b_plus(rig) > B_PLUS_SAFE},
        {'B', rig_b_plus(rig) == known("720p60")->b_plus},
        {'U', strchr(steps, 'M') && !rig_muted(rig)},
    };

    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (signs[i].reached && !strchr(steps, signs[i].letter)) {
            steps[strlen(steps)] = signs[i].letter;
            if (signs[i].letter == 'R') {
                assert_true(sim_picture_in_sync(rig->sim));
                assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE + 2);
            }
        }
}

static void a_change_goes_mute_safe_park_geometry_ramp_unmute(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    char steps[16] = "";

    rig_show(rig, "480p");
    rig->userdata = steps;
    rig->on_transfer = spell_steps;
    rig_show(rig, "720p60");
    assert_string_equal(steps, "MSPGRBU");
}

static void expect_soft_start(struct rig *rig, const struct sim_transfer *transfer) {
    bool *was_on = rig->userdata;

    if (sim_stats(rig->sim).writes == 1)
        assert_false(rig_drive_bit(rig));
    if (rig_drive_bit(rig) && !*was_on) {
        assert_int_equal(rig_register(rig, SIM_S1D2512, 0x00), 0x40);
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    }
    *was_on = rig_drive_bit(rig);
}

static void the_drive_stops_first_and_starts_softly(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    bool was_on = true;

    rig->userdata = &was_on;
    rig->on_transfer = expect_soft_start;
    rig_step(rig, USEC_NEVER);
    assert_false(was_on);

    rig_show(rig, "480p");
    assert_int_equal(rig_register(rig, SIM_S1D2512, 0x00), 0x40 | 12);
}

static void bad_readings_never_disturb_a_steady_picture(void **state) {
    const char *boards[] = {MONITOR, SET_TOP};
    const char *formats[] = {"480i", "576p", "1080i60", "800x600@60"};

    for (size_t i = 0; i < COUNT_OF(boards) * COUNT_OF(formats); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i % 2], NULL, i);

        rig_show(rig, formats[i / 2]);
        rig_run(rig, SEC(1));
        rig->changes = 0;
        sim_params(rig->sim)->bad_readings = 0.02;
        /* The time base warms from one end of its range to the other. */
        for (int minute = 0; minute < 60; minute++) {
            sim_params(rig->sim)->drift = -0.01 + minute / 3000.0;
            sim_spoil_readings(rig->sim, 1);
            rig_run(rig, SEC(effort(60)));
        }
        assert_int_equal(rig->changes, 0);
        assert_int_equal(rig->news[NEWS_FORMAT], 1);
    }
}

static void no_signal_unstable_and_out_of_range_differ(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    const struct display_status *status = rig_status(rig);
    uint64_t random = 1;

    rig_show(rig, "480p");
    sim_unplug(rig->sim, SIM_HD3);
    rig_await(rig, SUMMARY_NO_SIGNAL);
    assert_true(rig_muted(rig));
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    assert_string_equal(status->format, "");

    for (int i = 0; i < 200; i++) {
        rig_plug(rig, random_between(&random, 15e3, 48e3), random_between(&random, 50, 120));
        rig_run(rig, MSEC(40));
    }
    assert_int_equal(status->summary, SUMMARY_DETECTING);
    assert_contains(status->detail, "unstable");
    assert_false(rig_drive_bit(rig));

    rig_plug(rig, 67500, 60);
    rig_await(rig, SUMMARY_OUT_OF_RANGE);
    assert_contains(status->detail, "53 kHz or more");
    assert_false(rig_drive_bit(rig));

    rig_show(rig, "576i");
    assert_true(sim_drive_running(rig->sim));
}

static void a_returning_signal_gets_the_detour_again(void **state) {
    for (uint64_t gap_msec = 5; gap_msec < 700; gap_msec += 23) {
        AUTO_RIG struct rig *rig = rig_new(gap_msec % 2 ? MONITOR : SET_TOP, NULL, gap_msec);

        rig_show(rig, "480p");
        rig_run(rig, SEC(1));
        sim_unplug(rig->sim, SIM_HD3);
        rig_run(rig, MSEC(gap_msec));
        rig_plug(rig, 31469, 59.94);
        rig_run(rig, SEC(3));
        assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
        if (!sim_picture_in_sync(rig->sim))
            fail_msg("mislocked after a gap of %u ms", (unsigned)gap_msec);
    }
}

static void expect_rate_in_range(struct rig *rig, const struct sim_transfer *transfer) {
    if (sim_drive_running(rig->sim) && rig->drive_off_usec)
        assert_true(sim_deflection_hz(rig->sim) < 33000);
}

static void the_detour_is_made_without_drive_on_a_board_that_cannot_bear_it(void **state) {
    AUTO_RIG struct rig *rig =
        rig_new(SYNC MUTE DEFLECTION_FOR("h_range_khz = [31.0, 32.0]; v_range_hz = [49.0, 61.0];"),
                NULL, 1);

    rig->on_transfer = expect_rate_in_range;
    rig_show(rig, "480p");
    rig_show(rig, "576p");
    assert_true(sim_drive_running(rig->sim));
}

static void sync_type_follows_the_deflections_status(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    for (int composite = 1; composite >= 0; composite--) {
        sim_plug(rig->sim, SIM_HD3, &(struct sim_source){37879, 60.317, .composite = composite});
        rig_run(rig, SEC(3));
        assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
        assert_int_equal(rig_register(rig, SIM_S1D2512, 0x03) & 0x80, composite ? 0 : 0x80);
    }
}

static void the_pll_parks_elsewhere_when_the_idle_input_is_not(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    sim_plug(rig->sim, SIM_SYNC2, &(struct sim_source){31469, 59.94});
    rig_show(rig, "1080i60");
    assert_contains(rig_warning(rig), "idle_input");

    sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){31469, 59.94});
    rig_plug(rig, 45000, 60);
    rig_run(rig, SEC(6));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_DETECTING);
    assert_contains(rig_status(rig)->detail, "No input is idle");
    assert_false(rig_drive_bit(rig));

    sim_unplug(rig->sim, SIM_SYNC2);
    rig_await_picture(rig, "720p60");
}

static void the_board_file_sets_the_pace_of_the_ramp(void **state) {
    static const int rates[] = {20, 150, 200, 1000};

    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        char board[512];

        snprintf(board, sizeof(board),
                 SYNC MUTE DEFLECTION_FOR("h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0];"
                                          "b_plus_codes_per_sec = %d;"),
                 rates[i]);

        AUTO_RIG struct rig *rig = rig_new(board, NULL, 1);
        uint64_t start, expected = SEC(known("720p60")->b_plus - B_PLUS_SAFE) / rates[i];

        rig_plug(rig, 45000, 60);
        while (rig_status(rig)->state != STATE_RAMPING)
            assert_true(rig_step(rig, SEC(2)));
        start = rig_now(rig);
        rig_await_picture(rig, "720p60");
        assert_in_range(rig_now(rig) - start, expected * 0.95, expected * 1.1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_of_formats_switches_on_hd3),
        cmocka_unit_test(every_pair_of_formats_switches_on_sync1),
        cmocka_unit_test(every_pair_is_noticed_by_the_counter_alone),
        cmocka_unit_test(a_change_goes_mute_safe_park_geometry_ramp_unmute),
        cmocka_unit_test(the_drive_stops_first_and_starts_softly),
        cmocka_unit_test(bad_readings_never_disturb_a_steady_picture),
        cmocka_unit_test(no_signal_unstable_and_out_of_range_differ),
        cmocka_unit_test(a_returning_signal_gets_the_detour_again),
        cmocka_unit_test(the_detour_is_made_without_drive_on_a_board_that_cannot_bear_it),
        cmocka_unit_test(sync_type_follows_the_deflections_status),
        cmocka_unit_test(the_pll_parks_elsewhere_when_the_idle_input_is_not),
        cmocka_unit_test(the_board_file_sets_the_pace_of_the_ramp),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
