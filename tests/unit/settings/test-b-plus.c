/* B+ rises only because an administrator asked for that value on that source. */
#include "rig.h"
#include "settings/installed.h"

#define SITE PROFILES(FOR("480p", "b_plus = 85;"))
#define BUNDLE PROFILES(FOR("480p", "b_plus = 40;") "," FOR("576p", "b_plus = 95;"))

static int b_plus(struct rig *rig, struct source source) {
    return value_of(rig, source, "b_plus");
}

static void lower_the_limit(struct rig *rig, int code) {
    rig->board.limits.max.code[rig->board.b_plus] = (int16_t)code;
}

static void a_suspended_bundle_does_not_uncover_the_sites_b_plus(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, SITE);
    assert_ok(rig, deploy(rig, BUNDLE, PLAIN));
    calibrate(rig, named("480i"), "b_plus", 50);
    lower_the_limit(rig, 90);
    start(rig);
    assert_contains(warnings(rig), "B+ at b_plus_safe");
    assert_int_equal(b_plus(rig, named("480p")), 16);
    assert_int_equal(b_plus(rig, named("480i")), 50);
    assert_ok(rig, settings_reload(rig->settings, &rig->error));
    assert_int_equal(b_plus(rig, named("480p")), 16);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(b_plus(rig, named("480p")), 85);
}

static void a_save_does_not_spread_while_the_site_is_out_of_use(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, PROFILES(PROFILE("tv", FORMAT("480p") "input = \"sync1\";",
                                         "b_plus = 40;") "," FOR("576p", "b_plus = 95;")));
    calibrate(rig, named("480p"), "b_plus", 85);
    lower_the_limit(rig, 90);
    start(rig);
    assert_int_equal(b_plus(rig, named("480p")), 85);
    assert_int_equal(b_plus(rig, on_input("480p", INPUT_SYNC1)), 16);
}

static void a_lost_state_does_not_uncover_the_sites_b_plus(void **state) {
    struct rig *rig = *state;

    start_on_stock(rig, SITE);
    calibrate(rig, named("480p"), "b_plus", 30);
    put_file("state/" STATE_FILE, "damaged");
    put_file("state/" STATE_FILE ".copy", "damaged");
    start(rig);
    assert_int_equal(b_plus(rig, named("480p")), 16);
    assert_ok(rig, settings_reload(rig->settings, &rig->error));
    assert_int_equal(b_plus(rig, named("480p")), 85);
}

static void a_save_of_geometry_gives_no_other_source_more_b_plus(void **state) {
    struct rig *rig = *state;
    struct source odd = unlisted("odd", 29500, 60);

    start_on_stock(rig, PROFILES("{ name = \"base\"; controls = { b_plus = 90; }; }," FOR(
                            "480i", "b_plus = 30;")));
    assert_int_equal(b_plus(rig, odd), 30);
    adjust(rig, named("480p"), "v_size", 70);
    assert_ok(rig, save(rig, named("480p"), SCOPE_VIEWER));
    assert_int_equal(b_plus(rig, odd), 30);
    assert_int_equal(value_of(rig, odd, "v_size"), 70);
    calibrate(rig, named("480p"), "b_plus", 80);
    assert_in_range(b_plus(rig, odd), 31, 79);
}

static void a_check_of_a_board_warns_of_what_would_go_out_of_use(void **state) {
    const struct settings_paths paths = {(const char *[]){"stock", "site"}, 2, "state", "stock"};
    struct rig *rig = *state;

    start_on_stock(rig, SITE);
    assert_ok(rig, deploy(rig, BUNDLE, PLAIN));
    for (int limit = 96; limit >= 80; limit -= 8) {
        AUTO_DIAGNOSTICS struct diagnostics found = {0};

        lower_the_limit(rig, limit);
        installed_check(&rig->board, &paths, &found);
        assert_int_equal(found.count, limit < 95);
        if (found.count)
            assert_contains(found.lines.items[0],
                            limit < 85 ? "site's profiles would" : "bundle would");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_suspended_bundle_does_not_uncover_the_sites_b_plus),
        RIG_TEST(a_save_does_not_spread_while_the_site_is_out_of_use),
        RIG_TEST(a_lost_state_does_not_uncover_the_sites_b_plus),
        RIG_TEST(a_save_of_geometry_gives_no_other_source_more_b_plus),
        RIG_TEST(a_check_of_a_board_warns_of_what_would_go_out_of_use),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
