/* Profile folders: what is refused, what happens at start and reload, and the offline check. */
#include <sys/stat.h>

#include "profiles/check.h"
#include "profiles/layers.h"
#include "rig.h"
#include "util/text.h"

#define GOOD PROFILES(FOR("480p", "v_size = 70;"))
#define BROKEN PROFILES(FOR("480p", "v_size = 700;"))
#define CHILD(name, parent) "{ name = \"" name "\"; inherits = \"" parent "\"; }"

static struct check *run_check(struct rig *rig, const struct board *board, const char *path) {
    struct check *check = NULL;

    assert_ok(rig,
              check_run(&(struct check_options){board, "stock", &path, 1}, &check, &rig->error));
    return check;
}

static void reload_deploy_and_check_refuse_the_same_faults_in_the_same_words(void **state) {
    static const char *const cases[][2] = {
        {PROFILES(FOR("480p", "v_szie = 1;")),
         "unknown control \"v_szie\"; did you mean \"v_size\"?"},
        {PROFILES(FOR("480p", "v_size = 70.5;")), "not a whole number"},
        {PROFILES(FOR("480p", "b_plus = 97;")), "beyond this board's limits; use 16 to 96"},
        {PROFILES(FOR("480p", "sync_dac3 = 0;")), "video mute"},
        {PROFILES(FOR("480p", "sync_dac1 = \"4v\";")), "sync_dac1 cannot be \"4v\""},
        {PROFILES(FOR("720p", "")), "unknown format \"720p\"; did you mean \"720p60\"?"},
        {PROFILES(PROFILE("a", "colour_system = \"pal\";", "")), "did you mean \"color_system\"?"},
        {PROFILES("{ name = \"a\"; inherit = \"b\"; }"), "did you mean \"inherits\"?"},
        {PROFILES("{ name = \"base\"; }," CHILD("a", "bsae")), "did you mean \"base\"?"},
        {PROFILES(CHILD("a", "a")), "inheritance cycle: a -> a"},
        {PROFILES(CHILD("a", "b") "," CHILD("b", "c") "," CHILD("c", "B")),
         "inheritance cycle: b -> c -> b"},
        {PROFILES(FOR("480p", "") "," PROFILE("vga", FORMAT("480P"), "")), "ties with"},
        {PROFILES(PROFILE("a", "input = \"hd3\";",
                          "") "," PROFILE("b", "h_polarity = \"negative\";", "")),
         "\"b\" ties with \"a\" (site/a.conf:3)"},
        {PROFILES("{ name = \"a\"; }, { name = \"A\"; }"), "already defined on line 3"},
        {PROFILES("{ name = \" \"; }"), "name is empty"},
        {PROFILES("{ name = \"Auto\"; }"), "\"Auto\" stands for the best match"},
        {PROFILES("{ }"), "\"name\" is missing"},
        {"version = 1;\n\nformats = ( { name = \"240p\"; h_khz = 15; v_hz = 60; } );",
         "cannot be redefined"},
        {"version = 1;\n\nformats = ( { name = \"x\"; h_khz = 18432; v_hz = 50; } );",
         "out of range"},
        {"\n\nversion = 2; future = 1;", "newer than this rasterd"},
    };
    struct rig *rig = *state;

    start_with_site(rig, "version = 1;");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put_file("site/a.conf", cases[i][0]);

        CLEANUP(check_freep) struct check *check = run_check(rig, &rig->board, "site/a.conf");

        assert_refused(rig, settings_reload(rig->settings, &rig->error), ERROR_INVALID_CONFIG,
                       cases[i][1]);
        assert_memory_equal(rig->error.text, "site/a.conf:3: ", 15);
        assert_string_equal(check_error(check, 0), rig->error.text);
        assert_true(deploy(rig, cases[i][0], (struct deploy_options){"site/a.conf"}) < 0);
        assert_string_equal(check_error(check, 0), rig->error.text);
    }
}

