/* verify, on boards that differ from the drivers' variants in each way that it knows. */
#include <math.h>
#include <stdio.h>

#include "board/points.h"
#include "person.h"
#include "sim/probe.h"

static const struct oddity oddities[] = {
    {"h_drive = \"0x80\"", SIM_DRIVE_AT_80},
    {"b_plus_stop = \"never\"", SIM_B_PLUS_RUNS_ON},
    {"mute_sense = \"inverted\"", .mute_inverted = true},
    {"pincushion_layout = \"0x40\"", SIM_PINCUSHION_AT_40},
    {"pincushion_layout = \"none\"", SIM_PINCUSHION_ALWAYS_ON},
    {"s_correction_layout = \"0x40\"", SIM_S_AT_40},
    {"s_correction_layout = \"7-bit\"", SIM_S_7_BITS},
    {"c_correction_layout = \"0x40\"", SIM_C_AT_40},
    {"c_correction_layout = \"7-bit\"", SIM_C_7_BITS},
    {"keystone_layout = \"7-bit\"", SIM_KEYSTONE_7_BITS},
    {"pin_balance_layout = \"0x40\"", SIM_PIN_BALANCE_AT_40},
    {"pin_balance_layout = \"7-bit\"", SIM_PIN_BALANCE_7_BITS},
    {"parallelogram_layout = \"0x40\"", SIM_PARALLELOGRAM_AT_40},
    {"parallelogram_layout = \"7-bit\"", SIM_PARALLELOGRAM_7_BITS},
    {"v_focus_layout = \"7-bit\"", SIM_FOCUS_7_BITS},
    {"h_lock_pin = \"low\"", SIM_LOCK_PIN_LOW},
    {"h_position = \"reversed\"", SIM_H_POSITION_REVERSED},
    {"sync_dac_pins = \"swapped\"", SIM_DACS_SWAPPED},
    {"sync_dac3 = \"inverted\"", SIM_DAC3_INVERTED},
    {"counter_read = \"3-byte\"", SIM_ARMED_BY_ACKNOWLEDGE},
    {"composite_on_hd3 = \"not-counted\"", SIM_COMPOSITE_UNCOUNTED},
    {"hd_in = \"stuck\"", .hd_in_stuck = true},
    {"lock_time = \"slow\"", .v_lock_msec = 2000},
    {"lock_time = \"slow\"", .h_lock_msec = 400},
};

static void expect_same_pin(struct rig *a, struct rig *b, enum sim_chip chip, unsigned pin) {
    struct sim_trace x = {0}, y = {0};

    assert_true(sim_probe(a->sim, chip, pin, &x) && sim_probe(b->sim, chip, pin, &y));
    if (x.pulses != y.pulses || fabs(x.level_v - y.level_v) > 0.02 ||
        fabs(x.slope_v - y.slope_v) > 0.02 || fabs(x.bow_v - y.bow_v) > 0.02 ||
        fabs(x.s_v - y.s_v) > 0.003 || fabs(x.delay - y.delay) > 0.002 ||
        fabs(x.spread - y.spread) > 0.0005)
        fail_msg("pin %u differs", pin);
}

/* It shows a picture, and each control does at the pins what it does on a plain board. */
static void expect_to_work(struct person *person) {
    static const char *const controls[] = {
        "s_correction_enable", "c_correction_enable", "s_correction",
        "c_correction",        "pincushion",          "keystone",
        "pin_balance",         "parallelogram",       "v_focus",
        "h_position",          "sync_dac1",           "sync_dac2"};
    AUTO_RIG struct rig *plain = rig_new(FULL, NULL, 1);
    struct rig *rig = person->rig;

    rig_show(plain, "480p");
    rig_show(rig, "480p");
    for (size_t i = 0; i < 2 * COUNT_OF(controls); i++) {
        int id = board_control_id(&rig->board, controls[i / 2]);
        int max = control_max(board_control(&rig->board, id)), code = i % 2 ? max : max / 3;

        assert_int_equal(rig_set(plain, controls[i / 2], code), 0);
        assert_int_equal(rig_set(rig, controls[i / 2], code), 0);
        rig_await_picture(plain, "480p");
        rig_await_picture(rig, "480p");
        for (const unsigned *pin = (const unsigned[]){10, 23, 24, 26, 0}; *pin; pin++)
            expect_same_pin(plain, rig, SIM_S1D2512, *pin);
        expect_same_pin(plain, rig, SIM_TA1318, 25);
        expect_same_pin(plain, rig, SIM_TA1318, 12);
    }
    rig_show(rig, "480i");
    assert_true(sim_picture_in_sync(rig->sim) && sim_drive_running(rig->sim));
    assert_true(person_sees_video(person));
    assert_int_equal(DO(set_standby_job, .number = true), 0);
    expect_safe(person);
}

static void a_board_as_the_drivers_expect_needs_no_lines(void **state) {
    AUTO_PERSON person = at_board(FULL, "", (struct oddity){.v_lock_msec = 780});
    AUTO_FREE char *lines = verify_all(&person);
    struct rig *rig = person.rig;

    assert_string_equal(lines, "corrections = {\n};\n");
    assert_contains(finding(rig, "lock_time")->note, "V in 78");
    assert_contains(finding(rig, "counter_read")->note, "kHz and 60 Hz on hd3");
    assert_string_equal(rig_warning(rig), "");

    rig_run(rig, SEC(5));
    expect_safe(&person);
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    expect_to_work(&person);
}

