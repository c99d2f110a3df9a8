/* Modes, titles and the seal: the cases that the random sequences of test-layers.c do not reach. */
#include <math.h>

#include "rig.h"
#include "util/text.h"

static const struct mode lines_240 = {15660, 60, false, {320, 333, 364, 416}, {240, 242, 245, 261}};
static const struct mode lines_224 = {
    15684, 59.185, false, {320, 333, 364, 416}, {224, 236, 239, 265}};
static const struct mode lines_288 = {
    15625, 50.08, false, {384, 400, 436, 499}, {288, 290, 293, 312}};
static const struct mode lines_144 = {15660, 60, false, {320, 333, 364, 416}, {144, 194, 197, 261}};

#define AT_240 announced("480i", lines_240)
#define AT_224 announced("480i", lines_224)
#define AT_288 announced("576i", lines_288)
#define TITLES(list) "version = 1; titles = ( " list " );"

static void start_cabinet(struct rig *rig, const char *site) {
    use_cabinet(rig, "");
    start_on_stock(rig, site);
}

static struct source playing(struct source source, const char *title) {
    source.title = title;
    return source;
}

/* In steps of v_size at its middle, by the datasheet's ramp of 2.25 to 3.75 V. */
static double height(struct rig *rig, struct source source, struct mode mode) {
    return (2.25 + 1.5 * value_of(rig, source, "v_size") / 127) * timing_size(mode.v) * 127 / 1.5;
}

#define assert_same_height(rig, a, mode_a, b, mode_b) \
    assert_true(fabs(height(rig, a, mode_a) - height(rig, b, mode_b)) <= 0.5)

static void without_fit_modes_share_their_format(void **state) {
    struct rig *rig = *state;

    start_cabinet(rig, "version = 1;");
    rig->board.fit = false;
    start(rig);
    calibrate(rig, AT_240, "v_size", 50);
    assert_int_equal(value_of(rig, AT_224, "v_size"), 50);
    rig->board.fit = true;
    start(rig);
    assert_true(value_of(rig, AT_224, "v_size") > 60);
}

static void a_saved_mode_wins_over_the_profiles_of_every_format(void **state) {
    struct rig *rig = *state;
    struct mode standard;

    start_cabinet(
        rig, PROFILES(FOR("480i", "v_size = 30;") "," FOR("576i", "v_size = 90; b_plus = 40;")));
    assert_true(mode_of_format(&(struct format){"480i"}, true, &standard));
    assert_same_height(rig, AT_224, lines_224, named("480i"), standard);
    calibrate(rig, AT_240, "v_size", 50);
    assert_same_height(rig, AT_288, lines_288, AT_240, lines_240);
    assert_int_equal(value_of(rig, AT_288, "b_plus"), 40);
    assert_int_equal(value_of(rig, named("576i"), "v_size"), 90);
}

static void a_save_with_no_modeline_counts_as_one_on_the_standard_timing(void **state) {
    struct rig *rig = *state;
    struct mode standard;

    start_cabinet(rig, "version = 1;");
    calibrate(rig, named("480i"), "v_size", 40);
    calibrate(rig, named("480i"), "pincushion", 90);
    assert_true(mode_of_format(&(struct format){"480i"}, true, &standard));
    assert_same_height(rig, AT_288, lines_288, named("480i"), standard);
    assert_int_equal(value_of(rig, AT_288, "pincushion"), 90);
    assert_int_equal(origin_of(rig, AT_288, "v_size"), ORIGIN_FIT);
    assert_int_equal(origin_of(rig, announced("480i", lines_144), "v_size"), ORIGIN_FIT_LIMIT);
}

static void modes_that_are_announced_by_their_rates_alone_keep_their_own_saves(void **state) {
    static const double rates[] = {53.20, 54.71, 56.74};
    struct rig *rig = *state;

    start_cabinet(rig, "version = 1;");
    for (int pass = 0; pass < 2; pass++, start(rig))
        for (int i = 0; i < 3; i++) {
            struct source source = announced("480i", (struct mode){15700, rates[i]});

            if (pass == 0)
                calibrate(rig, source, "v_size", 50 - 10 * i);
            assert_int_equal(value_of(rig, source, "v_size"), 50 - 10 * i);
        }
}

