/* The host announces its modes: truly, falsely, early, late and not at all. */
#include <errno.h>
#include <math.h>

#include "rig.h"

#define HOST "host = { input = \"hd3\"; };"
#define WIDE DEFLECTION_FOR("h_range_khz = [15.0, 62.0]; v_range_hz = [49.0, 125.0];")
#define BANDS "bands = ({ below_khz = 20.0; limits = { b_plus = [16, 30]; }; });"

static int announce(struct rig *rig, double h_hz, double v_hz, bool interlaced) {
    return display_announce(rig->core.display, &(struct mode){h_hz, v_hz, interlaced}, &rig->error);
}

/* As an emulator does it: the announcement, then the mode set. */
static void set_mode(struct rig *rig, double h_hz, double v_hz) {
    assert_int_equal(announce(rig, h_hz, v_hz, false), 0);
    rig_run(rig, MSEC(20));
    rig_plug(rig, h_hz, v_hz);
    rig_run(rig, SEC(1));
}

static void expect_safe(struct rig *rig, const struct sim_transfer *transfer) {
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
}

static void stay_safe(struct rig *rig, uint64_t duration_usec) {
    rig->on_transfer = expect_safe;
    rig_run(rig, duration_usec);
    rig->on_transfer = NULL;
}

static void expect_picture(struct rig *rig, const char *format, enum scan scan) {
    const struct display_status *status = rig_status(rig);

    assert_string_equal(summary_name(status->summary), "locked");
    assert_string_equal(status->format, format);
    assert_int_equal(status->scan, scan);
    assert_int_equal(status->sources[CHANNEL_MAIN].scan, scan);
    assert_true(sim_picture_in_sync(rig->sim));
}

static void expect_dropped(struct rig *rig, const char *why) {
    assert_true(rig_status(rig)->announcement.h_hz == 0);
    assert_contains(rig_warning(rig), why);
}

static void the_tube_is_safe_from_the_reply_until_the_mode_has_come(void **state) {
    const char *boards[] = {MONITOR HOST, DEFLECTION HOST};

    for (uint64_t seed = 0; seed < 40; seed++) {
        AUTO_RIG struct rig *rig = rig_new(boards[seed % 2], NULL, seed);

        sim_params(rig->sim)->bad_readings = 0.02;
        set_mode(rig, 45000, 60);
        rig_run(rig, MSEC(seed * 77));
        expect_picture(rig, "720p60", SCAN_PROGRESSIVE);
        assert_int_equal(announce(rig, 15734, 59.94, true), 0);
        assert_true(seed % 2 || rig_muted(rig));
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
        assert_true(rig_drive_bit(rig));
        stay_safe(rig, MSEC(seed * 43));
        rig_plug(rig, 15734, 59.94);
        rig_run(rig, SEC(1));
        expect_picture(rig, "480i", SCAN_INTERLACED);
        assert_int_equal(rig_b_plus(rig), known("480i")->b_plus);
    }
}

static void an_announcement_may_follow_its_mode_set(void **state) {
    const char *boards[] = {MONITOR HOST, DEFLECTION HOST, SET_TOP HOST};

    for (uint64_t seed = 0; seed < 60; seed++) {
        AUTO_RIG struct rig *rig = rig_new(boards[seed % 3], NULL, seed);

        set_mode(rig, 45000, 60);
        rig_run(rig, SEC(2) + MSEC(seed));
        rig_plug(rig, 31469, 59.94);
        rig_run(rig, MSEC(seed * 7));
        assert_int_equal(announce(rig, 31469, 59.94, false), 0);
        rig_run(rig, MSEC(900));
        expect_picture(rig, "480p", SCAN_PROGRESSIVE);
        assert_string_equal(rig_warning(rig), "");
    }
}