static void matches_that_no_source_shares_do_not_tie(void **state) {
    start_with_site(*state, PROFILES(PROFILE("a", "input = \"hd3\";",
                                             "") "," PROFILE("b", "input = \"sync1\";", "")));
}

static void backups_and_leftovers_are_ignored(void **state) {
    static const char *const names[] = {
        "site/a.conf~",       "site/.a.conf.swp", "site/#a.conf#",
        "site/._a.conf",      "site/a.conf.bak",  "site/a.conf.dpkg-old",
        "site/a.conf.rpmnew", "site/a.conf.orig", "site/README"};
    struct rig *rig = *state;

    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_file(names[i], BROKEN);
    assert_int_equal(symlink("user@host.1", "site/.#a.conf"), 0);
    put_file("site/B.CONF", PROFILES(FOR("576p", "")));
    start_with_site(rig, GOOD);
    assert_string_equal(profile_of(rig, named("576p")), "576p");
}

static void what_cannot_be_read_is_reported_and_never_blocks(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_int_equal(mkfifo("site/\x1b\n.conf", 0644), 0);
    remove_tree("site2");
    remove_tree("stock");
    assert_true(settings_reload(rig->settings, &rig->error) < 0);
    assert_string_equal(rig->error.text,
                        "site/\\x1b\\x0a.conf: cannot be read: it is not a regular file\n"
                        "site2: cannot be read: No such file or directory");
}

static void a_failed_reload_changes_nothing_and_warns_until_one_succeeds(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, GOOD);
    put_file("site/a.conf", PROFILES(FOR("480p", "v_size = 71;")));
    put_file("site/b.conf", BROKEN);
    assert_true(settings_reload(rig->settings, &rig->error) < 0);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 70);
    assert_contains(warnings(rig), "site/b.conf:3: v_size = 700");
    remove_tree("site/b.conf");
    assert_ok(rig, settings_reload(rig->settings, &rig->error));
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 71);
    assert_string_equal(warnings(rig), "");
}

static void a_start_with_a_broken_file_runs_on_the_last_good_set(void **state) {
    struct rig *rig = *state;

    put_file("site2/z \"\\\xff.conf",
             "version = 1; formats = ( { name = \"cab\"; h_khz = 15.1; v_hz = 55; } );"
             "profiles = (" PROFILE("top", FORMAT("480p"), "v_size = 71; sync_dac1 = 3;") ");");
    start_with_site(rig, GOOD);
    put_file("site/a.conf", BROKEN);
    for (int run = 0; run < 2; run++) {
        start(rig);
        assert_contains(warnings(rig), "site/a.conf:3: v_size = 700 is out of range");
        assert_contains(warnings(rig), "running on the last good");
        assert_int_equal(value_of(rig, named("480p"), "v_size"), 71);
        assert_int_equal(value_of(rig, named("480p"), "sync_dac1"), 3);
        assert_non_null(formats_find(formats_of(rig->settings), "cab"));
    }
}

static void with_no_good_set_it_runs_on_stock_alone(void **state) {
    struct rig *rig = *state;

    put_file("stock/s.conf", GOOD);
    put_file("site/a.conf", PROFILES(FOR("480p", "v_size = 71;")));
    put_file("site/b.conf", "/*");
    start(rig);
    assert_contains(warnings(rig), "site/b.conf:1: this comment is not closed");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 70);
}

static void the_last_good_set_does_not_get_round_new_limits(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "b_plus = 90;")));
    rig->board.limits.max.code[board_control_id(&rig->board, "b_plus")] = 80;
    start(rig);
    assert_contains(warnings(rig), "running without the site profiles");
    assert_int_equal(value_of(rig, named("480p"), "b_plus"), 16);
}

static void removed_files_do_not_come_back(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, GOOD);
    remove_tree("site/a.conf");
    start(rig);
    put_file("site/b.conf", BROKEN);
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 64);
}

