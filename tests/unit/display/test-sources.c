/* The sources that people really plug in. */
#include <math.h>

#include "formats/match.h"
#include "rig.h"

#define OTHER NULL /* a steady format that is none of the datasheet's nine */
#define REFUSED ""

/* Standards from CTA-861 and VESA DMT; machines from their clocks and totals. */
static const struct real {
    const char *name;
    double h_hz, v_hz;
    const char *format;
} real_sources[] = {
    {"VIC 6", 15734, 59.940, "480i"},
    {"VIC 8", 15734, 60.054, "480i"},
    {"VIC 21", 15625, 50, "576i"},
    {"VIC 23", 15625, 50.080, "576i"},
    {"VIC 2", 31469, 59.940, "480p"},
    {"VIC 17", 31250, 50, "576p"},
    {"VIC 4", 45000, 60, "720p60"},
    {"VIC 4, NTSC rate", 44955, 59.940, "720p60"},
    {"VIC 5", 33750, 60, "1080i60"},
    {"VIC 5, NTSC rate", 33716, 59.940, "1080i60"},
    {"VIC 34", 33750, 30, "1080p30"},
    {"VIC 44", 31250, 100, "576i100"},
    {"VIC 50", 31469, 119.880, "480i120"},
    {"VIC 19", 37500, 50, OTHER},
    {"VIC 20", 28125, 50, OTHER},
    {"VIC 16", 67500, 60, REFUSED},
    {"VGA text", 31467, 70.082, OTHER},
    {"DMT 6", 37500, 75, OTHER},
    {"DMT 9", 37879, 60.317, OTHER},
    {"DMT 16", 48363, 60.004, OTHER},
    {"DMT 35", 63981, 60.020, REFUSED},
    {"SNES", 15746, 60.10, "480i"},
    {"Master System", 15557, 49.70, "576i"},
    {"C64", 15639, 50.12, "576i"},
    {"CGA", 15700, 59.92, "480i"},
    {"Neo Geo", 15625, 59.19, "480i"},
    {"Pac-Man", 16000, 60.61, "480i"},
    {"Irem M72", 15625, 55.02, OTHER},
    {"MDA", 18432, 49.82, OTHER},
    {"System 24", 24390, 57.52, OTHER},
    {"Mortal Kombat", 15810, 54.71, OTHER},
    {"a 26 kHz computer", 26300, 56.4, OTHER},
};

static struct rig *varied_rig(const char *board, uint64_t seed) {
    struct rig *rig = rig_new(board, NULL, seed);
    struct sim_params *params = sim_params(rig->sim);

    params->drift = ((double)(seed % 5) - 2) / 200;
    params->coin_dither = seed / 5 % 2;
    params->ng_package = seed % 2;
    params->bad_readings = 0.02;
    return rig;
}

/* Lets the source settle, and fails if anything moves after that. */
static void expect_steady(struct rig *rig, uint64_t duration_usec, double h_hz, double v_hz) {
    unsigned events;

    rig_plug(rig, h_hz, v_hz);
    rig_run(rig, SEC(8));
    events = rig->news[NEWS_STATE] + rig->news[NEWS_FORMAT];
    rig->changes = 0;
    rig_run(rig, duration_usec);
    if (rig->changes || events != rig->news[NEWS_STATE] + rig->news[NEWS_FORMAT])
        fail_msg("%.0f Hz at %.2f Hz flaps (drift %.3f): %s", h_hz, v_hz,
                 sim_params(rig->sim)->drift, rig->message);
}

static void expect_result(const struct rig *rig, const struct real *real) {
    const struct display_status *status = rig_status(rig);
    const struct format *format = formats_find(formats_built_in(), status->format);
    bool refused = real->format && (!real->format[0] ||
                                    (real->v_hz < 49 && board_has(&rig->board, ROLE_DEFLECTION)));
    bool named = real->format ? strcmp(status->format, real->format) == 0
                              : status->format[0] && (!format || format->origin != FORMAT_STANDARD);

    if (!named || status->summary != (refused ? SUMMARY_OUT_OF_RANGE : SUMMARY_LOCKED))
        fail_msg("%s is %s as \"%s\" (drift %.3f)", real->name, summary_name(status->summary),
                 status->format, sim_params(rig->sim)->drift);
    if (!refused) {
        assert_true(sim_picture_in_sync(rig->sim));
        assert_true(fabs(status->h_hz - real->h_hz) < 500 + real->h_hz * 0.01);
        assert_true(fabs(status->v_hz / real->v_hz - 1) < 0.07);
    }
}