static void the_scan_changes_although_the_sync_does_not(void **state) {
    const char *boards[] = {MONITOR HOST, DEFLECTION HOST, SET_TOP HOST, DEFLECTION DECODER HOST};

    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_RIG struct rig *rig = rig_new(boards[i], NULL, i);

        rig_await(rig, SUMMARY_NO_SIGNAL);
        set_mode(rig, 15734, 60.05);
        expect_picture(rig, "480i", SCAN_PROGRESSIVE);
        assert_int_equal(announce(rig, 15734, 59.94, true), 0);
        rig_run(rig, SEC(1));
        expect_picture(rig, "480i", SCAN_INTERLACED);

        rig->changes = 0;
        assert_int_equal(announce(rig, 15734, 59.94, true), 0);
        rig_run(rig, SEC(60));
        assert_int_equal(rig->changes, 0);

        assert_int_equal(announce(rig, 0, 0, false), 0);
        rig_run(rig, SEC(1));
        expect_picture(rig, i == 1 ? FORMAT_UNMEASURED : "480i", SCAN_UNKNOWN);
    }
}

static void a_false_announcement_raises_nothing(void **state) {
    /* The last three would lock the PLL, and have as many lines as the source. */
    static const double claims[][2] = {{15734, 59.94}, {45000, 60},  {31900, 70.08},
                                       {60000, 60},    {33750, 60},  {33000, 62.9},
                                       {30000, 57.1},  {33200, 63.2}};

    for (uint64_t seed = 0; seed < effort(160); seed++) {
        AUTO_RIG struct rig *rig = rig_new(SYNC MUTE WIDE HOST, NULL, seed);
        const double *claim = claims[seed % COUNT_OF(claims)];

        sim_params(rig->sim)->bad_readings = 0.02;
        rig_show(rig, "480p");
        assert_int_equal(announce(rig, claim[0], claim[1], false), 0);
        stay_safe(rig, SEC(2));
        rig_run(rig, SEC(1));
        expect_picture(rig, "480p", SCAN_UNKNOWN);
        expect_dropped(rig, "the source measures 31.");
    }
}

static void another_source_or_a_long_silence_ends_it(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, NULL, 1);

    set_mode(rig, 15734, 60.05);
    rig_run(rig, SEC(10));
    sim_unplug(rig->sim, SIM_HD3);
    rig_run(rig, SEC(1));
    rig_plug(rig, 15734, 60.05);
    rig_run(rig, SEC(1));
    expect_picture(rig, "480i", SCAN_PROGRESSIVE);

    rig_show(rig, "576i");
    expect_dropped(rig, "the source measures 15.");
    rig_show(rig, "480i");
    expect_picture(rig, "480i", SCAN_UNKNOWN);
    assert_string_equal(rig_warning(rig), "");

    set_mode(rig, 15734, 60.05);
    sim_unplug(rig->sim, SIM_HD3);
    rig_run(rig, SEC(3));
    expect_dropped(rig, "no signal for 2 s");
    assert_int_equal(announce(rig, 15734, 60.05, false), 0);
    rig_run(rig, MSEC(2400));
    expect_dropped(rig, "no signal for 2 s");
    assert_int_equal(rig_status(rig)->summary, SUMMARY_NO_SIGNAL);
}

static void it_holds_only_for_the_hosts_input(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, NULL, 1);

    rig_plug(rig, 15734, 60.05);
    rig_select(rig, "sync1");
    rig_show(rig, "480i");
    rig->changes = 0;
    assert_int_equal(announce(rig, 15734, 60.05, false), 0);
    rig_run(rig, SEC(10));
    assert_int_equal(rig->changes, 0);
    expect_picture(rig, "480i", SCAN_UNKNOWN);

    rig_select(rig, "hd3");
    rig_run(rig, SEC(1));
    expect_picture(rig, "480i", SCAN_PROGRESSIVE);

    assert_int_equal(DO(set_standby_job, .number = true), 0);
    set_mode(rig, 31469, 59.94);
    assert_false(rig_drive_bit(rig));
    rig_run(rig, SEC(10));
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    rig_run(rig, SEC(1));
    expect_picture(rig, "480p", SCAN_PROGRESSIVE);
}

