#include <glob.h>

#include "rig.h"

#define SIZED(code) PROFILES(FOR("480p", "v_size = " #code ";"))

static int v_size(struct rig *rig) {
    return value_of(rig, named("480p"), "v_size");
}

static size_t stored_bundles(void) {
    glob_t found = {0};
    size_t count = glob("state/bundle-*.conf", 0, NULL, &found) == 0 ? found.gl_pathc : 0;

    globfree(&found);
    return count;
}

static void a_bundle_outlasts_a_restart_and_the_same_content_writes_nothing(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_true(rig->report.changed);
    assert_string_equal(rig->report.previous_id, "");
    disk_calls.calls = 0;
    start(rig);
    assert_string_equal(deploy_active_id(rig->settings), rig->report.id);
    assert_int_equal(v_size(rig), 1);
    assert_ok(rig, deploy(rig, "# again\r\n" SIZED(1.0), UNCONFIRMED));
    assert_false(rig->report.changed);
    assert_false(deploy_unconfirmed(rig->settings));
    assert_int_equal(disk_calls.calls, 0);
}

static void a_bundle_is_refused_whole_with_every_fault(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_refused(rig,
                   deploy(rig,
                          PROFILES(FOR("480p", "v_size = 1;") ",\n" FOR(
                              "576p", "b_plus = 127;") ",\n" FOR("576x", "corner = 1e99;")),
                          PLAIN),
                   ERROR_INVALID_CONFIG, "bundle:4: b_plus = 127");
    assert_contains(rig->error.text, "bundle:5: unknown format");
    assert_contains(rig->error.text, "bundle:5: the number 1e99");
    assert_refused(rig, deploy(rig, "", PLAIN), ERROR_INVALID_CONFIG, "\"version\" is missing");
    assert_int_equal(v_size(rig), 64);
    assert_int_equal(disk_calls.calls, 0);
    assert_ok(rig, deploy(rig, "version = 1;", PLAIN));
}

static void a_dry_run_lists_the_changes_and_those_that_a_save_hides(void **state) {
    static const char expected[] =
        "480p v_size 1>2 hidden\n480p corner 64>3\n"
        "576p added\n576p keystone -1>4\nold removed\ncab format added\n";
    struct rig *rig = *state;
    size_t used = 0;

    start(rig);
    assert_ok(rig,
              deploy(rig, PROFILES(FOR("480p", "v_size = 1;") ", { name = \"old\"; }"), PLAIN));
    calibrate(rig, named("480p"), "v_size", 9);
    disk_calls.calls = 0;
    assert_ok(
        rig,
        deploy(rig,
               PROFILES(FOR("480p", "v_size = 2; corner = 3;") "," FOR(
                   "576p",
                   "keystone = 4;")) "formats = ( { name = \"cab\"; h_khz = 15.7; v_hz = 60; } );",
               (struct deploy_options){.dry_run = true}));
    for (size_t i = 0; i < rig->report.n_changes; i++) {
        const struct deploy_change *change = &rig->report.changes[i];

        if (change->control < 0)
            used += sprintf(rig->text + used, "%s %s\n", change->profile, change->note);
        else
            used += sprintf(rig->text + used, "%s %s %d>%d%s\n", change->profile,
                            board_control(&rig->board, change->control)->name, change->from,
                            change->to, change->hidden ? " hidden" : "");
    }
    assert_string_equal(rig->text, expected);
    assert_true(rig->report.changed);
    assert_contains(rig->report.warnings, "cannot tell format \"cab\" from \"480i\"");
    assert_int_equal(value_of(rig, named("480p"), "corner"), 64);
    assert_int_equal(disk_calls.calls, 0);
}

static void rollback_goes_one_step_back_and_old_bundles_are_removed(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_refused(rig, roll_back(rig), ERROR_NOTHING_TO_DO, "no deployment");
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_ok(rig, roll_back(rig));
    assert_string_equal(deploy_active_id(rig->settings), "");
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(2), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(3), PLAIN));
    assert_int_equal(stored_bundles(), 2);
    start(rig);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 2);
    assert_refused(rig, roll_back(rig), ERROR_NOTHING_TO_DO, "no deployment");
    start(rig);
    assert_int_equal(v_size(rig), 2);
}

static void a_restart_rolls_back_to_the_last_confirmed_bundle(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), UNCONFIRMED));
    assert_ok(rig, deploy_confirm(rig->settings, &rig->error));
    assert_refused(rig, deploy_confirm(rig->settings, &rig->error), ERROR_NOTHING_TO_DO,
                   "no bundle");
    assert_ok(rig, deploy(rig, SIZED(2), UNCONFIRMED));
    assert_ok(rig, deploy(rig, SIZED(3), UNCONFIRMED));
    assert_ok(rig, deploy(rig, SIZED(3), UNCONFIRMED));
    assert_ok(rig, deploy(rig, SIZED(3), PLAIN));
    assert_true(deploy_unconfirmed(rig->settings));
    start(rig);
    assert_int_equal(v_size(rig), 1);
    assert_false(deploy_unconfirmed(rig->settings));
    assert_contains(warnings(rig), "was not confirmed");
}

static void an_unconfirmed_bundle_goes_even_if_the_disk_has_failed(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(2), UNCONFIRMED));
    disk_calls = (struct saboteur){.failures = 1000, .error = EROFS};
    assert_refused(rig, deploy_confirm(rig->settings, &rig->error), ERROR_STORAGE, "Read-only");
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 1);
    assert_contains(warnings(rig), "was not stored");
    start(rig);
    assert_int_equal(v_size(rig), 1);
}

