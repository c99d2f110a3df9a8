/* Adjustments and selections, and how they outlast changes to the profiles. */
#include "rig.h"

#define LOOK_ALIKES                                                                                \
    PROFILES(FOR("480i", "v_size = 70;") "," FOR(                                                  \
        "480p", "") ", { name = \"240p\"; inherits = \"480i\"; controls = { v_size = 60; }; }, { " \
                    "name = \"any\"; }")
#define WHOLE PROFILES(FOR("480p", ""))
#define SPLIT PROFILES(FOR("480p", "") "," PROFILE("tv", FORMAT("480p") "input = \"sync1\";", ""))

static int reset(struct rig *rig, struct source source, enum scope scope) {
    return settings_reset(rig->settings, (struct source[]){source, source}, scope, &rig->error);
}

static bool unsaved(struct rig *rig, struct source source) {
    return resolve(rig, CHANNEL_MAIN, source).unsaved;
}

static void adjustments_stay_with_their_source_and_only_saved_ones_outlast_a_restart(void **state) {
    struct rig *rig = *state;

    start(rig);
    adjust(rig, named("576p"), "v_size", 2);
    calibrate(rig, named("480p"), "v_size", 1);
    assert_true(unsaved(rig, named("576p")));
    assert_false(unsaved(rig, named("480p")));
    assert_int_equal(value_of(rig, named("576p"), "v_size"), 2);
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 1);
    assert_int_equal(value_of(rig, named("576p"), "v_size"), 64);
}

static void setting_a_value_back_leaves_nothing_unsaved(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p");

    start(rig);
    calibrate(rig, source, "v_size", 1);
    adjust(rig, source, "v_size", 2);
    adjust(rig, source, "h_moire", 2);
    assert_int_equal(value_of(rig, source, "h_moire_enable"), 1);
    adjust(rig, source, "v_size", 1);
    adjust(rig, source, "h_moire", 0);
    assert_false(unsaved(rig, source));
    assert_int_equal(origin_of(rig, source, "v_size"), ORIGIN_SAVED);
}

static void a_correction_stays_on_as_it_passes_its_default(void **state) {
    struct rig *rig = *state;

    start(rig);
    adjust(rig, named("480p"), "s_correction", 32);
    assert_int_equal(value_of(rig, named("480p"), "s_correction_enable"), 1);
    adjust(rig, named("480p"), "s_correction_enable", 0);
    calibrate(rig, named("480p"), "s_correction", 33);
    assert_int_equal(value_of(rig, named("480p"), "s_correction_enable"), 0);
}

static void a_viewer_cannot_save_revert_or_reset_service_controls(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p"), both[] = {source, source};

    start(rig);
    calibrate(rig, source, "h_duty", 5);
    adjust(rig, source, "b_plus", 50);
    adjust(rig, source, "v_size", 1);
    assert_ok(rig, save(rig, source, SCOPE_VIEWER));
    assert_int_equal(origin_of(rig, source, "v_size"), ORIGIN_SAVED);
    settings_revert(rig->settings, both, SCOPE_VIEWER, NULL);
    assert_ok(rig, reset(rig, source, SCOPE_VIEWER));
    assert_int_equal(origin_of(rig, source, "v_size"), ORIGIN_DEFAULT);
    assert_int_equal(origin_of(rig, source, "h_duty"), ORIGIN_SAVED);
    assert_int_equal(origin_of(rig, source, "b_plus"), ORIGIN_UNSAVED);
    settings_revert(rig->settings, both, SCOPE_SERVICE, NULL);
    assert_false(unsaved(rig, source));
}

