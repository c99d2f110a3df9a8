/* Listing, copying, forgetting, naming, undoing, and the factory reset. */
#include "rig.h"

#define SITE                                                     \
    PROFILES(FOR("480i", "") "," FOR(                            \
        "480p", "") ", { name = \"240p\"; inherits = \"480i\"; " \
                    "}," PROFILE("tv", FORMAT("480p") "input = \"sync1\";", ""))

static const struct source nothing[CHANNELS];

static void print_values(struct rig *rig, FILE *out, const struct values *values,
                         const char *mark) {
    FOREACH_CONTROL(id, &rig->board)
        if (values->code[id] != VALUE_UNSET)
            fprintf(out, " %s%s%d", board_control(&rig->board, id)->name, mark, values->code[id]);
}

/* A line a source, with = for a saved value and ~ for an unsaved one. */
static const char *listing(struct rig *rig) {
    AUTO_FREE struct listed_source *sources = NULL;
    FILE *out = fmemopen(rig->text, sizeof(rig->text), "w");
    size_t count = 0;

    *rig->text = '\0';
    assert_ok(rig, settings_list_adjustments(rig->settings, &sources, &count, &rig->error));
    for (size_t i = 0; i < count; i++) {
        fputs(sources[i].name.text, out);
        print_values(rig, out, &sources[i].saved, "=");
        for (const struct foreign *const *value = sources[i].foreign; *value; value++)
            fprintf(out, " [%s=%d]", (*value)->name, (*value)->code);
        print_values(rig, out, &sources[i].unsaved, "~");
        fprintf(out, sources[i].unreached ? " (%s)\n" : "\n", sources[i].unreached);
    }
    assert_int_equal(fclose(out), 0);
    return rig->text;
}

static int copy(struct rig *rig, const char *from, const char *to, bool b_plus, enum scope scope) {
    return settings_copy(rig->settings, nothing, from, to, b_plus, scope, &rig->error);
}

static int forget(struct rig *rig, const char *source) {
    return settings_forget(rig->settings, nothing, source, &rig->error);
}

static int name(struct rig *rig, struct source present, const char *format, const char *name) {
    return settings_name_format(rig->settings, (struct source[CHANNELS]){present}, format, name,
                                &rig->error);
}

static int undo(struct rig *rig, struct source present, enum scope scope, const char *expected) {
    const char *what = NULL;
    int r =
        settings_undo(rig->settings, (struct source[CHANNELS]){present}, scope, &what, &rig->error);

    if (r == 0)
        assert_string_equal(what, expected);
    return r;
}

#define ALL_OF_IT                 \
    "unit h_free_run=14\n"        \
    "480i/hd3 v_size=1\n"         \
    "480i/hd3/as=240p v_size=2\n" \
    "480p/hd3/-h/+v v_size=3\n"   \
    "480p/sync1 v_size=4\n"       \
    "576i/pal/decoder tint=5\n"   \
    "odd\n"

static void start_calibrated(struct rig *rig) {
    struct source vga = named("480p");

    vga.h_polarity = POLARITY_NEGATIVE;
    vga.v_polarity = POLARITY_POSITIVE;
    start_with_site(rig, SITE);
    calibrate(rig, named("480i"), "h_free_run", 14);
    calibrate(rig, named("480i"), "v_size", 1);
    assert_ok(rig, select_profile(rig, named("480i"), "240p"));
    calibrate(rig, named("480i"), "v_size", 2);
    calibrate(rig, vga, "v_size", 3);
    calibrate(rig, on_input("480p", INPUT_SYNC1), "v_size", 4);
    calibrate(rig, decoded("576i", COLOR_PAL), "tint", 5);
    assert_ok(rig, save(rig, unlisted("odd", 26000, 66), SCOPE_VIEWER));
    assert_string_equal(listing(rig), ALL_OF_IT);
}

