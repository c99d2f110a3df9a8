/* Which profile serves a source, and with what values. */
#include "rig.h"

#define ON(input) "input = \"" input "\";"
#define COLOR(system) "color_system = \"" system "\";"

static void each_value_comes_from_the_last_layer_that_states_it(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p");
    static const struct {
        const char *control;
        int code;
        enum origin origin;
    } expected[] = {
        {"v_focus", 32, ORIGIN_DEFAULT}, {"b_plus", 16, ORIGIN_BOARD},
        {"h_duty", 1, ORIGIN_INHERITED}, {"v_size", 2, ORIGIN_STOCK},
        {"corner", 3, ORIGIN_SITE},      {"keystone", 4, ORIGIN_BUNDLE},
        {"pincushion", 5, ORIGIN_SAVED}, {"h_position", 6, ORIGIN_UNSAVED},
    };

    put_file("stock/s.conf",
             PROFILES("{ name = \"base\"; }, { name = \"480p\"; inherits = \"base\";"
                      "match = { " FORMAT("480p") " }; controls = { v_size = 2; corner = 2; }; }"));
    start_with_site(rig,
                    PROFILES("{ name = \"BASE\"; controls = { h_duty = 1; v_size = 1; }; },"
                             "{ name = \"480P\"; controls = { corner = 3; keystone = 3; }; }"));
    assert_ok(rig,
              deploy(rig,
                     PROFILES("{ name = \"480p\"; controls = { keystone = 4; pincushion = 4; }; }"),
                     PLAIN));
    calibrate(rig, source, "pincushion", 5);
    calibrate(rig, source, "h_position", 5);
    adjust(rig, source, "h_position", 6);
    assert_string_equal(profile_of(rig, source), "480p");
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        assert_int_equal(value_of(rig, source, expected[i].control), expected[i].code);
        assert_int_equal(origin_of(rig, source, expected[i].control), expected[i].origin);
    }
}

static void stock_has_an_empty_profile_for_each_format_and_base_reaches_them_all(void **state) {
    struct rig *rig = *state;
    AUTO_FREE char *stock = get_file(SOURCE_ROOT "/conf/profiles/stock.conf");
    struct format_list formats = formats_built_in();
    struct profile_info info;

    put_file("stock/stock.conf", stock);
    start(rig);
    for (size_t i = 0; profile_at(rig->settings, i, NULL, &info); i++)
        assert_true(values_empty(&info.values));
    reload_with_site(rig, PROFILES("{ name = \"base\"; controls = { h_duty = 12; }; }"));
    for (size_t i = 0; i < formats.count; i++) {
        assert_string_equal(profile_of(rig, named(formats.items[i].name)), formats.items[i].name);
        assert_int_equal(value_of(rig, named(formats.items[i].name), "h_duty"), 12);
    }
}

static void later_files_and_folders_go_on_top(void **state) {
    struct rig *rig = *state;

    put_file("site2/0.conf", PROFILES("{ name = \"480p\"; controls = { corner = 3; }; }"));
    put_file("site/b.conf",
             PROFILES("{ name = \"480p\"; controls = { v_size = 2; corner = 2; }; }"));
    start_with_site(rig, PROFILES(FOR("480p", "v_size = 1; keystone = 1;")));
    assert_int_equal(value_of(rig, named("480p"), "keystone"), 1);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
    assert_int_equal(value_of(rig, named("480p"), "corner"), 3);
}

static void the_most_specific_match_wins_and_then_the_higher_layer(void **state) {
    struct rig *rig = *state;

    put_file("stock/s.conf",
             PROFILES(FOR("480p", "") "," PROFILE("narrow", FORMAT("480p") ON("sync1"), "")));
    start_with_site(
        rig, PROFILES(PROFILE("site", FORMAT("480p"), "") "," PROFILE("any", "", "") "," PROFILE(
                 "socket", ON("sync1"), "") ", { name = \"manual\"; }"));
    assert_string_equal(profile_of(rig, named("480p")), "site");
    assert_string_equal(profile_of(rig, on_input("480p", INPUT_SYNC1)), "narrow");
    assert_string_equal(profile_of(rig, on_input("576p", INPUT_SYNC1)), "socket");
    assert_string_equal(profile_of(rig, named("576p")), "any");
    assert_string_equal(profile_of(rig, (struct source){0}), "any");
    reload_with_site(rig, PROFILES(PROFILE("first", FORMAT("480p") "priority = 1;", "")));
    assert_string_equal(profile_of(rig, on_input("480p", INPUT_SYNC1)), "first");
}

static void a_named_format_never_gets_another_formats_profile(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 90;") ", { name = \"manual\"; }"));
    assert_string_equal(profile_of(rig, named("576p")), "");
    assert_int_equal(value_of(rig, named("576p"), "b_plus"), 16);
}