static void cleared_adjustments_return_with_a_rollback(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    calibrate(rig, named("480p"), "v_size", 9);
    assert_ok(rig, deploy(rig, SIZED(1), (struct deploy_options){.clear_adjustments = true}));
    assert_true(rig->report.changed);
    assert_ok(rig, deploy(rig, SIZED(1), (struct deploy_options){.clear_adjustments = true}));
    assert_false(rig->report.changed);
    calibrate(rig, named("480p"), "corner", 8);
    start(rig);
    assert_int_equal(v_size(rig), 1);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 9);
    assert_int_equal(value_of(rig, named("480p"), "corner"), 8);
}

static void a_bundle_that_no_longer_fits_is_reported_and_kept(void **state) {
    struct rig *rig = *state;
    const struct board wide = rig->board;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(100), PLAIN));
    rig->board.limits.max.code[board_control_id(&rig->board, "v_size")] = 90;
    start(rig);
    assert_contains(warnings(rig), ":3: v_size = 100 is beyond this board's limits");
    assert_string_equal(deploy_active_id(rig->settings), "");
    reload_with_site(rig, SIZED(5));
    assert_int_equal(v_size(rig), 5);
    assert_contains(warnings(rig), "not in use");
    assert_ok(rig, deploy(rig, SIZED(6), PLAIN));
    assert_string_equal(warnings(rig), "");
    assert_refused(rig, roll_back(rig), ERROR_INVALID_CONFIG, "v_size = 100");
    rig->board = wide;
    start(rig);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 100);
}

static void site_files_cannot_pull_the_ground_from_under_a_bundle(void **state) {
    struct rig *rig = *state;

    start_with_site(rig, PROFILES("{ name = \"tube\"; controls = { v_size = 7; }; }"));
    assert_ok(rig,
              deploy(rig, PROFILES("{ name = \"a\"; inherits = \"tube\"; match = { }; }"), PLAIN));
    put_file("site/a.conf", "version = 1;");
    assert_refused(rig, settings_reload(rig->settings, &rig->error), ERROR_INVALID_CONFIG,
                   "\"tube\"");
    start(rig);
    assert_contains(warnings(rig), "last good");
    assert_int_equal(v_size(rig), 7);
}

static void a_deployment_that_fails_leaves_the_list_of_formats_where_it_was(void **state) {
    struct rig *rig = *state;

    start(rig);

    struct format_list before = formats_of(rig->settings);

    disk_calls = (struct saboteur){.failures = 1, .error = EIO};
    assert_true(deploy(rig, "version = 1; formats = ( { name = \"x\"; h_khz = 20; v_hz = 50; } );",
                       PLAIN) < 0);
    assert_ptr_equal(formats_of(rig->settings).items, before.items);
    assert_int_equal(formats_of(rig->settings).count, before.count);
}

static void everything_works_without_a_state_folder(void **state) {
    struct rig *rig = *state;

    assert_ok(rig,
              settings_new(&rig->board, &(struct settings_paths){0}, &rig->settings, &rig->error));
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(2), PLAIN));
    calibrate(rig, named("480p"), "corner", 3);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 1);
    assert_ok(rig, lockout_store(NULL, true, &rig->error));
    assert_int_equal(disk_calls.calls, 0);
}

static void a_confirmation_that_never_comes_warns_and_leaves_the_step_before(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    calibrate(rig, named("480p"), "corner", 7);
    assert_ok(rig, deploy(rig, SIZED(2), CLEARING));
    assert_refused(rig, deploy_expire(rig->settings, &rig->error), ERROR_NOTHING_TO_DO,
                   "no bundle");
    assert_ok(rig, deploy(rig, SIZED(3), UNCONFIRMED));
    assert_ok(rig, deploy_expire(rig->settings, &rig->error));
    for (int run = 0; run < 2; run++, start(rig)) {
        assert_int_equal(v_size(rig), 2);
        assert_contains(warnings(rig), "was not confirmed in time");
        assert_contains(warnings(rig), rig->report.id);
    }
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 1);
    assert_int_equal(value_of(rig, named("480p"), "corner"), 7);
    assert_string_equal(warnings(rig), "");
    assert_int_equal(stored_bundles(), 1);
}

static void a_confirmation_lets_go_of_the_step_before(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_ok(rig, deploy(rig, SIZED(1), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(2), PLAIN));
    assert_ok(rig, deploy(rig, SIZED(3), UNCONFIRMED));
    assert_ok(rig, deploy_confirm(rig->settings, &rig->error));
    assert_int_equal(stored_bundles(), 2);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(v_size(rig), 2);
    assert_refused(rig, roll_back(rig), ERROR_NOTHING_TO_DO, "no deployment");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_bundle_outlasts_a_restart_and_the_same_content_writes_nothing),
        RIG_TEST(a_bundle_is_refused_whole_with_every_fault),
        RIG_TEST(a_dry_run_lists_the_changes_and_those_that_a_save_hides),
        RIG_TEST(rollback_goes_one_step_back_and_old_bundles_are_removed),
        RIG_TEST(a_restart_rolls_back_to_the_last_confirmed_bundle),
        RIG_TEST(an_unconfirmed_bundle_goes_even_if_the_disk_has_failed),
        RIG_TEST(cleared_adjustments_return_with_a_rollback),
        RIG_TEST(a_bundle_that_no_longer_fits_is_reported_and_kept),
        RIG_TEST(site_files_cannot_pull_the_ground_from_under_a_bundle),
        RIG_TEST(a_deployment_that_fails_leaves_the_list_of_formats_where_it_was),
        RIG_TEST(everything_works_without_a_state_folder),
        RIG_TEST(a_confirmation_that_never_comes_warns_and_leaves_the_step_before),
        RIG_TEST(a_confirmation_lets_go_of_the_step_before),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