static void the_board_file_gives_any_size_or_position_a_span(void **state) {
    struct rig *rig = *state;
    struct mode narrow = lines_240;

    use_cabinet(rig, "span_percent = { v_size = -50; }; chips = ( { name = \"dac\"; address = "
                     "0x6e; controls = ( " DESCRIBED("h_size", 1, "span_percent = 40;") " ); } );");
    start_on_stock(rig, "version = 1;");
    calibrate(rig, AT_240, "h_size", 128);
    narrow.h.active = 304;
    assert_int_equal(value_of(rig, announced("480i", narrow), "h_size"), 162);
    assert_true(value_of(rig, AT_224, "v_size") < 50);
    board_clear(&rig->board);

    static const char wrong[] = "version = 1; bus = \"b\"; decoder = { chip = \"ta1270\"; address "
                                "= 0x12; }; span_percent = { corner = 9; v_size = 0.4; };";

    assert_refused(rig, board_parse("b", wrong, strlen(wrong), &rig->board, &rig->error),
                   ERROR_INVALID_CONFIG, "corner is never fitted");
    assert_contains(error_text(&rig->error), "in percent");
}

static void a_factory_mode_is_a_calibration_and_is_never_fitted(void **state) {
    struct rig *rig = *state;
    struct factory factory = {values_none(), {{"240", lines_240, values_none()}}, 1};

    start_cabinet(rig, "version = 1;");
    factory.modes[0].values.code[board_control_id(&rig->board, "v_size")] = 33;
    assert_ok(rig, settings_use_factory(rig->settings, &factory, &rig->error));
    assert_same_height(rig, AT_224, lines_224, AT_240, lines_240);
    calibrate(rig, AT_224, "v_size", 100);
    assert_int_equal(value_of(rig, AT_240, "v_size"), 33);
    assert_int_equal(origin_of(rig, AT_240, "v_size"), ORIGIN_FACTORY);
}

static void a_title_leaves_other_inputs_alone_and_needs_no_fit(void **state) {
    struct rig *rig = *state;

    use_chassis(rig, DESCRIBED("gain", 1, ""), "");
    start_on_stock(rig, TITLES("{ name = \"sf2\"; offsets = { v_size = 12; v_position = -3; }; }"));
    assert_int_equal(value_of(rig, playing(named("480i"), "sf2"), "v_size"), 76);
    assert_int_equal(value_of(rig, playing(named("480i"), "sf2"), "v_position"), 61);
    assert_int_equal(value_of(rig, playing(on_input("480i", INPUT_SYNC1), "sf2"), "v_size"), 64);
    put_file("site/a.conf", "broken");
    start(rig);
    assert_int_equal(value_of(rig, playing(named("480i"), "sf2"), "v_size"), 76);
}

static void files_are_told_what_is_wrong_with_a_title_or_a_mode(void **state) {
    static const struct {
        const char *text, *fault;
    } cases[] = {
        {TITLES("{ name = \"a\"; offsets = { b_plus = 1; }; }"), "only a viewer's controls"},
        {TITLES("{ name = \"a\"; offsets = { v_size = 128; }; }"), "127"},
        {TITLES("{ name = \"a\"; controls = { v_size = 1; }; }"), "\"offsets\" is missing"},
        {TITLES("{ name = \"\"; offsets = { }; }"), "a title is 1 to 255 bytes"},
        {TITLES("{ name = \"a%00b\"; offsets = { }; }"), "a title is 1 to 255 bytes"},
        {TITLES("{ name = \"a\"; offsets = { }; new = true; }"), "new"},
        {"version = 1; modes = ( { h_khz = 15.7; v_hz = 60; controls = { b_plus = 50; }; } );",
         "does not follow the mode"},
        {"version = 1; modes = ( { h_khz = 15.7; v_hz = 60; h = [ 1, 2 ]; controls = { }; } );",
         "four figures"},
    };
    struct rig *rig = *state;

    start_cabinet(rig, "version = 1;");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(rig, deploy(rig, cases[i].text, PLAIN), ERROR_INVALID_CONFIG,
                       cases[i].fault);
}

static void a_code_with_a_plus_sign_gets_a_warning(void **state) {
    struct rig *rig = *state;

    start_cabinet(rig, "version = 1;");
    assert_ok(rig, deploy(rig, PROFILES(FOR("480p", "v_size = +12;")), DRY_RUN));
    assert_contains(rig->report.warnings, "v_size = +12 sets the code to 12");
    reload_with_site(rig, PROFILES(FOR("480p", "v_size = +12;")));
    assert_contains(warnings(rig), "give a title offsets");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 12);
}

static void a_dry_run_lists_the_modes_that_change(void **state) {
    struct rig *rig = *state;
    int found = 0;

    start_cabinet(rig, "version = 1;");
    calibrate(rig, AT_240, "v_size", 50);
    assert_ok(rig, deploy(rig, PROFILES(FOR("480i", "v_size = 1; corner = 2;")),
                          (struct deploy_options){.dry_run = true,
                                                  .sources = (struct source[CHANNELS]){AT_224}}));
    for (size_t i = 0; i < rig->report.n_effects; i++) {
        const struct deploy_effect *effect = &rig->report.effects[i];

        if (effect->name.whole)
            assert_int_equal(effect->control, board_control_id(&rig->board, "corner"));
        found += strcmp(effect->name.text, "320x240@60.00") == 0 ||
                 strcmp(effect->name.text, "320x224@59.19") == 0;
    }
    assert_int_equal(found, 2);
}

