/* The five laws, each by the ways in which a calibration could be lost or could leak. */
#include "rig.h"

#define VGA "720x400@70"
#define CHILD(name, parent, controls) \
    "{ name = \"" name "\"; inherits = \"" parent "\"; controls = { " controls " }; }"
#define CAB(name, khz) "formats = ( { name = \"" name "\"; h_khz = " khz "; v_hz = 66; } );"
#define TALL PROFILE("350", FORMAT(VGA) "h_polarity = \"positive\";", "b_plus = 40;")

static struct source vga(enum polarity h_polarity, enum polarity v_polarity) {
    struct source source = named(VGA);

    source.h_polarity = h_polarity;
    source.v_polarity = v_polarity;
    return source;
}

static int b_plus(struct rig *rig, struct source source) {
    return value_of(rig, source, "b_plus");
}

static const char *effects(struct rig *rig, const struct deploy_effect *list, size_t count) {
    size_t used = 0;

    *rig->text = '\0';
    for (size_t i = 0; i < count; i++)
        used +=
            snprintf(rig->text + used, sizeof(rig->text) - used, "%s %s %d>%d\n", list[i].name.text,
                     board_control(&rig->board, list[i].control)->name, list[i].from, list[i].to);
    return rig->text;
}

#define EFFECTS(rig) effects(rig, (rig)->report.effects, (rig)->report.n_effects)
#define HIDDEN(rig) effects(rig, (rig)->report.hidden, (rig)->report.n_hidden)

static void a_selection_does_not_raise_b_plus_above_a_saved_one(void **state) {
    static const char *const names[] = {"base", "sibling", "720p60"};
    struct rig *rig = *state;
    struct source sources[] = {named("480p"), unlisted("odd", 46000, 66),
                               on_input(FORMAT_UNMEASURED, INPUT_NONE)};

    start_on_stock(rig, PROFILES("{ name = \"base\"; controls = { b_plus = 90; }; },"
                                 "{ name = \"sibling\"; inherits = \"base\"; match = { " FORMAT(
                                     "480p") " priority = -1; }; }"));
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        calibrate(rig, sources[i], "b_plus", 30);
        for (size_t j = 0; j < (i ? COUNT_OF(names) : 2); j++) {
            assert_ok(rig, select_profile(rig, sources[i], names[j]));
            assert_int_equal(b_plus(rig, sources[i]), 30);
        }
    }
}

static void a_save_does_not_reach_a_source_that_gets_a_profile_of_its_own(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, "version = 1;");
    calibrate(rig, vga(POLARITY_NEGATIVE, POLARITY_POSITIVE), "b_plus", 85);
    reload_with_site(rig, PROFILES(TALL));
    assert_int_equal(b_plus(rig, vga(POLARITY_POSITIVE, POLARITY_NEGATIVE)), 40);
    assert_int_equal(b_plus(rig, vga(POLARITY_NEGATIVE, POLARITY_POSITIVE)), 85);
}

static void a_save_follows_its_rates_through_every_name(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, "version = 1;");
    calibrate(rig, unlisted("odd", 26040, 66.3), "b_plus", 40);
    assert_ok(rig, deploy(rig, PROFILES(FOR("cab", "b_plus = 85;")) CAB("cab", "26"), PLAIN));
    assert_null(formats_find(formats_of(rig->settings), "odd"));
    assert_int_equal(b_plus(rig, listed(rig, "cab")), 40);
    assert_string_equal(HIDDEN(rig), "cab b_plus 40>85\n");
    calibrate(rig, listed(rig, "cab"), "corner", 3);
    assert_ok(rig, deploy(rig, "version = 1;" CAB("cabinet", "26"), PLAIN));
    assert_int_equal(value_of(rig, listed(rig, "cabinet"), "corner"), 3);
    assert_ok(rig, deploy(rig, "version = 1;", PLAIN));
    start(rig);
    assert_int_equal(b_plus(rig, listed(rig, "odd")), 40);
    assert_int_equal(value_of(rig, listed(rig, "odd"), "corner"), 3);
}