static void the_list_has_unsaved_values_and_those_that_nothing_reaches(void **state) {
    struct rig *rig = *state;

    start_calibrated(rig);
    assert_ok(rig, select_profile(rig, named("480i"), ""));
    rig->board.n_inputs = 1;
    start_with_site(rig, PROFILES(PROFILE("tv", "input = \"sync1\";", "")));
    adjust(rig, named("480i"), "corner", 6);
    assert_contains(
        listing(rig),
        "480i/hd3 v_size=1 corner~6\n480i/hd3/as=240p v_size=2 (its profile is gone)\n");
    assert_contains(listing(rig), "480p/sync1 v_size=4 (its input is not wired)\n");
}

static void a_copy_takes_the_geometry_and_b_plus_only_when_asked(void **state) {
    struct rig *rig = *state;

    use_band(rig);
    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 60; h_duty = 3; s_correction = 9;") "," FOR(
                             "576p", "corner = 1;")));
    calibrate(rig, named("480p"), "v_size", 7);
    adjust(rig, named("576p"), "keystone", 8);
    assert_ok(rig, copy(rig, "480P", "576p", false, SCOPE_VIEWER));
    assert_contains(listing(rig), "576p/hd3 v_size=7 corner=64\n");
    assert_ok(rig, copy(rig, "480p/hd3", "576p", false, SCOPE_SERVICE));
    assert_int_equal(value_of(rig, named("576p"), "s_correction_enable"), 1);
    assert_int_equal(value_of(rig, named("576p"), "b_plus"), 16);
    assert_ok(rig, copy(rig, "480p", "576p", true, SCOPE_SERVICE));
    start(rig);
    assert_int_equal(value_of(rig, named("576p"), "b_plus"), 60);
    assert_int_equal(value_of(rig, named("576p"), "h_duty"), 0);
    assert_refused(rig, copy(rig, "480p", "480i", true, SCOPE_SERVICE), ERROR_OUT_OF_RANGE, "band");
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 64);
}

static void bad_arguments_get_a_reason_and_change_nothing(void **state) {
    struct rig *rig = *state;
    struct source none = {0};

    start_calibrated(rig);
    disk_calls.calls = 0;
    assert_refused(rig, copy(rig, "480p", "720p", false, SCOPE_VIEWER), ERROR_INVALID_ARGUMENT,
                   "did you mean \"720p60\"?");
    assert_refused(rig, copy(rig, "480p/vga", "480i", false, SCOPE_VIEWER), ERROR_INVALID_ARGUMENT,
                   "\"vga\" does not describe");
    assert_refused(rig, copy(rig, "480p", "480p", false, SCOPE_VIEWER), ERROR_INVALID_ARGUMENT,
                   "itself");
    assert_refused(rig, copy(rig, "480p", "576p/sync2", false, SCOPE_VIEWER), ERROR_UNKNOWN_INPUT,
                   "not wired");
    assert_refused(rig, copy(rig, "480p", "576p/as=240p", false, SCOPE_VIEWER),
                   ERROR_UNKNOWN_PROFILE, "240p");
    assert_refused(rig, copy(rig, "current", "480p", false, SCOPE_VIEWER), ERROR_NO_SIGNAL,
                   "no source");
    assert_refused(rig, copy(rig, "480p", "576p", true, SCOPE_VIEWER), ERROR_SERVICE_CONTROL, "B+");
    assert_refused(rig, forget(rig, "480p/+h/-h"), ERROR_INVALID_ARGUMENT, "twice");
    assert_refused(rig, forget(rig, "480p/"), ERROR_INVALID_ARGUMENT, "does not describe");
    assert_refused(rig, forget(rig, "\x1b"), ERROR_INVALID_ARGUMENT, "\\x1b");
    assert_refused(rig, forget(rig, "576p"), ERROR_NOTHING_TO_DO, "nothing is stored for 576p");
    assert_refused(rig, name(rig, none, "480p", "vga"), ERROR_INVALID_ARGUMENT, "not a learnt");
    assert_refused(rig, name(rig, none, "odd", "240P"), ERROR_INVALID_ARGUMENT, "taken");
    assert_refused(rig, name(rig, none, "odd", "a/b"), ERROR_INVALID_ARGUMENT, "no /");
    assert_refused(rig, name(rig, none, "odd", "a "), ERROR_INVALID_ARGUMENT, "no space");
    assert_int_equal(disk_calls.calls, 0);
    assert_string_equal(listing(rig), ALL_OF_IT);
}