static void rates_beyond_the_counter_open_for_as_long_as_the_sync_holds(void **state) {
    for (uint64_t seed = 0; seed < 20; seed++) {
        AUTO_RIG struct rig *rig = rig_new(SYNC MUTE WIDE HOST, NULL, seed);

        sim_params(rig->sim)->ng_package = seed % 2;
        rig_show(rig, "480p");
        set_mode(rig, 60023, 75.03);
        rig_run(rig, SEC(5));
        expect_picture(rig, "60.0kHz-75Hz", SCAN_PROGRESSIVE);

        /* The counter gives the same for both. */
        assert_int_equal(announce(rig, 56000, 75, false), 0);
        stay_safe(rig, MSEC(1500));
        rig_plug(rig, 56000, 75);
        rig_run(rig, SEC(1));
        expect_picture(rig, "56.0kHz-75Hz", SCAN_PROGRESSIVE);

        rig_run(rig, SEC(5) + MSEC(seed));
        rig_plug(rig, 60023, 75.03);
        rig_await(rig, SUMMARY_OUT_OF_RANGE);
        expect_dropped(rig, "the sync broke");
        assert_contains(rig_status(rig)->detail, "rasterctl announce");

        assert_int_equal(announce(rig, 60023, 60, false), 0);
        stay_safe(rig, SEC(4));
        expect_dropped(rig, "measures at least");
    }
}

static void a_board_with_no_counter_gets_formats_ranges_and_bands(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DEFLECTION BANDS "host = {};", NULL, 1);

    set_mode(rig, 31469, 59.94);
    expect_picture(rig, "480p", SCAN_PROGRESSIVE);
    assert_int_equal(rig_b_plus(rig), known("480p")->b_plus);
    set_mode(rig, 15625, 50);
    assert_refused(rig_set(rig, "b_plus", 31), ERROR_OUT_OF_RANGE);

    assert_int_equal(announce(rig, 45000, 60, false), 0);
    stay_safe(rig, SEC(2));
    rig_run(rig, SEC(1));
    expect_picture(rig, "576i", SCAN_PROGRESSIVE);
    assert_contains(rig_warning(rig), "the mode has not changed");

    assert_refused(announce(rig, 56000, 60, false), ERROR_OUT_OF_RANGE);
    assert_false(rig_drive_bit(rig));
    rig_plug(rig, 56000, 60);
    rig_run(rig, SEC(5));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_OUT_OF_RANGE);
    assert_false(rig_drive_bit(rig));

    set_mode(rig, 45000, 60);
    expect_picture(rig, "720p60", SCAN_PROGRESSIVE);
    rig_plug(rig, 15734, 59.94);
    rig_run(rig, SEC(1));
    expect_picture(rig, FORMAT_UNMEASURED, SCAN_UNKNOWN);
    assert_in_range(rig_b_plus(rig), B_PLUS_SAFE, 30);
}

static void a_claim_that_cannot_be_measured_ends_once_it_was_out_of_sight(void **state) {
    for (int i = 0; i < 6; i++) {
        bool counter = i % 2;
        AUTO_RIG struct rig *rig = rig_new(counter ? SYNC MUTE WIDE HOST : WIDE HOST, NULL, i);

        set_mode(rig, 60000, 60);
        rig_run(rig, SEC(10));
        expect_picture(rig, "60.0kHz-60Hz", SCAN_PROGRESSIVE);
        if (i / 2 == 0)
            assert_int_equal(DO(set_standby_job, .number = true), 0);
        else if (i / 2 == 1)
            display_halt(rig->core.display);
        else if (counter)
            rig_select(rig, "sync1");
        else
            sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
        rig_run(rig, i / 2 == 1 ? 0 : SEC(3));
        sim_plug(rig->sim, SIM_HD3, &(struct sim_source){counter ? 90000 : 15734, 60});
        rig_run(rig, MSEC(100));

        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        display_resume(rig->core.display);
        assert_int_equal(DO(set_standby_job, .number = false), 0);
        if (counter)
            rig_select(rig, "hd3");
        rig_run(rig, SEC(2));
        expect_dropped(rig, "out of sight");
        assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
        assert_int_equal(rig_drive_bit(rig), !counter);
    }
}