static void real_sources_get_their_format_and_keep_it(void **state) {
    for (uint64_t seed = 0; seed < effort(20); seed++) {
        AUTO_RIG struct rig *rig = varied_rig(seed / 10 ? SET_TOP : MONITOR, seed);
        uint64_t random = seed;

        for (size_t i = 0; i < COUNT_OF(real_sources); i++) {
            /* What came before decides the mode in which the PLL parks. */
            const struct known *before = &known_sources[random_below(&random, 6)];

            rig_show(rig, before->format);
            sim_unplug(rig->sim, SIM_HD3);
            rig_await(rig, SUMMARY_NO_SIGNAL);
            expect_steady(rig, SEC(60), real_sources[i].h_hz, real_sources[i].v_hz);
            expect_result(rig, &real_sources[i]);
        }
    }
}

static void sources_on_a_boundary_get_a_picture_that_never_flaps(void **state) {
    for (uint64_t seed = 0; seed < effort(10); seed++)
        for (int h_hz = 15150; h_hz <= 16400; h_hz += 250) {
            AUTO_RIG struct rig *rig = varied_rig(seed % 2 ? SET_TOP : MONITOR, seed);

            rig_select(rig, h_hz % 100 ? "sync1" : "hd3");
            for (int tenths = 495; tenths < 630; tenths += 5) {
                sim_unplug(rig->sim, rig->input);
                rig_await(rig, SUMMARY_NO_SIGNAL);
                expect_steady(rig, SEC(30), h_hz, tenths / 10.0);
                if (rig_status(rig)->summary != SUMMARY_LOCKED || !sim_picture_in_sync(rig->sim))
                    fail_msg("no picture for %d Hz at %.1f Hz (drift %.3f): %s", h_hz,
                             tenths / 10.0, sim_params(rig->sim)->drift, rig->message);
            }
        }
}

static void switching_between_240p_and_480i_changes_nothing(void **state) {
    static const double fields[][3] = {
        {15734, 262, 262.5}, {15734, 263, 262.5}, {15625, 312, 312.5}, {15625, 314, 312.5}};

    for (uint64_t seed = 0; seed < 40; seed++) {
        AUTO_RIG struct rig *rig = varied_rig(seed / 20 ? SET_TOP : MONITOR, seed);
        const double *field = fields[seed % 4];

        expect_steady(rig, SEC(1), field[0], field[0] / field[1]);
        for (int i = 0; i < 40; i++) {
            rig_plug(rig, field[0], field[0] / field[1 + i % 2]);
            rig_run(rig, MSEC(130 + 97 * i));
        }
        assert_int_equal(rig->changes, 0);
        assert_int_equal(rig->news[NEWS_FORMAT], 1);
    }
}

static void every_point_of_the_sweep_settles_and_stays(void **state) {
    unsigned stride = 100 / effort(100) | 1, point = 0;
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    uint64_t random = 1;

    sim_params(rig->sim)->bad_readings = 0.02;
    for (int h_hz = 14000; h_hz <= 70000; h_hz += 500)
        for (int v_hz = 20; v_hz <= 170; v_hz += 2) {
            bool outside = h_hz < 14500 || h_hz > 51200 || v_hz < 47 || v_hz > 135;
            bool inside = h_hz >= 15500 && h_hz <= 49000 && v_hz >= 50 && v_hz <= 120;

            if (point++ % stride)
                continue;
            /* Coming from a picture, the drive is on and has to be turned off. */
            rig_show(rig, h_hz < 25000 ? "720p60" : "480i");
            sim_params(rig->sim)->drift = random_between(&random, -0.01, 0.01);
            expect_steady(rig, SEC(12), h_hz, v_hz);

            if (outside && rig_drive_bit(rig))
                fail_msg("the drive is on at %d Hz, %d Hz: %s", h_hz, v_hz, rig->message);
            if (inside &&
                (rig_status(rig)->summary != SUMMARY_LOCKED || !sim_picture_in_sync(rig->sim)))
                fail_msg("no picture at %d Hz, %d Hz: %s", h_hz, v_hz, rig->message);
        }
}

static void a_bad_reading_next_to_the_true_counts_makes_no_new_format(void **state) {
    static const int readings[][2] = {{73, 19}, {74, 18}, {74, 18}, {74, 18}, {74, 17}, {75, 18}};
    const struct scale scale = {5 * 476.2e-6, 476.2e-6, .drift = 0.01};
    struct matcher matcher = {formats_built_in(), &scale, &scale};
    struct tally tally = {0};
    size_t i = 0;

    while (!match_ready(&matcher, &scale, &tally) && i < COUNT_OF(readings)) {
        tally_add(&tally, readings[i][0], readings[i][1]);
        i++;
    }
    assert_true(match_ready(&matcher, &scale, &tally));
    struct format format = match_format(&matcher, &scale, &tally);

    assert_string_equal(format.name, "480i120");
}

static void an_unlisted_source_borrows_the_nearest_profile(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_plug(rig, 42000, 60);
    rig_await(rig, SUMMARY_LOCKED);
    assert_contains(rig_status(rig)->format, "kHz-");
    assert_string_equal(rig_status(rig)->profile, "720p60");
    assert_int_equal(rig_v_size(rig), known("720p60")->v_size);
    assert_in_range(rig_b_plus(rig), B_PLUS_SAFE + 1, known("720p60")->b_plus - 1);
}