static void broken_stock_does_not_take_the_site_down(void **state) {
    struct rig *rig = *state;

    put_file("stock/s.conf", "");
    put_file("site/a.conf", GOOD);
    start(rig);
    assert_contains(warnings(rig), "stock/s.conf:1: \"version\" is missing");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 70);
}

/* Each inherits from the one before, or else from nothing. */
static int reload_many(struct rig *rig, int count, bool chained) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 1; profiles = ( { name = \"p0\"; }", out.file);
    for (int i = 1; i < count; i++)
        fprintf(out.file,
                chained ? ", { name = \"p%d\"; inherits = \"p%d\"; }" : ", { name = \"p%d\"; }", i,
                i - 1);
    fputs(");", out.file);

    AUTO_FREE char *text = text_stream_take(&out);

    put_file("site/a.conf", text);
    return settings_reload(rig->settings, &rig->error);
}

static void limits_on_profiles_and_inheritance_are_exact(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, reload_many(rig, PROFILES_MAX, false));
    assert_string_equal(warnings(rig), "");
    assert_refused(rig, reload_many(rig, PROFILES_MAX + 1, false), ERROR_TOO_LARGE,
                   "limit of 4096 profiles");
    assert_ok(rig, reload_many(rig, 16, true));
    assert_refused(rig, reload_many(rig, 17, true), ERROR_INVALID_CONFIG, "limit of 16 levels");
}

static void check_resolves_on_top_of_stock_and_needs_no_board(void **state) {
    struct rig *rig = *state;
    struct check_profile profile;

    put_file("stock/s.conf", PROFILES("{ name = \"base\"; controls = { h_duty = 3; }; }"));
    put_file("f",
             PROFILES("{ name = \"mine\"; inherits = \"base\"; controls = { b_plus = 127; }; }"));

    CLEANUP(check_freep) struct check *check = run_check(rig, NULL, "f");

    assert_null(check_error(check, 0));
    assert_true(check_profile(check, 1, &profile));
    assert_string_equal(profile.info.name, "mine");
    assert_int_equal(profile.values.code[board_control_id(&rig->board, "h_duty")], 3);
    assert_int_equal(profile.origin[board_control_id(&rig->board, "h_duty")], ORIGIN_INHERITED);
    assert_int_equal(profile.values.code[board_control_id(&rig->board, "b_plus")], 127);
    assert_false(check_profile(check, 2, &profile));
}

static void check_warns_of_what_can_never_be_shown(void **state) {
    static const char *const expected[] = {
        "site/a.conf:1: format \"fast\" will never be identified",
        "cannot tell format \"vga\" from \"480p\"",
        "profile \"1080p30\": its format is outside the deflection's ranges",
        "profile \"ega\": the PLL cannot serve its format",
        "profile \"spare\": its input is not wired",
    };
    struct rig *rig = *state;

    put_file(
        "site/a.conf",
        "version = 1; formats = ( { name = \"vga\"; h_khz = 31.5; v_hz = 60; },"
        "{ name = \"fast\"; h_khz = 64; v_hz = 60; } ); profiles = (" FOR(
            "1080p30",
            "v_size = 1;") "," PROFILE("ega", FORMAT("ega") "input = \"sync1\";",
                                       "v_size = 1;") "," FOR("mda",
                                                              "v_size = 1;") "," PROFILE("spare",
                                                                                         "input = "
                                                                                         "\"sync2\""
                                                                                         ";",
                                                                                         "v_size = "
                                                                                         "1;") ")"
                                                                                               ";");

    CLEANUP(check_freep) struct check *check = run_check(rig, &rig->board, "site");

    assert_null(check_error(check, 0));
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_contains(check_warning(check, i), expected[i]);
    assert_contains(check_warning(check, COUNT_OF(expected)), "off at power-on");
    assert_null(check_warning(check, COUNT_OF(expected) + 1));
}