static void a_save_stays_with_its_rates_when_its_formats_name_is_given_to_others(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, "version = 1;" CAB("cab", "40"));
    calibrate(rig, listed(rig, "cab"), "b_plus", 85);
    reload_with_site(rig, "version = 1;" CAB("cab", "17"));
    assert_int_equal(b_plus(rig, listed(rig, "cab")), 16);
    assert_int_equal(b_plus(rig, listed(rig, "40.00kHz-66.0Hz")), 85);
    reload_with_site(rig, "version = 1;");
    assert_int_equal(listed(rig, "cab").format.origin, FORMAT_LEARNT);
    assert_int_equal(b_plus(rig, listed(rig, "cab")), 85);
}

static void a_save_outlasts_the_removal_of_a_polarity_match(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(TALL));
    calibrate(rig, vga(POLARITY_POSITIVE, POLARITY_NEGATIVE), "v_size", 9);
    reload_with_site(rig, "version = 1;");
    assert_int_equal(value_of(rig, vga(POLARITY_POSITIVE, POLARITY_NEGATIVE), "v_size"), 9);
    assert_int_equal(value_of(rig, vga(POLARITY_UNKNOWN, POLARITY_UNKNOWN), "v_size"), 9);
}

static void a_save_outlasts_a_new_name_for_the_selected_profile(void **state) {
    struct rig *rig = *state;
    struct source source = named("480i");

    start_on_stock(rig, PROFILES(CHILD("240p", "480i", "v_size = 74;")));
    calibrate(rig, source, "v_size", 1);
    assert_ok(rig, select_profile(rig, source, "240p"));
    calibrate(rig, source, "v_size", 2);
    reload_with_site(rig, PROFILES(CHILD("game", "480i", "v_size = 74;")));
    assert_int_equal(value_of(rig, source, "v_size"), 2);
    assert_ok(rig, select_profile(rig, source, "game"));
    assert_int_equal(value_of(rig, source, "v_size"), 2);
    assert_ok(rig, select_profile(rig, source, ""));
    assert_int_equal(value_of(rig, source, "v_size"), 1);
}

static void a_save_outlasts_its_match_moving_to_another_input(void **state) {
    struct rig *rig = *state;
    struct source tv = on_input("480p", INPUT_SYNC1);

    start_on_stock(rig, PROFILES(PROFILE("tv", FORMAT("480p") "input = \"sync1\";", "")));
    calibrate(rig, tv, "v_size", 1);
    reload_with_site(rig, PROFILES(PROFILE("tv", FORMAT("480p") "input = \"hd3\";", "")));
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 64);
    calibrate(rig, named("480p"), "v_size", 2);
    assert_int_equal(value_of(rig, tv, "v_size"), 1);
}

static void an_unsaved_value_follows_the_profile_that_it_was_set_on(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, "version = 1;");
    adjust(rig, named("480p"), "corner", 1);
    reload_with_site(rig, PROFILES(PROFILE("pc", FORMAT("480p"), "")));
    adjust(rig, named("480p"), "v_size", 2);
    reload_with_site(rig, PROFILES(CHILD("pc", "base", "")));
    assert_ok(rig, select_profile(rig, named("480p"), "pc"));
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
}

static void a_rollback_returns_what_was_cleared_beneath_the_saves_made_since(void **state) {
    struct rig *rig = *state;
    struct source tv = on_input("480p", INPUT_SYNC1);

    start_on_stock(rig, "version = 1;");
    calibrate(rig, tv, "v_size", 1);
    calibrate(rig, tv, "corner", 1);
    assert_ok(rig, deploy(rig, PROFILES(PROFILE("tv", FORMAT("480p") "input = \"sync1\";", "")),
                          CLEARING));
    calibrate(rig, tv, "corner", 2);
    start(rig);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(value_of(rig, tv, "v_size"), 1);
    assert_int_equal(value_of(rig, tv, "corner"), 2);
}

