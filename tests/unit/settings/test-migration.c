/* State folders of each version, and the way from version 1 to today's and back. */
#include <limits.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "rig.h"

#define FIXTURES SOURCE_ROOT "/tests/unit/settings/"

#define V1(adjustments, rest) "version = 1; adjustments = (" adjustments ");" rest
#define OLD(format, profile, rest, controls)                                          \
    "{ channel = \"main\"; format = \"" format "\"; profile = \"" profile "\"; " rest \
    " controls = { " controls " }; },"
#define SELECTS(format, profile) \
    "{ channel = \"main\"; format = \"" format "\"; profile = \"" profile "\"; },"

/* The fixture is what release 1.0 wrote. Never regenerate it: add one for each new version. */
static void a_version_1_state_folder_opens_whole(void **state) {
    struct rig *rig = *state;
    struct source unmeasured = on_input(FORMAT_UNMEASURED, INPUT_NONE);

    copy_state(FIXTURES "state-v1");
    put_file("site/a.conf", "broken");
    start(rig);
    assert_contains(warnings(rig), "last good site profiles");
    assert_null(settings_warning(rig->settings, 1));
    assert_true(lockout_read("state"));
    assert_string_equal(deploy_active_id(rig->settings), "fbf0e18c62fe535b");
    assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 71);
    assert_int_equal(value_of(rig, on_input("480p", INPUT_SYNC1), "v_size"), 64);
    assert_string_equal(profile_of(rig, named("480i")), "240p");
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 72);
    assert_int_equal(value_of(rig, decoded("576i", COLOR_PAL), "tint"), 73);
    assert_int_equal(value_of(rig, named("576p"), "h_free_run"), 14);
    assert_true(formats_find(formats_of(rig->settings), "odd")->h_hz == 15120);
    assert_true(formats_find(formats_of(rig->settings), "cab")->v_hz == 54.7);
    unmeasured.h_polarity = POLARITY_POSITIVE;
    unmeasured.v_polarity = POLARITY_NEGATIVE;
    assert_string_equal(profile_of(rig, unmeasured), "480i");
    assert_ok(rig, deploy_rollback(rig->settings, &rig->error));
    assert_int_equal(value_of(rig, named("480p"), "corner"), 1);
    assert_int_equal(value_of(rig, named("576p"), "v_size"), 74);
}

/* Like the one before, this fixture is never written again. */
static void a_version_2_state_folder_opens_whole(void **state) {
    struct rig *rig = *state;
    struct source sources[CHANNELS] = {named("480p")};
    const char *what;

    copy_state(FIXTURES "state-v2");
    put_file("site/a.conf", "broken");
    start(rig);
    assert_contains(warnings(rig), "was not confirmed");
    assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 75);
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 72);
    assert_int_equal(value_of(rig, listed(rig, "odd"), "keystone"), 9);
    assert_int_equal(value_of(rig, decoded("576i", COLOR_PAL), "tint"), 73);
    assert_int_equal(value_of(rig, named("576p"), "h_free_run"), 14);
    assert_int_equal(value_of(rig, named("576p"), "sync_level"), 2);
    assert_true(settings_panel(rig->settings).input == INPUT_SYNC1);
    assert_true(settings_panel(rig->settings).standby);
    assert_ok(rig, settings_undo(rig->settings, sources, SCOPE_VIEWER, &what, &rig->error));
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 71);
    assert_ok(rig, roll_back(rig));
    assert_int_equal(value_of(rig, named("576p"), "v_size"), 74);
}

static void sources_keep_their_values_where_the_laws_would_give_others(void **state) {
    struct rig *rig = *state;
    struct source tv = on_input("480p", INPUT_SYNC1);

    put_state(
        "state.conf",
        V1(OLD("480p", "pc", "except = { input = [ \"sync1\" ]; };",
               "v_size = 1; s_correction = 9;")
               OLD("480p", "tv", "except = { input = [ \"unknown\", \"sync2\", \"hd3\" ]; };",
                   "v_size = 2;") OLD("480i", "480i", "", "corner = 3; b_plus = 40;")
                   OLD("odd", "480p", "", "keystone = 4;"),
           "selections = (" SELECTS(
               "480i", "240p") ");"
                               "learnt_formats = ( { name = \"odd\"; h_khz = 32; v_hz = 66; } );"));
    put_file("site/a.conf", PROFILES(FOR("480p", "b_plus = 50;") "," FOR(
                                "480i", "") ", { name = \"240p\"; inherits = \"480i\"; }"));
    for (int run = 0; run < 2; run++) {
        start(rig);
        assert_string_equal(warnings(rig), "");
        /* Two sources of one profile, */
        assert_int_equal(value_of(rig, named("480p"), "v_size"), 1);
        assert_int_equal(value_of(rig, tv, "v_size"), 2);
        assert_int_equal(value_of(rig, tv, "s_correction_enable"), 0);
        /* a selected heir, */
        assert_int_equal(value_of(rig, named("480i"), "corner"), 64);
        assert_int_equal(value_of(rig, named("480i"), "b_plus"), 16);
        /* and a borrower. */
        assert_int_equal(value_of(rig, listed(rig, "odd"), "v_size"), 64);
        assert_int_equal(value_of(rig, listed(rig, "odd"), "keystone"), 4);
    }
    calibrate(rig, tv, "v_size", 5);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 5);
}