static void forgetting_takes_what_is_named_and_no_more(void **state) {
    struct rig *rig = *state;

    start_calibrated(rig);
    assert_ok(rig, forget(rig, "480i/hd3"));
    assert_contains(listing(rig), "14\n480i/hd3/as=240p v_size=2\n");
    assert_ok(rig, undo(rig, named("480i"), SCOPE_SERVICE, "forget"));
    assert_ok(rig, forget(rig, "240p"));
    assert_contains(listing(rig), "14\n480i/hd3 v_size=1\n480p");
    assert_ok(rig, forget(rig, "480p/-H"));
    assert_ok(rig, forget(rig, "576i"));
    assert_ok(rig, forget(rig, "odd"));
    assert_ok(rig, forget(rig, "unit"));
    start(rig);
    assert_string_equal(listing(rig), "480i/hd3 v_size=1\n480p/sync1 v_size=4\n");
    assert_null(formats_find(formats_of(rig->settings), "odd"));
}

static void what_is_adjusted_with_no_source_is_not_unit_wide(void **state) {
    struct rig *rig = *state;
    struct source none = {0};

    put_state(
        "state.conf",
        "version = 1; adjustments = ( { unit_wide = true; controls = { sync_level = 1; }; },"
        "{ channel = \"main\"; format = \"\"; profile = \"\"; controls = { hd_phase = 2; }; } );");
    start(rig);
    calibrate(rig, none, "tint", 3);
    start(rig);
    assert_string_equal(listing(rig), "unit sync_level=1\nnone hd_phase=2\nnone/decoder tint=3\n");
    assert_int_equal(value_of(rig, named("480p"), "hd_phase"), 32);
    assert_ok(rig, forget(rig, "none"));
    assert_string_equal(listing(rig), "unit sync_level=1\n");
}

static void a_named_format_keeps_what_it_had(void **state) {
    struct rig *rig = *state;
    struct source odd = unlisted("26.0kHz-66Hz", 26000, 66);

    start_with_site(rig, SITE);
    assert_ok(rig, select_profile(rig, odd, "480p"));
    calibrate(rig, odd, "v_size", 1);
    adjust(rig, odd, "corner", 2);
    assert_ok(rig, name(rig, odd, "26.0khz-66hz", "Cabinet"));
    assert_string_equal(listing(rig), "Cabinet/hd3/as=480p v_size=1 corner~2\n");
    assert_ok(rig, name(rig, unlisted("x", 40000, 66), "current", "fast"));
    start(rig);
    assert_string_equal(listing(rig), "Cabinet/hd3/as=480p v_size=1\nfast\n");
}

static void an_undo_is_one_step_and_outlasts_a_restart(void **state) {
    struct rig *rig = *state;
    struct source source = named("480i"), both[] = {source, source};

    start_with_site(rig, SITE);
    assert_refused(rig, undo(rig, source, SCOPE_SERVICE, ""), ERROR_NOTHING_TO_DO, "nothing");
    calibrate(rig, source, "v_size", 1);
    calibrate(rig, source, "v_size", 2);
    assert_ok(rig, save(rig, source, SCOPE_SERVICE));
    assert_ok(rig, select_profile(rig, source, "240p"));
    start(rig);
    assert_ok(rig, undo(rig, source, SCOPE_VIEWER, "save"));
    assert_string_equal(listing(rig), "480i/as=240p\n480i/hd3 v_size=1\n");
    assert_refused(rig, undo(rig, source, SCOPE_SERVICE, ""), ERROR_NOTHING_TO_DO, "nothing");
    assert_ok(rig, select_profile(rig, source, ""));
    assert_ok(rig, settings_reset(rig->settings, both, SCOPE_VIEWER, &rig->error));
    assert_ok(rig, undo(rig, source, SCOPE_VIEWER, "reset"));
    assert_int_equal(value_of(rig, source, "v_size"), 1);
}