static void copy_and_forget_take_a_modes_name(void **state) {
    struct rig *rig = *state;
    struct source sources[CHANNELS] = {AT_224};

    start_cabinet(rig, "version = 1;");
    calibrate(rig, AT_240, "v_size", 50);
    assert_ok(rig, settings_seal(rig->settings, true, &rig->error));
    assert_refused(rig,
                   settings_copy(rig->settings, sources, "320x240@60.00", "current", false,
                                 SCOPE_VIEWER, &rig->error),
                   ERROR_SERVICE_CONTROL, "sealed");
    assert_ok(rig, settings_copy(rig->settings, sources, "320x240@60.00", "current", false,
                                 SCOPE_SERVICE, &rig->error));
    assert_int_equal(value_of(rig, AT_224, "v_size"), 50);
    assert_ok(rig, settings_forget(rig->settings, sources, "320x240@60.00", &rig->error));
    assert_int_equal(origin_of(rig, AT_240, "v_size"), ORIGIN_FIT);
}

static void a_trip_drops_a_modes_unsaved_service_values(void **state) {
    struct rig *rig = *state;
    struct values dropped;

    start_cabinet(rig, "version = 1;");
    adjust(rig, AT_240, "h_duty", 30);
    adjust(rig, AT_240, "b_plus", 95);
    adjust(rig, AT_240, "v_size", 50);
    assert_ok(rig, settings_drop_unsaved_service(rig->settings, &dropped, &rig->error));
    assert_int_equal(value_of(rig, AT_240, "h_duty"), 0);
    assert_int_equal(value_of(rig, AT_240, "b_plus"), 16);
    assert_int_equal(value_of(rig, AT_240, "v_size"), 50);
}

static void offsets_wait_for_a_control_that_the_board_has_lost(void **state) {
    struct rig *rig = *state;
    struct source source = playing(named("480i"), "sf2");

    use_chassis(rig, DESCRIBED("tilt", 1, "class = \"viewer\";"), "");
    start(rig);
    calibrate(rig, source, "tilt", 9);
    use_chassis(rig, DESCRIBED("gain", 1, ""), "");
    start(rig);
    calibrate(rig, source, "v_size", 9);
    use_chassis(rig, DESCRIBED("tilt", 1, "class = \"viewer\";"), "");
    start(rig);
    assert_int_equal(value_of(rig, source, "tilt"), 9);
}

static void a_sealed_viewers_offsets_find_an_unlisted_source_again(void **state) {
    struct rig *rig = *state;

    start_cabinet(rig, "version = 1;");
    assert_ok(rig, settings_seal(rig->settings, true, &rig->error));
    adjust(rig, unlisted("26.0kHz-66Hz", 26040, 66.3), "v_size", 70);
    assert_ok(rig, save(rig, unlisted("26.0kHz-66Hz", 26040, 66.3), SCOPE_VIEWER));
    assert_int_equal(formats_of(rig->settings).count, formats_built_in().count);
    assert_int_equal(value_of(rig, unlisted("26.5kHz-66Hz", 26460, 66.3), "v_size"), 70);
    assert_ok(rig, settings_forget(rig->settings, (struct source[CHANNELS]){0}, "26.0kHz-66Hz",
                                   &rig->error));
    assert_int_equal(value_of(rig, unlisted("26.0kHz-66Hz", 26040, 66.3), "v_size"), 64);
}

static void beyond_the_limit_a_save_is_refused_and_nothing_is_lost(void **state) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    struct rig *rig = *state;

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 3; titles = (", out.file);
    for (int i = 0; i < TITLES_MAX; i++)
        fprintf(out.file, "{ name = \"t%d\"; offsets = { v_size = 1; }; },\n", i);
    fputs(");\n", out.file);

    AUTO_FREE char *text = text_stream_take(&out);

    put_state(STATE_FILE, text);
    start_cabinet(rig, "version = 1;");
    adjust(rig, playing(AT_240, "one more"), "v_size", 1);
    assert_refused(rig, save(rig, playing(AT_240, "one more"), SCOPE_VIEWER), ERROR_TOO_LARGE,
                   "10240 titles");
    assert_int_equal(value_of(rig, playing(AT_240, "one more"), "v_size"), 1);
    assert_int_equal(value_of(rig, playing(AT_240, "t77"), "v_size"), 65);
}