static void the_version_1_file_and_its_bundles_are_never_touched(void **state) {
    struct rig *rig = *state;

    copy_state(FIXTURES "state-v1");

    AUTO_FREE char *before = get_file("state/state.conf");

    start(rig);
    calibrate(rig, named("480p"), "v_size", 1);
    assert_ok(rig, deploy(rig, PROFILES(FOR("576p", "")), CLEARING));
    assert_ok(rig, deploy(rig, PROFILES(FOR("576i", "")), PLAIN));
    disk_calls.calls = 0;
    start(rig);
    assert_int_equal(disk_calls.calls, 0);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 64);

    AUTO_FREE char *after = get_file("state/state.conf");

    assert_string_equal(before, after);
    assert_int_equal(access("state/bundle-fbf0e18c62fe535b.conf", F_OK), 0);
    assert_int_equal(access("state/bundle-97c2d4225f3a0b22.conf", F_OK), 0);
}

#define TWO OLD("480p", "", "", "v_size = 1;") OLD("576p", "", "", "v_size = 1;")

/* It is upgraded and used, then goes back to the old release, where 576p is saved and 480i reset.
 */
static void go_there_and_back(struct rig *rig) {
    put_state("state.conf", V1(TWO OLD("480i", "", "", "v_size = 1;"), ""));
    start(rig);
    calibrate(rig, named("480p"), "v_size", 2);
    calibrate(rig, named("576p"), "corner", 2);
    assert_ok(rig, deploy(rig, PROFILES(FOR("576i", "v_size = 2;")), PLAIN));
    put_state("state.conf",
              V1(OLD("480p", "", "", "v_size = 1;") OLD("576p", "", "", "v_size = 3;"), ""));
}

static void assert_both_kept(struct rig *rig) {
    assert_string_equal(warnings(rig), "");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
    assert_int_equal(value_of(rig, named("576i"), "v_size"), 2);
    assert_int_equal(value_of(rig, named("576p"), "v_size"), 3);
    assert_int_equal(value_of(rig, named("576p"), "corner"), 64);
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 64);
}

static void a_second_upgrade_takes_over_only_what_the_old_release_changed(void **state) {
    struct rig *rig = *state;
    const char *what;

    go_there_and_back(rig);
    for (int run = 0; run < 2; run++) {
        start(rig);
        assert_both_kept(rig);
    }
    assert_ok(rig, settings_undo(rig->settings, (struct source[CHANNELS]){0}, SCOPE_SERVICE, &what,
                                 &rig->error));
    assert_string_equal(what, "upgrade");
    assert_int_equal(value_of(rig, named("576p"), "corner"), 2);
}

static void a_second_upgrade_leaves_what_the_old_release_could_not_know(void **state) {
    struct rig *rig = *state;
    struct source game = named("480i");

    game.scan = SCAN_PROGRESSIVE;
    use_chassis(rig, DESCRIBED("tilt", 1, ""), "");
    put_state("state.conf", V1(OLD("480i", "480i", "", "v_size = 1;"), ""));
    start_on_stock(rig, "version = 1;");
    calibrate(rig, named("480i"), "tilt", 9);
    calibrate(rig, game, "v_size", 2);
    put_state("state.conf", V1(OLD("480i", "480i", "", "v_size = 3;"), ""));
    start(rig);
    assert_int_equal(value_of(rig, named("480i"), "v_size"), 3);
    assert_int_equal(value_of(rig, named("480i"), "tilt"), 9);
    assert_int_equal(value_of(rig, game, "v_size"), 2);
}

static void an_upgrade_rolls_back_a_bundle_that_was_not_confirmed(void **state) {
    struct rig *rig = *state;

    put_state("state.conf",
              V1(OLD("480p", "", "", "v_size = 2;"),
                 "cleared_adjustments = (" OLD(
                     "480p", "", "",
                     "v_size = 1; corner = 1;") ");"
                                                "bundle = { active = \"fbf0e18c62fe535b\"; "
                                                "previous = \"\"; unconfirmed = true; };"));
    start(rig);
    assert_contains(warnings(rig), "fbf0e18c62fe535b was not confirmed");
    assert_string_equal(deploy_active_id(rig->settings), "");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
    assert_int_equal(value_of(rig, named("480p"), "corner"), 1);
}