static void a_saved_unlisted_source_is_found_again_although_its_counts_wander(void **state) {
    static const double rates[][2] = {{15625, 55.02}, {26300, 56.4}, {42000, 66}};

    for (uint64_t seed = 0; seed < 30; seed++) {
        AUTO_RIG struct rig *rig = varied_rig(MONITOR, seed);
        char name[NAME_SIZE];

        rig_plug(rig, rates[seed % 3][0], rates[seed % 3][1]);
        rig_await(rig, SUMMARY_LOCKED);
        memcpy(name, rig_status(rig)->format, NAME_SIZE);
        assert_int_equal(rig_set(rig, "v_size", 99), 0);
        rig->mutes = 0;
        assert_int_equal(DO(save_job, .scope = SCOPE_VIEWER), 0);
        assert_int_equal(rig->mutes, 0);

        sim_params(rig->sim)->drift *= -1;
        rig_restart(rig);
        rig_await_picture(rig, name);
        assert_int_equal(rig_v_size(rig), 99);
    }
}

static void rates_beyond_the_pll_pass_through_from_hd3_only(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "1080i50");
    assert_int_equal(rig_register(rig, SIM_TA1318, 0x00) & 0x30, 0x20);

    rig_select(rig, "sync1");
    rig_plug(rig, 28125, 50);
    rig_await(rig, SUMMARY_OUT_OF_RANGE);
    assert_contains(rig_status(rig)->detail, "Connect this source to hd3");
    assert_false(rig_drive_bit(rig));
}

static void a_refusal_names_no_input_that_the_board_lacks(void **state) {
    AUTO_RIG struct rig *rig =
        rig_new("sync = { chip = \"ta1318\"; address = 0x6c; inputs = [\"sync1\"]; };", NULL, 1);

    rig_select(rig, "sync1");
    rig_plug(rig, 37500, 50);
    rig_await(rig, SUMMARY_OUT_OF_RANGE);
    assert_null(strstr(rig_status(rig)->detail, "hd3"));
    assert_contains(rig_status(rig)->detail, "rasterctl formats");
}

static void a_format_from_a_file_names_its_source(void **state) {
    AUTO_RIG struct rig *rig =
        rig_new(MONITOR,
                "formats = ({ name = \"m72\"; h_khz = 15.625; v_hz = 55.02; },"
                "           { name = \"hercules\"; h_khz = 18.43; v_hz = 50.0; },"
                "           { name = \"neo-geo\"; h_khz = 15.625; v_hz = 59.19; });",
                1);

    rig_plug(rig, 15625, 55.02);
    rig_await_picture(rig, "m72");
    rig_plug(rig, 18432, 49.82);
    rig_await_picture(rig, "hercules");
    /* It looks like a standard format, which must not lose its own sources to it. */
    rig_plug(rig, 15625, 59.19);
    rig_await_picture(rig, "480i");
}

static void auto_input_stays_with_a_signal_and_finds_another(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    const struct display_status *status = rig_status(rig);

    rig_show(rig, "480p");
    sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){15625, 50});
    rig->changes = 0;
    assert_int_equal(DO(select_input_job, .name = "auto"), 0);
    rig_run(rig, SEC(5));
    assert_int_equal(rig->changes, 0);

    sim_unplug(rig->sim, SIM_HD3);
    rig_await_picture(rig, "576i");
    assert_int_equal(status->input, INPUT_SYNC1);

    sim_unplug(rig->sim, SIM_SYNC1);
    rig_await(rig, SUMMARY_NO_SIGNAL);
    rig->news[NEWS_STATE] = 0;
    rig_run(rig, SEC(60));
    assert_int_equal(rig->news[NEWS_STATE], 0);
    assert_int_equal(status->input, INPUT_SYNC1);

    rig_show(rig, "720p60");
    assert_int_equal(status->input, INPUT_HD3);

    assert_true(DO(select_input_job, .name = "sync2") < 0);
    assert_contains(error_text(&rig->error), "hd3, sync1, or auto");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_sources_get_their_format_and_keep_it),
        cmocka_unit_test(sources_on_a_boundary_get_a_picture_that_never_flaps),
        cmocka_unit_test(switching_between_240p_and_480i_changes_nothing),
        cmocka_unit_test(every_point_of_the_sweep_settles_and_stays),
        cmocka_unit_test(a_bad_reading_next_to_the_true_counts_makes_no_new_format),
        cmocka_unit_test(an_unlisted_source_borrows_the_nearest_profile),
        cmocka_unit_test(a_saved_unlisted_source_is_found_again_although_its_counts_wander),
        cmocka_unit_test(rates_beyond_the_pll_pass_through_from_hd3_only),
        cmocka_unit_test(a_refusal_names_no_input_that_the_board_lacks),
        cmocka_unit_test(a_format_from_a_file_names_its_source),
        cmocka_unit_test(auto_input_stays_with_a_signal_and_finds_another),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