static void check_warns_of_a_profile_that_is_never_chosen(void **state) {
    struct rig *rig = *state;

    put_file("stock/s.conf", PROFILES(FOR("480i", "")));
    put_file("site/a.conf",
             PROFILES("{ name = \"720p\"; controls = { v_size = 1; }; },"
                      "{ name = \"game\"; inherits = \"480i\"; controls = { v_size = 1; }; },"
                      "{ name = \"tube\"; controls = { v_size = 1; }; }," CHILD(
                          "heir", "tube") "," PROFILE("weak", FORMAT("480i") "priority = -1;",
                                                      "v_size = 1;")));

    CLEANUP(check_freep) struct check *check = run_check(rig, &rig->board, "site");

    assert_contains(check_warning(check, 0), "site/a.conf:3: profile \"720p\" is never chosen");
    assert_contains(check_warning(check, 0), "did you mean \"720p60\"?");
    assert_contains(check_warning(check, 1), "\"weak\" is never chosen, since \"480i\" wins");
    assert_contains(check_warning(check, 2), "off at power-on");
    assert_null(check_warning(check, 3));
}

static void check_warns_of_a_deflection_with_no_b_plus_limit_or_no_mute(void **state) {
    struct rig *rig = *state;

    assert_contains(check_board_warning(&rig->board, 0), "off at power-on");
    assert_null(check_board_warning(&rig->board, 1));
    use_board(rig, "decoder = { chip = \"ta1270\"; address = 0x16; };");
    assert_null(check_board_warning(&rig->board, 0));
    use_board(rig, "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 0;"
                   "h_range_khz = [ 15, 31.5 ]; v_range_hz = [ 50, 60 ]; };");

    CLEANUP(check_freep) struct check *check = run_check(rig, &rig->board, "site");

    assert_contains(check_warning(check, 0), "no limit on B+");
    assert_contains(check_warning(check, 1), "no mute");
    assert_null(check_warning(check, 2));
}

static void unit_values_hold_for_every_source_and_are_in_the_last_good_set(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "sync_level = 1;")) "unit = { sync_level = 2; };");
    put_file("site/a.conf", "version = 1; unit = { v_size = 1; };");
    assert_refused(rig, settings_reload(rig->settings, &rig->error), ERROR_INVALID_CONFIG,
                   "v_size is not a unit-wide control");
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "sync_level"), 2);
    assert_int_equal(origin_of(rig, (struct source){0}, "sync_level"), ORIGIN_SITE);
    calibrate(rig, named("480p"), "sync_level", 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(reload_deploy_and_check_refuse_the_same_faults_in_the_same_words),
        RIG_TEST(matches_that_no_source_shares_do_not_tie),
        RIG_TEST(backups_and_leftovers_are_ignored),
        RIG_TEST(what_cannot_be_read_is_reported_and_never_blocks),
        RIG_TEST(a_failed_reload_changes_nothing_and_warns_until_one_succeeds),
        RIG_TEST(a_start_with_a_broken_file_runs_on_the_last_good_set),
        RIG_TEST(with_no_good_set_it_runs_on_stock_alone),
        RIG_TEST(the_last_good_set_does_not_get_round_new_limits),
        RIG_TEST(removed_files_do_not_come_back),
        RIG_TEST(broken_stock_does_not_take_the_site_down),
        RIG_TEST(limits_on_profiles_and_inheritance_are_exact),
        RIG_TEST(check_resolves_on_top_of_stock_and_needs_no_board),
        RIG_TEST(check_warns_of_what_can_never_be_shown),
        RIG_TEST(check_warns_of_a_profile_that_is_never_chosen),
        RIG_TEST(check_warns_of_a_deflection_with_no_b_plus_limit_or_no_mute),
        RIG_TEST(unit_values_hold_for_every_source_and_are_in_the_last_good_set),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