static void unit_wide_controls_hold_for_every_source_and_outlast_a_reset(void **state) {
    struct rig *rig = *state;
    struct source none = {0};

    start(rig);
    calibrate(rig, none, "sync_level", 2);
    adjust(rig, none, "color_mode", 3);
    adjust(rig, none, "h_free_run", 4);
    assert_ok(rig, settings_store_unit_value(
                       rig->settings, board_control_id(&rig->board, "h_free_run"), 9, &rig->error));
    assert_int_equal(value_of(rig, named("576p"), "h_free_run"), 9);
    assert_int_equal(origin_of(rig, named("576i"), "color_mode"), ORIGIN_UNSAVED);
    assert_ok(rig, reset(rig, named("576p"), SCOPE_SERVICE));
    start(rig);
    assert_int_equal(value_of(rig, named("576p"), "sync_level"), 2);
    assert_int_equal(value_of(rig, named("576p"), "h_free_run"), 9);
    calibrate(rig, named("576p"), "corner", 1);
    assert_ok(rig, settings_clear_adjustments(rig->settings, &rig->error));
    assert_int_equal(value_of(rig, named("576p"), "corner"), 64);
    calibrate(rig, named("576p"), "corner", 1);
    assert_ok(rig,
              deploy(rig, "version = 1;", (struct deploy_options){"", .clear_adjustments = true}));
    assert_ok(rig,
              deploy(rig, "version = 1;", (struct deploy_options){"", .clear_adjustments = true}));
    assert_false(rig->report.changed);
    start(rig);
    assert_int_equal(value_of(rig, named("576p"), "corner"), 64);
    assert_int_equal(value_of(rig, named("576p"), "h_free_run"), 9);
}

static void the_channels_keep_their_adjustments_apart(void **state) {
    struct rig *rig = *state;
    struct source sources[] = {named("480p"), decoded("576i", COLOR_PAL)};

    start_with_site(rig, PROFILES(PROFILE("pal", "color_system = \"pal\";", "")));
    adjust(rig, sources[CHANNEL_DECODER], "tint", 1);
    assert_false(unsaved(rig, sources[CHANNEL_MAIN]));
    adjust(rig, sources[CHANNEL_MAIN], "v_size", 2);
    assert_ok(rig, settings_save(rig->settings, sources, SCOPE_VIEWER, &rig->error));
    start(rig);
    assert_int_equal(value_of(rig, sources[CHANNEL_DECODER], "tint"), 1);
    assert_int_equal(value_of(rig, sources[CHANNEL_MAIN], "v_size"), 2);
    assert_int_equal(value_of(rig, decoded("576i", COLOR_SECAM), "tint"), 64);
}

static void resolving_allocates_nothing_and_adjusting_one_block(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, SPLIT);
    adjust(rig, named("480p"), "v_size", 1);
    allocations.calls = 0;
    for (int code = 60; code < 70; code++)
        adjust(rig, named("480p"), "v_size", code);
    resolve(rig, CHANNEL_MAIN, unlisted("x", 20000, 55));
    assert_int_equal(allocations.calls, 10);
}

static void a_selection_is_remembered_and_has_its_own_adjustments(void **state) {
    struct rig *rig = *state;
    struct source source = named("480i");

    start_with_site(rig, LOOK_ALIKES);
    calibrate(rig, source, "corner", 1);
    assert_ok(rig, select_profile(rig, source, "240P"));
    assert_int_equal(origin_of(rig, source, "corner"), ORIGIN_INHERITED);
    calibrate(rig, source, "corner", 2);
    start(rig);
    assert_string_equal(profile_of(rig, source), "240p");
    assert_int_equal(value_of(rig, source, "corner"), 2);
    assert_ok(rig, select_profile(rig, source, ""));
    assert_int_equal(value_of(rig, source, "corner"), 1);
    assert_ok(rig, select_profile(rig, source, "480i"));
    assert_int_equal(value_of(rig, source, "corner"), 1);
}