static void inheriting_and_borrowing_see_saved_values(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(CHILD("240p", "480i", "v_size = 74;")));
    calibrate(rig, named("480i"), "v_size", 1);
    calibrate(rig, named("480i"), "corner", 2);
    calibrate(rig, named("480i"), "b_plus", 60);
    assert_int_equal(value_of(rig, unlisted("x", 19000, 50), "v_size"), 1);
    assert_ok(rig, select_profile(rig, named("480i"), "240p"));
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 74);
    assert_int_equal(value_of(rig, named("480i"), "corner"), 2);
    assert_int_equal(value_of(rig, unlisted("x", 19000, 50), "v_size"), 74);
    assert_int_equal(b_plus(rig, unlisted("x", 19000, 50)), 60);
    assert_in_range(b_plus(rig, unlisted("x", 15000, 55)), 17, 59);
}

static void a_learnt_format_keeps_its_values_once_it_is_announced(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(FOR("480i", "b_plus = 45;")));
    calibrate(rig, unlisted("cab", 15800, 57), "b_plus", 20);

    struct source plain = listed(rig, "cab"), announced = plain;

    announced.scan = SCAN_PROGRESSIVE;
    assert_string_equal(profile_of(rig, announced), "240p-announced");
    assert_int_equal(b_plus(rig, announced), 20);
    calibrate(rig, announced, "b_plus", 25);
    assert_int_equal(b_plus(rig, plain), 20);
}

static void a_value_that_is_saved_at_a_limit_stays_when_the_limit_goes(void **state) {
    struct rig *rig = *state;

    start(rig);
    calibrate(rig, named("480p"), "b_plus", 88);
    rig->board.limits.max.code[rig->board.b_plus] = 60;
    start(rig);
    calibrate(rig, named("480p"), "b_plus", 60);
    rig->board.limits.max.code[rig->board.b_plus] = 96;
    start(rig);
    assert_int_equal(b_plus(rig, named("480p")), 60);
}

static void a_format_beyond_the_counter_gets_no_warning_where_it_can_be_announced(void **state) {
    struct rig *rig = *state;

    use_chassis(rig, DESCRIBED("gain", 1, ""), "");
    start(rig);
    assert_ok(rig, deploy(rig, "version = 1;" CAB("sxga", "70"), DRY_RUN));
    assert_null(rig->report.warnings);
}

static void learning_a_format_changes_nothing_on_the_tube(void **state) {
    struct rig *rig = *state;
    struct source second = unlisted("second", 36000, 66);

    start_on_stock(rig, PROFILES(FOR("480p", "b_plus = 90;")));
    calibrate(rig, unlisted("first", 35000, 66), "b_plus", 30);
    assert_int_equal(b_plus(rig, second), 30);
    assert_ok(rig, save(rig, second, SCOPE_VIEWER));
    assert_int_equal(b_plus(rig, listed(rig, "second")), 30);
}

static void only_a_backup_carries_what_was_measured_and_neither_adds_a_profile(void **state) {
    struct rig *rig = *state;
    struct profile_info info;
    struct resolution resolution;
    size_t count = 0;

    start_on_stock(rig, "version = 1;");
    calibrate(rig, named("480p"), "h_free_run", 14);
    calibrate(rig, named("480p"), "sync_level", 2);
    while (profile_at(rig->settings, count, NULL, &info))
        count++;
    for (int whole_unit = 0; whole_unit < 2; whole_unit++) {
        CLEANUP(settings_freep) struct settings *clone = clone_of(rig, whole_unit);

        resolve_in(clone, CHANNEL_MAIN, &(struct source){0}, &resolution);
        assert_int_equal(resolution.values.code[rig->board.h_free_run], whole_unit ? 14 : 0);
        assert_int_equal(resolution.values.code[board_control_id(&rig->board, "sync_level")], 2);
        assert_false(profile_at(clone, count, NULL, &info));
    }
}