static void each_wrong_variant_is_found_and_its_line_mends_it(void **state) {
    for (size_t i = 0; i < COUNT_OF(oddities); i++) {
        AUTO_PERSON before = at_board(FULL, "", oddities[i]);
        AUTO_FREE char *lines = verify_all(&before);
        AUTO_PERSON after = at_board(FULL, lines, oddities[i]);
        char expected[128];

        snprintf(expected, sizeof(expected), "corrections = {\n  %s;\n};\n", oddities[i].line);
        assert_string_equal(lines, expected);
        assert_contains(rig_warning(before.rig), "board file lacks");
        expect_to_work(&after);

        AUTO_FREE char *again = verify_all(&after);

        assert_string_equal(again, lines);
        assert_string_equal(rig_warning(after.rig), "");
    }
}

static void every_variant_that_a_board_file_can_choose_has_its_oddity(void **state) {
    AUTO_RIG struct rig *rig = rig_new(FULL, NULL, 1);

    for (size_t point = 0; point < rig->board.n_points; point++) {
        const struct ambiguity *ambiguity = rig->board.points[point].ambiguity;

        for (const struct variant *variant = ambiguity->variants + 1; variant->name; variant++) {
            char line[96];
            size_t i = 0;

            snprintf(line, sizeof(line), "%s = \"%s\"", ambiguity->key, variant->name);
            while (strcmp(oddities[i].line, line) != 0)
                assert_true(++i < COUNT_OF(oddities));
        }
    }
}

static void many_wrong_variants_at_once_are_all_mended(void **state) {
    uint64_t seed = 1;

    for (unsigned round = 0; round < effort(12); round++) {
        struct oddity all = {0};

        /* Neighbours in the list may be two variants of one point. */
        for (size_t i = random_below(&seed, 3); i < COUNT_OF(oddities);
             i += 2 + random_below(&seed, 2)) {
            all.variants |= oddities[i].variants;
            all.hd_in_stuck |= oddities[i].hd_in_stuck;
            all.v_lock_msec += oddities[i].v_lock_msec;
        }
        all.mute_inverted = round % 2;

        AUTO_PERSON before = at_board(FULL, "", all);
        AUTO_FREE char *lines = verify_all(&before);
        AUTO_PERSON after = at_board(FULL, lines, all);

        expect_to_work(&after);
    }
}

static void a_wrong_correction_is_taken_out_again(void **state) {
    AUTO_PERSON person = at_board(
        FULL,
        "corrections = { mute_sense = \"inverted\"; b_plus_stop = \"never\"; hd_in = \"stuck\";"
        "h_position = \"reversed\"; sync_dac3 = \"inverted\"; lock_time = \"slow\"; };",
        (struct oddity){0});
    AUTO_FREE char *lines = verify_all(&person);

    assert_string_equal(lines, "corrections = {\n};\n");
    assert_int_equal(finding(person.rig, "mute_sense")->kind, FINDING_CORRECTED);
}

#define CHASSIS                                                                                    \
    SYNC DEFLECTION_FOR(                                                                           \
        "h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0];"                                  \
        "h_lock_gpio = \"HLOCK\";") "outputs = ({ name = \"s_caps\"; gpio = [\"CS0\", \"CS1\"]; "  \
                                    "},"                                                           \
                                    "{ name = \"blank\"; gpio = [\"B\"]; }, { name = \"supply\"; " \
                                    "gpio = [\"P\"]; },"                                           \
                                    "{ name = \"coil\"; gpio = [\"D\"]; }, { name = \"h_size\"; "  \
                                    "max = 200; default = 60;"                                     \
                                    "  pwm = { chip = \"a.pwm\"; channel = 0; period_ns = 20000; " \
                                    "}; });"                                                       \
                                    "mute = { control = \"blank\"; value = 1; };"                  \
                                    "power = { control = \"supply\"; value = 1; settle_ms = 50; "  \
                                    "feeds_chips = true; };"                                       \
                                    "degauss = { control = \"coil\"; value = 1; seconds = 1; "     \
                                    "rest_minutes = 1; };"                                         \
                                    "bands = ({ below_khz = 36.0; controls = { s_caps = 1; }; });"