#define V2(adjustments, rest) "version = 2; adjustments = ( " adjustments " ); " rest "\n"
#define ON(format, rates, controls)                         \
    "{ channel = \"main\"; format = \"" format "\"; " rates \
    " input = \"hd3\"; profile = \"" format "\"; controls = { " controls " }; }"
#define ON_480P(controls) ON("480p", "h_khz = 31.469; v_hz = 59.94;", controls)

static void after_a_return_to_release_1_1_both_releases_saves_are_kept(void **state) {
    struct rig *rig = *state;
    const char *what;

    put_state("state.conf.v2", V2(ON_480P("v_size = 1; corner = 2; pincushion = 3;"), ""));

    AUTO_FREE char *before = get_file("state/state.conf.v2");

    start_cabinet(rig, "version = 1;");
    calibrate(rig, named("480p"), "v_size", 10);
    calibrate(rig, playing(AT_240, "sf2"), "h_position", 11);

    AUTO_FREE char *after = get_file("state/state.conf.v2");

    assert_string_equal(before, after);
    put_state("state.conf.v2",
              V2(ON_480P("v_size = 1; corner = 20;"), "panel = { standby = true; };"));
    for (int starts = 0; starts < 2; starts++) {
        start(rig);
        assert_int_equal(value_of(rig, named("480p"), "v_size"), 10);
        assert_int_equal(value_of(rig, named("480p"), "corner"), 20);
        assert_int_equal(value_of(rig, named("480p"), "pincushion"), 64);
        assert_int_equal(value_of(rig, playing(AT_240, "sf2"), "h_position"), 11);
        assert_true(settings_panel(rig->settings).standby);
    }
    assert_ok(rig, settings_undo(rig->settings, (struct source[CHANNELS]){0}, SCOPE_SERVICE, &what,
                                 &rig->error));
    assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
}

static void a_version_3_state_folder_opens_whole(void **state) {
    struct rig *rig = *state;
    const char *what;

    copy_state(SOURCE_ROOT "/tests/unit/settings/state-v3");
    start_cabinet(rig, "version = 1;");
    assert_true(settings_sealed_usec(rig->settings) > 0);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 75);
    assert_int_equal(value_of(rig, AT_240, "v_size"), 50);
    assert_int_equal(value_of(rig, AT_224, "corner"), 5);
    assert_int_equal(value_of(rig, AT_224, "pincushion"), 60);
    assert_int_equal(value_of(rig, playing(AT_240, "bundle"), "v_size"), 53);
    assert_int_equal(value_of(rig, playing(AT_240, "sf2 100%\n"), "v_size"), 63);
    assert_ok(rig, settings_undo(rig->settings, (struct source[CHANNELS]){0}, SCOPE_VIEWER, &what,
                                 &rig->error));
    assert_int_equal(value_of(rig, playing(AT_240, "sf2 100%\n"), "v_size"), 62);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(value_of(rig, playing(AT_240, "cleared"), "v_size"), 56);

    copy_state(SOURCE_ROOT "/tests/unit/settings/state-v3");
    put_file("site/a.conf", "broken");
    start(rig);
    assert_int_equal(value_of(rig, playing(AT_240, "site"), "v_size"), 52);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(without_fit_modes_share_their_format),
        RIG_TEST(a_saved_mode_wins_over_the_profiles_of_every_format),
        RIG_TEST(a_save_with_no_modeline_counts_as_one_on_the_standard_timing),
        RIG_TEST(modes_that_are_announced_by_their_rates_alone_keep_their_own_saves),
        RIG_TEST(the_board_file_gives_any_size_or_position_a_span),
        RIG_TEST(a_factory_mode_is_a_calibration_and_is_never_fitted),
        RIG_TEST(a_title_leaves_other_inputs_alone_and_needs_no_fit),
        RIG_TEST(files_are_told_what_is_wrong_with_a_title_or_a_mode),
        RIG_TEST(a_code_with_a_plus_sign_gets_a_warning),
        RIG_TEST(a_dry_run_lists_the_modes_that_change),
        RIG_TEST(copy_and_forget_take_a_modes_name),
        RIG_TEST(a_trip_drops_a_modes_unsaved_service_values),
        RIG_TEST(offsets_wait_for_a_control_that_the_board_has_lost),
        RIG_TEST(a_sealed_viewers_offsets_find_an_unlisted_source_again),
        RIG_TEST(beyond_the_limit_a_save_is_refused_and_nothing_is_lost),
        RIG_TEST(after_a_return_to_release_1_1_both_releases_saves_are_kept),
        RIG_TEST(a_version_3_state_folder_opens_whole),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