static void a_viewers_undo_leaves_service_controls_and_never_raises_b_plus(void **state) {
    struct rig *rig = *state;
    struct source odd = unlisted("odd", 33000, 50);

    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 90;")));
    calibrate(rig, named("480p"), "b_plus", 30);
    assert_refused(rig, undo(rig, odd, SCOPE_VIEWER, ""), ERROR_SERVICE_CONTROL,
                   "viewer's controls");
    calibrate(rig, named("576p"), "v_size", 1);
    assert_int_equal(value_of(rig, odd, "b_plus"), 30);
    assert_ok(rig, undo(rig, odd, SCOPE_VIEWER, "save"));
    assert_int_equal(value_of(rig, odd, "b_plus"), 30);
}

static void a_viewers_copy_never_raises_b_plus(void **state) {
    struct rig *rig = *state;
    struct source odd[CHANNELS] = {unlisted("odd", 33000, 50)};

    start_on_stock(rig, PROFILES("{ name = \"base\"; controls = { b_plus = 90; }; }"));
    calibrate(rig, named("480p"), "b_plus", 30);
    calibrate(rig, named("480p"), "v_size", 1);
    /* It makes 576p the neighbour that lends the geometry. */
    assert_ok(rig,
              settings_copy(rig->settings, odd, "480p", "576p", false, SCOPE_VIEWER, &rig->error));
    assert_int_equal(value_of(rig, *odd, "b_plus"), 30);
}

static void a_factory_reset_leaves_only_the_bundle_and_can_be_undone(void **state) {
    struct rig *rig = *state;

    start_calibrated(rig);
    assert_ok(rig, deploy(rig, PROFILES(FOR("576p", "corner = 1;")), PLAIN));
    assert_ok(rig, settings_store_panel(rig->settings, (struct panel){INPUT_SYNC1}, &rig->error));
    adjust(rig, named("576p"), "v_size", 1);
    assert_ok(rig, settings_factory_reset(rig->settings, &rig->error));
    assert_string_equal(listing(rig), "");
    start(rig);
    assert_int_equal(settings_panel(rig->settings).input, INPUT_NONE);
    assert_int_equal(value_of(rig, named("576p"), "corner"), 1);
    assert_ok(rig, undo(rig, named("576p"), SCOPE_SERVICE, "factory-reset"));
    assert_string_equal(listing(rig), ALL_OF_IT);
}

static void undoing_a_clear_leaves_a_rollback_all_that_it_would_have_returned(void **state) {
    struct rig *rig = *state;
    struct source source = named("480p");

    start_with_site(rig, SITE);
    for (int undone = 1; undone >= 0; undone--) {
        calibrate(rig, source, "v_size", 1 + undone);
        assert_ok(rig, deploy(rig, "version = 1;", CLEARING));
        assert_ok(rig, settings_clear_adjustments(rig->settings, &rig->error));
        start(rig);
        if (!undone)
            calibrate(rig, source, "corner", 1);
        assert_ok(rig, undo(rig, source, SCOPE_SERVICE, undone ? "clear" : "save"));
        assert_ok(rig, roll_back(rig));
        assert_string_equal(listing(rig), undone ? "480p/hd3 v_size=2\n" : "");
    }
}

#define TILT DESCRIBED("tilt", 1, "group = \"shape\";")
#define GAIN DESCRIBED("gain", 2, "")

static void a_control_that_the_board_loses_is_listed_until_it_returns(void **state) {
    struct rig *rig = *state;

    use_chassis(rig, TILT "," GAIN, "");
    start(rig);
    calibrate(rig, named("480p"), "tilt", 200);
    calibrate(rig, named("480p"), "gain", 7);
    use_chassis(rig, GAIN "," DESCRIBED("twist", 1, ""), "");
    start(rig);
    calibrate(rig, named("480p"), "gain", 8);
    assert_string_equal(listing(rig), "480p/hd3 gain=8 [tilt=200]\n");
    use_chassis(rig, TILT "," GAIN, "");
    start(rig);
    assert_string_equal(listing(rig), "480p/hd3 tilt=200 gain=8\n");
    assert_ok(rig, copy(rig, "480p", "576p/hd3", false, SCOPE_SERVICE));
    assert_contains(listing(rig), "576p/hd3 tilt=200\n");
}