static void an_alias_yields_to_the_formats_own_name(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("240p", "") "," FOR("480i", "") "," FOR("288p", "")));
    assert_string_equal(profile_of(rig, named("480i")), "480i");
    assert_string_equal(profile_of(rig, named("576i")), "288p");
}

static void the_decoder_ranks_colour_first_and_the_main_picture_format(void **state) {
    struct rig *rig = *state;
    struct source pal = decoded("576i", COLOR_PAL);

    start_with_site(rig, PROFILES(FOR("576i", "v_size = 1; tint = 1;") "," PROFILE(
                             "pal", COLOR("pal"), "v_size = 2; tint = 2;")));
    assert_int_equal(value_of(rig, pal, "tint"), 2);
    assert_int_equal(value_of(rig, pal, "v_size"), 1);
    assert_int_equal(
        resolve(rig, CHANNEL_DECODER, pal).values.code[board_control_id(&rig->board, "v_size")],
        VALUE_UNSET);
    assert_int_equal(value_of(rig, decoded("480i", COLOR_PAL_M), "tint"), 64);
    assert_string_equal(profile_of(rig, named("480i")), "");
}

static void polarity_is_asked_for_only_where_it_matters(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p"), other = named("576p");

    start_with_site(rig, PROFILES(FOR("480p", "") "," PROFILE(
                             "350", FORMAT("480p") "h_polarity = \"positive\";", "")));
    assert_true(matches_polarity(rig, &source.format));
    assert_false(matches_polarity(rig, &other.format));
    assert_string_equal(profile_of(rig, source), "480p");
    source.h_polarity = POLARITY_POSITIVE;
    assert_string_equal(profile_of(rig, source), "350");
}

static void an_unlisted_source_takes_the_nearest_calibrated_profile(void **state) {
    struct rig *rig = *state;

    put_file("stock/s.conf", PROFILES(FOR("ega", "") "," FOR("mda", "")));
    start(rig);
    assert_string_equal(profile_of(rig, unlisted("x", 22500, 50)), "ega");
    reload_with_site(rig,
                     PROFILES(FOR("480i", "v_size = 1;") "," FOR("576i", "v_size = 2;") "," FOR(
                         "480p", "v_size = 3;") "," PROFILE("any", "", "")));
    assert_string_equal(profile_of(rig, unlisted("x", 15100, 57.5)), "480i");
    assert_string_equal(profile_of(rig, unlisted("x", 15700, 52)), "576i");
    assert_string_equal(profile_of(rig, unlisted("x", 24000, 50)), "480p");
}

static void borrowed_b_plus_falls_with_the_line_rate_and_never_rises(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 90;") "," FOR("480i", "b_plus = 40;")));
    assert_int_equal(value_of(rig, unlisted("x", 35000, 60), "b_plus"), 90);
    /* (0.8 + 0.4 * 90 / 127) * 30000 / 31469 = 1.0329, and code 73 gives 1.0299. */
    assert_int_equal(value_of(rig, unlisted("x", 30000, 60), "b_plus"), 73);
    assert_int_equal(value_of(rig, unlisted("x", 24000, 60), "b_plus"), 16);
    assert_ok(rig, select_profile(rig, unlisted("x", 16000, 60), "480p"));
    assert_int_equal(value_of(rig, unlisted("x", 16000, 60), "b_plus"), 16);

    rig->board.b_plus_safe = 60;
    start(rig);
    assert_int_equal(value_of(rig, unlisted("y", 14000, 60), "b_plus"), 40);
}

static void limits_hold_defaults_stock_and_saved_values(void **state) {
    struct rig *rig = *state;
    const struct board wide = rig->board;
    static const char *const controls[] = {"v_size", "corner", "keystone"};

    put_file("stock/s.conf", PROFILES(FOR("480p", "corner = 100; sync_dac3 = 1;")));
    start(rig);
    calibrate(rig, named("480p"), "keystone", 60);
    for (size_t i = 0; i < COUNT_OF(controls); i++)
        rig->board.limits.max.code[board_control_id(&rig->board, controls[i])] = 50;
    start(rig);
    calibrate(rig, named("480p"), "h_position", 1);
    for (size_t i = 0; i < COUNT_OF(controls); i++) {
        assert_int_equal(value_of(rig, named("480p"), controls[i]), 50);
        assert_int_equal(origin_of(rig, named("480p"), controls[i]), ORIGIN_BOARD);
    }
    assert_int_equal(value_of(rig, named("480p"), "sync_dac3"), VALUE_UNSET);
    rig->board = wide;
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "keystone"), 60);
}