static void selecting_a_profile_without_a_format_never_raises_b_plus(void **state) {
    struct rig *rig = *state;
    const struct source sources[] = {named("480i"), named("576i"), unlisted("odd", 15800, 55),
                                     on_input(FORMAT_UNMEASURED, INPUT_NONE)};
    const int expected[] = {30, 16, 30, 90};

    start_with_site(
        rig, PROFILES(FOR(
                 "480i",
                 "b_plus = 30;") ","
                                 "{ name = \"fast\"; controls = { b_plus = 90; corner = 5; }; }"));
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        assert_ok(rig, select_profile(rig, sources[i], "fast"));
        assert_int_equal(value_of(rig, sources[i], "corner"), 5);
        assert_int_equal(value_of(rig, sources[i], "b_plus"), expected[i]);
    }
}

static void only_a_profile_for_this_format_can_be_selected(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, LOOK_ALIKES);
    assert_refused(rig, select_profile(rig, named("480p"), "240p"), ERROR_UNKNOWN_PROFILE,
                   "made for 480i");
    assert_refused(rig, select_profile(rig, named("480i"), "240"), ERROR_UNKNOWN_PROFILE,
                   "did you mean \"240p\"?");
    assert_refused(rig, select_profile(rig, (struct source){0}, "any"), ERROR_NO_SIGNAL,
                   "no source");
    assert_ok(rig, select_profile(rig, named("480p"), "any"));
    /* A choice goes stale when its profile turns to another format, and is good again after. */
    reload_with_site(rig, PROFILES(FOR("480p", "") "," PROFILE("any", FORMAT("576p"), "")));
    assert_string_equal(profile_of(rig, named("480p")), "480p");
    reload_with_site(rig, LOOK_ALIKES);
    assert_string_equal(profile_of(rig, named("480p")), "any");
}

static void an_unmeasured_source_has_a_selection_for_each_pair_of_polarities(void **state) {
    struct rig *rig = *state;
    struct source one = on_input(FORMAT_UNMEASURED, INPUT_NONE), other = one;

    one.h_polarity = one.v_polarity = other.h_polarity = POLARITY_NEGATIVE;
    other.v_polarity = POLARITY_POSITIVE;
    start_with_site(rig, LOOK_ALIKES);
    assert_ok(rig, select_profile(rig, one, "480p"));
    start(rig);
    assert_string_equal(profile_of(rig, one), "480p");
    assert_string_equal(profile_of(rig, other), "");
}

static void saving_learns_an_unlisted_format_until_a_file_defines_it(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, save(rig, unlisted("odd", 15120, 57.5), SCOPE_VIEWER));
    start(rig);

    const struct format *format = formats_find(formats_of(rig->settings), "odd");

    assert_true(format->origin == FORMAT_LEARNT && format->h_hz == 15120 && format->v_hz == 57.5);
    reload_with_site(rig, "version = 1; formats = ( { name = \"odd\"; h_khz = 15; v_hz = 57; } );");
    assert_int_equal(formats_of(rig->settings).count, formats_built_in().count + 1);
    assert_int_equal(formats_find(formats_of(rig->settings), "odd")->origin, FORMAT_FILE);
}

static void a_save_follows_its_source_through_a_new_name_and_back(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p");

    start(rig);
    calibrate(rig, source, "v_size", 1);
    reload_with_site(rig, WHOLE);
    assert_ok(rig, deploy(rig, PROFILES(PROFILE("vga", FORMAT("480p"), "corner = 9;")), PLAIN));
    assert_string_equal(profile_of(rig, source), "vga");
    assert_int_equal(value_of(rig, source, "v_size"), 1);
    assert_int_equal(value_of(rig, source, "corner"), 9);
    calibrate(rig, source, "v_size", 2);
    assert_ok(rig, deploy_rollback(rig->settings, &rig->error));
    assert_int_equal(value_of(rig, source, "v_size"), 2);
}