static void each_wrong_sense_in_the_chassis_is_found_and_mended(void **state) {
    static const struct oddity wirings[] = {
        {"output_s_caps = \"inverted\"", .inverted_output = "s_caps"},
        {"output_h_size = \"inverted\"", .inverted_output = "h_size"},
        {"mute_sense = \"inverted\"", .inverted_output = "blank"},
        {"power_sense = \"inverted\"", .inverted_output = "supply"},
        {"degauss_sense = \"inverted\"", .inverted_output = "coil"},
        {"h_lock_line = \"inverted\"", SIM_LOCK_LINE_INVERTED},
        {"h_lock_pin = \"low\"", SIM_LOCK_PIN_LOW},
    };

    for (size_t i = 0; i < COUNT_OF(wirings); i++) {
        AUTO_PERSON before = at_board(CHASSIS, "", wirings[i]);
        AUTO_FREE char *lines = verify_all(&before);
        AUTO_PERSON after = at_board(CHASSIS, lines, wirings[i]);
        char expected[128];

        snprintf(expected, sizeof(expected), "corrections = {\n  %s;\n};\n", wirings[i].line);
        assert_string_equal(lines, expected);

        rig_show(after.rig, "480p");
        rig_run(after.rig, SEC(1));
        assert_true(display_awaits_edge(after.rig->core.display));
        assert_true(person_sees_video(&after));
        assert_int_equal(person_sees_output(&after, "s_caps"), 1);
        assert_int_equal(person_sees_output(&after, "h_size"), 60);
        assert_int_equal(person_sees_output(&after, "supply"), 1);
        assert_int_equal(person_sees_output(&after, "coil"), 0);

        /* The second of these begins in standby, with the supply off. */
        for (int run = 0; run < 2; run++) {
            AUTO_FREE char *again = verify_all(&after);

            assert_string_equal(again, lines);
        }
    }
}

static void a_wrong_answer_never_switches_the_coil_on(void **state) {
    AUTO_PERSON person = at_board(CHASSIS, "", (struct oddity){0});

    assert_int_equal(verify_start(person.rig, "degauss_sense"), 0);
    assert_true(person_await_question(&person));
    person_say(&person, ANSWER_NO);
    rig_run(person.rig, SEC(2));
    assert_int_equal(finding(person.rig, "degauss_sense")->kind, FINDING_CORRECTED);
    assert_false(sim_degaussing(person.rig->sim));
}

static void a_lock_line_that_is_stuck_fails(void **state) {
    AUTO_PERSON person = at_board(CHASSIS, "", (struct oddity){0});

    sim_break_h_lock_line(person.rig->sim, SIM_LINE_HIGH);
    walk(&person, "h_lock_pin");
    assert_int_equal(finding(person.rig, "h_lock_line")->kind, FINDING_FAILED);
}

static void quirks_that_no_bit_mends_change_what_is_done_or_said(void **state) {
    AUTO_RIG struct rig *rig = rig_new(
        SYNC MUTE "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 30;"
                  "h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0]; };"
                  "limits = { b_plus = [16, 96]; };"
                  "corrections = { b_plus_stop = \"never\"; composite_on_hd3 = \"not-counted\"; };",
        "profiles = ();", 1);

    rig_await(rig, SUMMARY_NO_SIGNAL);
    assert_contains(rig_status(rig)->detail, "composite sync on hd3");
    assert_int_equal(rig_b_plus(rig), 16);
    rig_show(rig, "480p");
    assert_int_equal(rig_b_plus(rig), 30);
}

static void a_decoders_bits_can_be_swapped(void **state) {
    AUTO_RIG struct rig *rig = rig_new(
        DECODER "corrections = { decoder_swaps = ({ register = 2; bits = [0x01, 0x04]; }); };",
        NULL, 1);

    assert_int_equal(rig_set(rig, "decoder_dac2", 1), 0);
    assert_int_equal(rig_register(rig, SIM_TA1270, 2), 0x84);
}

static void bad_corrections_are_refused_by_name(void **state) {
    static const char *const cases[][2] = {
        {"h_drive = \"0x20\";", "h_drive cannot be"},
        {"h_drve = \"0x80\";", "h_drive"},
        {"mute_sense = \"inverted\";", "mute_sense"},
        {"decoder_swaps = ({ register = 7; bits = [1, 2]; });", "register"},
        {"decoder_swaps = ({ register = 1; bits = [5, 10]; });", "cannot be swapped"},
        {"decoder_swaps = ({ register = 1; bits = [3, 6]; });", "swapped twice"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_ERROR struct error error = {0};
        struct board board;
        char text[768];

        snprintf(text, sizeof(text), "version = 1; bus = \"b\"; %s corrections = { %s };\n",
                 DEFLECTION DECODER, cases[i][0]);
        assert_true(board_parse("board", text, strlen(text), &board, &error) < 0);
        assert_contains(error_text(&error), cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_board_as_the_drivers_expect_needs_no_lines),
        cmocka_unit_test(each_wrong_variant_is_found_and_its_line_mends_it),
        cmocka_unit_test(every_variant_that_a_board_file_can_choose_has_its_oddity),
        cmocka_unit_test(many_wrong_variants_at_once_are_all_mended),
        cmocka_unit_test(a_wrong_correction_is_taken_out_again),
        cmocka_unit_test(each_wrong_sense_in_the_chassis_is_found_and_mended),
        cmocka_unit_test(a_wrong_answer_never_switches_the_coil_on),
        cmocka_unit_test(a_lock_line_that_is_stuck_fails),
        cmocka_unit_test(quirks_that_no_bit_mends_change_what_is_done_or_said),
        cmocka_unit_test(a_decoders_bits_can_be_swapped),
        cmocka_unit_test(bad_corrections_are_refused_by_name),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