static void controls_of_absent_chips_are_accepted_and_ignored(void **state) {
    struct rig *rig = *state;

    use_board(rig, "decoder = { chip = \"ta1270\"; address = 0x16; };");
    start_with_site(
        rig, PROFILES(FOR("480i", "b_plus = 127; y_delay = true; output_mode = \"RGB-PAL\";")));
    assert_int_equal(value_of(rig, named("480i"), "b_plus"), VALUE_UNSET);
    assert_int_equal(value_of(rig, named("480i"), "y_delay"), 1);
    assert_int_equal(value_of(rig, named("480i"), "output_mode"), 1);
}

static void a_stated_correction_is_on_unless_its_enable_is_stated(void **state) {
    struct rig *rig = *state;

    start_with_site(
        rig, PROFILES(FOR("480p",
                          "s_correction = 9; c_correction = 9; c_correction_enable = \"off\";")));
    assert_int_equal(value_of(rig, named("480p"), "s_correction_enable"), 1);
    assert_int_equal(value_of(rig, named("480p"), "h_moire_enable"), 0);
    adjust(rig, named("480p"), "c_correction", 10);
    assert_int_equal(value_of(rig, named("480p"), "c_correction_enable"), 0);
}

static void files_add_formats_and_redefine_all_but_the_standard_ones(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, "version = 1; profiles = (" FOR(
                             "Cab", "") ");"
                                        "formats = ( { name = \"MDA\"; h_khz = 18; v_hz = 50; }, { "
                                        "name = \"cab\"; h_khz = 15.734; v_hz = 54.7; } );");

    struct format_list formats = formats_of(rig->settings);

    assert_int_equal(formats.count, formats_built_in().count + 1);
    assert_true(formats_find(formats, "mda")->h_hz == 18000);
    assert_int_equal(formats_find(formats, "mda")->origin, FORMAT_FILE);
    assert_true(formats_find(formats, "cab")->h_hz == 15734);
    assert_string_equal(profile_of(rig, named("cab")), "Cab");
}

static void a_value_beyond_its_formats_band_is_refused_unless_it_is_inherited(void **state) {
    struct rig *rig = *state;

    use_band(rig);
    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 90;") "," FOR("480i", "b_plus = 45;")));
    assert_refused(rig, deploy(rig, PROFILES(FOR("576i", "b_plus = 46;")), PLAIN),
                   ERROR_INVALID_CONFIG,
                   "bundle:3: profile \"576i\" is for 576i: b_plus = 46 is "
                   "beyond the limits of this line rate's band; use 16 to 45");
    assert_refused(
        rig,
        deploy(rig, PROFILES("{ name = \"a\"; inherits = \"480i\"; controls = { b_plus = 46; }; }"),
               PLAIN),
        ERROR_INVALID_CONFIG, "is for 480i");
    assert_ok(
        rig,
        deploy(rig,
               PROFILES("{ name = \"a\"; inherits = \"480p\"; match = { " FORMAT("576i") " }; }"),
               PLAIN));
    assert_int_equal(rig->report.n_effects, 1);
    assert_int_equal(rig->report.effects[0].to, 45);
    /* What its neighbour really shows, though it is in the next band itself. */
    assert_int_equal(value_of(rig, unlisted("x", 21000, 50), "b_plus"), 45);
}

static void a_tie_break_decides_between_equal_matches(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(PROFILE("a", ON("hd3") "tie_break = 1;",
                                          "") "," PROFILE("b", ON("hd3"), "") "," FOR("480p", "")));
    assert_string_equal(profile_of(rig, named("576p")), "a");
    assert_string_equal(profile_of(rig, named("480p")), "480p");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(each_value_comes_from_the_last_layer_that_states_it),
        RIG_TEST(stock_has_an_empty_profile_for_each_format_and_base_reaches_them_all),
        RIG_TEST(later_files_and_folders_go_on_top),
        RIG_TEST(the_most_specific_match_wins_and_then_the_higher_layer),
        RIG_TEST(a_named_format_never_gets_another_formats_profile),
        RIG_TEST(an_alias_yields_to_the_formats_own_name),
        RIG_TEST(the_decoder_ranks_colour_first_and_the_main_picture_format),
        RIG_TEST(polarity_is_asked_for_only_where_it_matters),
        RIG_TEST(an_unlisted_source_takes_the_nearest_calibrated_profile),
        RIG_TEST(borrowed_b_plus_falls_with_the_line_rate_and_never_rises),
        RIG_TEST(limits_hold_defaults_stock_and_saved_values),
        RIG_TEST(controls_of_absent_chips_are_accepted_and_ignored),
        RIG_TEST(a_stated_correction_is_on_unless_its_enable_is_stated),
        RIG_TEST(files_add_formats_and_redefine_all_but_the_standard_ones),
        RIG_TEST(a_value_beyond_its_formats_band_is_refused_unless_it_is_inherited),
        RIG_TEST(a_tie_break_decides_between_equal_matches),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