static void a_dry_run_shows_what_clearing_does_on_the_tube(void **state) {
    struct rig *rig = *state;
    struct source present[CHANNELS] = {unlisted("odd", 33000, 66)};
    struct deploy_options options = {
        .dry_run = true, .clear_adjustments = true, .sources = present};

    start_on_stock(rig, PROFILES(FOR("480p", "b_plus = 80;")));
    calibrate(rig, named("480p"), "b_plus", 30);
    adjust(rig, named("480p"), "v_size", 5);
    assert_ok(rig,
              deploy(rig, PROFILES("{ name = \"480p\"; controls = { b_plus = 70; }; }"), options));
    assert_string_equal(EFFECTS(rig), "480p v_size 5>64\n480p b_plus 30>70\nodd b_plus 30>70\n");
    assert_string_equal(HIDDEN(rig), "");
    assert_int_equal(b_plus(rig, named("480p")), 30);
}

static void a_deployment_reports_a_lower_b_plus_that_a_save_hides_each_time(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(FOR("480p", "corner = 1;")));
    calibrate(rig, named("480p"), "b_plus", 88);
    calibrate(rig, named("480p"), "corner", 2);
    for (int run = 0; run < 2; run++) {
        assert_ok(
            rig, deploy(rig, PROFILES("{ name = \"base\"; controls = { b_plus = 16; }; }"), PLAIN));
        assert_int_equal(rig->report.changed, run == 0);
        assert_string_equal(EFFECTS(rig), "");
        assert_string_equal(HIDDEN(rig), "480p b_plus 88>16\n");
    }
}

static void a_learnt_format_hides_the_lower_b_plus_that_it_would_borrow(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(FOR("480p", "b_plus = 88;")));
    calibrate(rig, unlisted("kept", 33000, 66), "b_plus", 80);
    calibrate(rig, unlisted("slower", 29000, 56), "corner", 2);
    assert_ok(rig,
              deploy(rig, PROFILES("{ name = \"480p\"; controls = { b_plus = 70; }; }"), PLAIN));
    assert_string_equal(HIDDEN(rig), "kept b_plus 80>70\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_selection_does_not_raise_b_plus_above_a_saved_one),
        RIG_TEST(a_save_does_not_reach_a_source_that_gets_a_profile_of_its_own),
        RIG_TEST(a_save_follows_its_rates_through_every_name),
        RIG_TEST(a_save_stays_with_its_rates_when_its_formats_name_is_given_to_others),
        RIG_TEST(a_save_outlasts_the_removal_of_a_polarity_match),
        RIG_TEST(a_save_outlasts_a_new_name_for_the_selected_profile),
        RIG_TEST(a_save_outlasts_its_match_moving_to_another_input),
        RIG_TEST(an_unsaved_value_follows_the_profile_that_it_was_set_on),
        RIG_TEST(a_rollback_returns_what_was_cleared_beneath_the_saves_made_since),
        RIG_TEST(inheriting_and_borrowing_see_saved_values),
        RIG_TEST(a_learnt_format_keeps_its_values_once_it_is_announced),
        RIG_TEST(a_value_that_is_saved_at_a_limit_stays_when_the_limit_goes),
        RIG_TEST(a_format_beyond_the_counter_gets_no_warning_where_it_can_be_announced),
        RIG_TEST(learning_a_format_changes_nothing_on_the_tube),
        RIG_TEST(only_a_backup_carries_what_was_measured_and_neither_adds_a_profile),
        RIG_TEST(a_dry_run_shows_what_clearing_does_on_the_tube),
        RIG_TEST(a_deployment_reports_a_lower_b_plus_that_a_save_hides_each_time),
        RIG_TEST(a_learnt_format_hides_the_lower_b_plus_that_it_would_borrow),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