static void it_lasts_through_a_standby_in_which_the_lock_held(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DEFLECTION HOST, NULL, 1);

    set_mode(rig, 45000, 60);
    assert_int_equal(DO(set_standby_job, .number = true), 0);
    rig_run(rig, SEC(60));
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    rig_run(rig, SEC(1));
    expect_picture(rig, "720p60", SCAN_PROGRESSIVE);
}

static void a_claim_just_below_the_counters_top_does_not_cover_what_lies_above(void **state) {
    AUTO_RIG struct rig *rig = rig_new(SYNC MUTE WIDE HOST, NULL, 1);

    rig_show(rig, "480p");
    set_mode(rig, 52400, 60);
    rig_run(rig, SEC(5));
    expect_picture(rig, "52.4kHz-60Hz", SCAN_PROGRESSIVE);
    rig_plug(rig, 90000, 60);
    rig_run(rig, SEC(1));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_OUT_OF_RANGE);
}

static void a_bad_announcement_is_refused_and_changes_nothing(void **state) {
    static const struct {
        double h_hz, v_hz;
        enum error_kind kind;
        const char *message;
    } cases[] = {
        {15.734, 60, ERROR_INVALID_ARGUMENT, "Give it in Hz"},
        {-15734, 60, ERROR_INVALID_ARGUMENT, "no line rate"},
        {NAN, 60, ERROR_INVALID_ARGUMENT, "no line rate"},
        {INFINITY, 60, ERROR_INVALID_ARGUMENT, "no line rate"},
        {15734, 0, ERROR_INVALID_ARGUMENT, "no field rate"},
        {15734, NAN, ERROR_INVALID_ARGUMENT, "no field rate"},
        {15734, 600, ERROR_INVALID_ARGUMENT, "only 26 lines"},
        {67500, 60, ERROR_OUT_OF_RANGE, "outside the board's 15 to 50 kHz"},
        {15734, 30, ERROR_OUT_OF_RANGE, "outside the board's"},
    };
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, NULL, 1);

    set_mode(rig, 31469, 59.94);
    rig->changes = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(announce(rig, cases[i].h_hz, cases[i].v_hz, false), cases[i].kind);
        assert_contains(error_text(&rig->error), cases[i].message);
    }
    rig_run(rig, SEC(3));
    assert_int_equal(rig->changes, 0);
    expect_picture(rig, "480p", SCAN_PROGRESSIVE);
}

static void the_board_file_must_name_a_wired_input(void **state) {
    static const char text[] = "version = 1; bus = \"x\"; " SYNC "host = { input = \"sync2\"; };\n";
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    struct board board;

    assert_refused(announce(rig, 15734, 60, false), ERROR_NOT_SUPPORTED);
    assert_true(board_parse("board", text, strlen(text), &board, &rig->error) < 0);
    assert_contains(error_text(&rig->error), "not among sync.inputs");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tube_is_safe_from_the_reply_until_the_mode_has_come),
        cmocka_unit_test(an_announcement_may_follow_its_mode_set),
        cmocka_unit_test(the_scan_changes_although_the_sync_does_not),
        cmocka_unit_test(a_false_announcement_raises_nothing),
        cmocka_unit_test(another_source_or_a_long_silence_ends_it),
        cmocka_unit_test(it_holds_only_for_the_hosts_input),
        cmocka_unit_test(rates_beyond_the_counter_open_for_as_long_as_the_sync_holds),
        cmocka_unit_test(a_board_with_no_counter_gets_formats_ranges_and_bands),
        cmocka_unit_test(a_claim_that_cannot_be_measured_ends_once_it_was_out_of_sight),
        cmocka_unit_test(it_lasts_through_a_standby_in_which_the_lock_held),
        cmocka_unit_test(a_claim_just_below_the_counters_top_does_not_cover_what_lies_above),
        cmocka_unit_test(a_bad_announcement_is_refused_and_changes_nothing),
        cmocka_unit_test(the_board_file_must_name_a_wired_input),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