static void a_save_stays_when_another_profile_becomes_the_nearest(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "corner = 1;")));
    calibrate(rig, unlisted("odd", 16500, 57), "v_size", 1);
    assert_ok(rig, deploy(rig, PROFILES(FOR("480i", "corner = 2;")), PLAIN));
    assert_string_equal(profile_of(rig, unlisted("odd", 16500, 57)), "480i");
    assert_int_equal(value_of(rig, unlisted("odd", 16500, 57), "v_size"), 1);
}

static void a_save_stays_with_its_own_source_when_a_profile_is_split(void **state) {
    struct rig *rig = *state;
    struct source tv = on_input("480p", INPUT_SYNC1);

    start_with_site(rig, WHOLE);
    calibrate(rig, tv, "v_size", 1);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 1);
    reload_with_site(rig, SPLIT);
    assert_int_equal(value_of(rig, tv, "v_size"), 1);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 64);
}

static void the_newest_save_wins_while_profiles_are_joined(void **state) {
    struct rig *rig = *state;
    struct source tv = on_input("480p", INPUT_SYNC1);

    start_with_site(rig, SPLIT);
    calibrate(rig, named("480p"), "v_size", 1);
    calibrate(rig, tv, "v_size", 2);
    calibrate(rig, tv, "corner", 2);
    calibrate(rig, named("480p"), "corner", 1);
    start_with_site(rig, WHOLE);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
    assert_int_equal(value_of(rig, tv, "corner"), 1);
    reload_with_site(rig, SPLIT);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 1);
    assert_int_equal(value_of(rig, tv, "corner"), 2);
}

static void a_snapshot_stays_as_it_was_while_the_settings_change(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p");
    struct resolution resolution;
    struct profile_info info;

    start_with_site(rig, WHOLE);
    adjust(rig, source, "v_size", 1);

    CLEANUP(snapshot_unrefp) struct snapshot *old = settings_snapshot(rig->settings);

    calibrate(rig, source, "v_size", 2);
    reload_with_site(rig, "version = 1;");

    CLEANUP(snapshot_unrefp) struct snapshot *new = settings_snapshot(rig->settings);

    snapshot_lookup(old)->resolve(snapshot_lookup(old), CHANNEL_MAIN, &source, &resolution);
    assert_int_equal(resolution.values.code[board_control_id(&rig->board, "v_size")], 1);
    assert_true(snapshot_profile(old, 0, &source, &info));
    assert_string_equal(info.file, "site/a.conf");
    assert_true(snapshot_has_unsaved(old));
    assert_false(snapshot_has_unsaved(new));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(adjustments_stay_with_their_source_and_only_saved_ones_outlast_a_restart),
        RIG_TEST(setting_a_value_back_leaves_nothing_unsaved),
        RIG_TEST(a_correction_stays_on_as_it_passes_its_default),
        RIG_TEST(a_viewer_cannot_save_revert_or_reset_service_controls),
        RIG_TEST(unit_wide_controls_hold_for_every_source_and_outlast_a_reset),
        RIG_TEST(the_channels_keep_their_adjustments_apart),
        RIG_TEST(resolving_allocates_nothing_and_adjusting_one_block),
        RIG_TEST(a_selection_is_remembered_and_has_its_own_adjustments),
        RIG_TEST(selecting_a_profile_without_a_format_never_raises_b_plus),
        RIG_TEST(only_a_profile_for_this_format_can_be_selected),
        RIG_TEST(an_unmeasured_source_has_a_selection_for_each_pair_of_polarities),
        RIG_TEST(saving_learns_an_unlisted_format_until_a_file_defines_it),
        RIG_TEST(a_save_follows_its_source_through_a_new_name_and_back),
        RIG_TEST(a_save_stays_when_another_profile_becomes_the_nearest),
        RIG_TEST(a_save_stays_with_its_own_source_when_a_profile_is_split),
        RIG_TEST(the_newest_save_wins_while_profiles_are_joined),
        RIG_TEST(a_snapshot_stays_as_it_was_while_the_settings_change),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