static void an_upgrade_on_a_read_only_disk_shows_the_same_and_says_so(void **state) {
    struct rig *rig = *state;

    put_state("state.conf", V1(TWO, ""));
    disk_calls = (struct saboteur){.failures = UINT_MAX, .error = EROFS};
    start(rig);
    assert_contains(warnings(rig), "the upgrade was not stored");
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 1);
    disk_calls.failures = 0;
    calibrate(rig, named("480p"), "v_size", 2);
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "v_size"), 2);
}

static void an_upgrade_without_memory_fails_or_is_right(void **state) {
    struct rig *rig = *state;
    bool reached = true;

    go_there_and_back(rig);
    assert_int_equal(rename("state", "back"), 0);
    for (unsigned call = 1; reached; call++) {
        copy_state("back");
        settings_free(TAKE(rig->settings));
        allocations = (struct saboteur){.fail_from = call, .failures = 1, .error = ENOMEM};
        settings_new(&rig->board, &(struct settings_paths){.state_dir = "state"}, &rig->settings,
                     NULL);
        reached = allocations.failures == 0;
        allocations.failures = 0;
        start(rig);
        assert_both_kept(rig);
    }
}

/* Starts in a child, which is killed as it makes that system call. False if it made fewer. */
static bool kill_start_at(struct rig *rig, int call) {
    pid_t child = fork();
    int status;

    assert_true(child >= 0);
    if (child == 0) {
        if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) < 0)
            _exit(errno);
        raise(SIGSTOP);
        start(rig);
        _exit(0);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    if (WIFEXITED(status)) {
        /* An emulator of another processor has no ptrace; the native run covers this. */
        assert_true(WEXITSTATUS(status) == ENOSYS || !getenv("CI"));
        print_message("ptrace: %s\n", strerror(WEXITSTATUS(status)));
        skip();
    }
    /* It stops on the way into each call, and on the way out. */
    for (int stop = 0; stop < 2 * call - 1 && WIFSTOPPED(status); stop++) {
        assert_int_equal(ptrace(PTRACE_SYSCALL, child, NULL, NULL), 0);
        assert_int_equal(waitpid(child, &status, 0), child);
    }
    if (!WIFSTOPPED(status))
        return false;
    kill(child, SIGKILL);
    assert_int_equal(waitpid(child, &status, 0), child);
    return true;
}

static void a_migration_that_is_killed_at_any_system_call_loses_nothing(void **state) {
    struct rig *rig = *state;
    AUTO_FREE char *old = get_file(FIXTURES "state-v1/state.conf");
    int call = 0, finished = 0;

    put_file("site/a.conf", "broken");
    for (bool killed = true; killed;) {
        copy_state(FIXTURES "state-v1");
        killed = kill_start_at(rig, ++call);
        finished += access("state/state.conf.v3", F_OK) == 0;

        AUTO_FREE char *kept = get_file("state/state.conf");

        assert_string_equal(kept, old);
        start(rig);
        assert_null(settings_warning(rig->settings, 1));
        assert_int_equal(value_of(rig, named("480p"), "v_size"), 71);
        assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
        assert_int_equal(value_of(rig, named("480i"), "v_size"), 72);
        assert_int_equal(value_of(rig, named("480i"), "h_free_run"), 14);
    }
    assert_in_range(finished, 5, call - 50);
}

static void a_second_migration_that_is_killed_at_any_system_call_loses_nothing(void **state) {
    struct rig *rig = *state;
    int call = 0;

    go_there_and_back(rig);
    assert_int_equal(rename("state", "back"), 0);
    for (bool killed = true; killed;) {
        copy_state("back");
        killed = kill_start_at(rig, ++call);
        start(rig);
        assert_both_kept(rig);
    }
    assert_true(call > 50);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_version_1_state_folder_opens_whole),
        RIG_TEST(a_version_2_state_folder_opens_whole),
        RIG_TEST(sources_keep_their_values_where_the_laws_would_give_others),
        RIG_TEST(the_version_1_file_and_its_bundles_are_never_touched),
        RIG_TEST(a_second_upgrade_takes_over_only_what_the_old_release_changed),
        RIG_TEST(a_second_upgrade_leaves_what_the_old_release_could_not_know),
        RIG_TEST(an_upgrade_rolls_back_a_bundle_that_was_not_confirmed),
        RIG_TEST(an_upgrade_on_a_read_only_disk_shows_the_same_and_says_so),
        RIG_TEST(an_upgrade_without_memory_fails_or_is_right),
        RIG_TEST(a_migration_that_is_killed_at_any_system_call_loses_nothing),
        RIG_TEST(a_second_migration_that_is_killed_at_any_system_call_loses_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