static void a_decoders_value_does_not_pass_to_a_described_control_of_its_name(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, SITE);
    calibrate(rig, decoded("480i", COLOR_NTSC), "tint", 5);
    use_chassis(rig, DESCRIBED("tint", 1, ""), "");
    start(rig);
    assert_ok(rig, select_profile(rig, named("480i"), "240p"));
    assert_int_equal(value_of(rig, named("480i"), "tint"), 0);
    assert_contains(listing(rig), "480i/ntsc/decoder [tint=5]");
}

static void on_a_board_with_a_host_240p_and_480i_name_different_sources(void **state) {
    struct rig *rig = *state;
    struct source game[CHANNELS] = {named("480i")};

    game->scan = SCAN_PROGRESSIVE;
    use_chassis(rig, GAIN, "");
    start_on_stock(rig, "version = 1;");
    calibrate(rig, named("480p"), "v_size", 3);
    assert_ok(rig, copy(rig, "480p", "240p", false, SCOPE_VIEWER));
    assert_string_equal(listing(rig), "480i/hd3/progressive v_size=3\n480p/hd3 v_size=3\n");
    calibrate(rig, named("480i"), "v_size", 1);
    calibrate(rig, *game, "v_size", 2);
    assert_ok(rig, settings_copy(rig->settings, game, "480i", "current", false, SCOPE_VIEWER,
                                 &rig->error));
    assert_int_equal(value_of(rig, *game, "v_size"), 1);
    assert_ok(rig, forget(rig, "240p"));
    assert_string_equal(listing(rig), "480i/hd3 v_size=1\n480p/hd3 v_size=3\n");
    calibrate(rig, *game, "v_size", 2);
    assert_ok(rig, forget(rig, "480i/?scan")); /* as a deployment's report names it */
    assert_string_equal(listing(rig), "480i/hd3/progressive v_size=2\n480p/hd3 v_size=3\n");
}

static void the_input_and_standby_outlast_a_restart(void **state) {
    struct rig *rig = *state;
    struct panel panel = {INPUT_SYNC1, true, true};

    start(rig);
    assert_ok(rig, settings_store_panel(rig->settings, panel, &rig->error));
    disk_calls.calls = 0;
    start(rig);
    panel = settings_panel(rig->settings);
    assert_true(panel.input == INPUT_SYNC1 && panel.auto_input && panel.standby);
    assert_ok(rig, settings_store_panel(rig->settings, panel, &rig->error));
    assert_int_equal(disk_calls.calls, 0);
    rig->board.n_inputs = 1;
    start(rig);
    panel = settings_panel(rig->settings);
    assert_true(panel.input == INPUT_NONE && panel.standby);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_list_has_unsaved_values_and_those_that_nothing_reaches),
        RIG_TEST(a_copy_takes_the_geometry_and_b_plus_only_when_asked),
        RIG_TEST(bad_arguments_get_a_reason_and_change_nothing),
        RIG_TEST(forgetting_takes_what_is_named_and_no_more),
        RIG_TEST(what_is_adjusted_with_no_source_is_not_unit_wide),
        RIG_TEST(a_named_format_keeps_what_it_had),
        RIG_TEST(an_undo_is_one_step_and_outlasts_a_restart),
        RIG_TEST(a_viewers_undo_leaves_service_controls_and_never_raises_b_plus),
        RIG_TEST(a_viewers_copy_never_raises_b_plus),
        RIG_TEST(a_factory_reset_leaves_only_the_bundle_and_can_be_undone),
        RIG_TEST(undoing_a_clear_leaves_a_rollback_all_that_it_would_have_returned),
        RIG_TEST(a_control_that_the_board_loses_is_listed_until_it_returns),
        RIG_TEST(a_decoders_value_does_not_pass_to_a_described_control_of_its_name),
        RIG_TEST(on_a_board_with_a_host_240p_and_480i_name_different_sources),
        RIG_TEST(the_input_and_standby_outlast_a_restart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
