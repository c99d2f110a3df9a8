/* The state folder under failing disks, damage and other releases. */
#include <limits.h>
#include <sys/stat.h>

#include "rig.h"
#include "storage/store.h"

#define STATE "state/state.conf.v3"
#define BUNDLE(code) PROFILES(FOR("480p", "corner = " #code ";"))

static int v_size(struct rig *rig) {
    return value_of(rig, named("480p"), "v_size");
}

static void assert_file_is(const char *path, const char *expected) {
    AUTO_FREE char *text = get_file(path);

    assert_non_null(text);
    assert_string_equal(text, expected);
}

static void nothing_is_written_when_nothing_changed(void **state) {
    struct rig *rig = *state;
    struct source sources[] = {named("576p"), {{""}}};

    start(rig);
    assert_ok(rig, save(rig, named("480p"), SCOPE_SERVICE));
    assert_int_equal(access("state", F_OK), -1);
    reload_with_site(rig, BUNDLE(1));
    calibrate(rig, named("480p"), "v_size", 1);
    disk_calls.calls = 0;
    start_with_site(rig, "# a new comment\n" BUNDLE(1));
    adjust(rig, named("480p"), "v_size", 2);
    calibrate(rig, named("480p"), "v_size", 1);
    calibrate(rig, named("480p"), "s_correction_enable", 0);
    assert_ok(rig, settings_reset(rig->settings, sources, SCOPE_SERVICE, &rig->error));
    assert_ok(rig, settings_reload(rig->settings, &rig->error));
    assert_ok(rig, select_profile(rig, named("480p"), ""));
    assert_ok(rig, lockout_store("state", false, &rig->error));
    assert_int_equal(disk_calls.calls, 0);
}

static void a_save_that_meets_a_disk_error_says_so_and_loses_nothing(void **state) {
    struct rig *rig = *state;
    unsigned refusals = 0;

    for (unsigned call = 1; disk_calls.failures == 0; call++) {
        start(rig);
        calibrate(rig, named("480p"), "v_size", 1);
        adjust(rig, named("480p"), "v_size", 2);
        disk_calls = (struct saboteur){.fail_from = call, .failures = 1, .error = ENOSPC};

        bool refused = save(rig, named("480p"), SCOPE_VIEWER) < 0;

        if (refused) {
            refusals++;
            assert_int_equal(rig->error.kind, ERROR_STORAGE);
            assert_contains(rig->error.text, "No space left on device");
        }
        assert_int_equal(v_size(rig), 2);
        assert_int_equal(resolve(rig, CHANNEL_MAIN, named("480p")).unsaved, refused);
        assert_int_equal(access("state/.state.conf.v3.tmp", F_OK), -1);
        start(rig);
        assert_int_equal(v_size(rig), refused ? 1 : 2);
        assert_string_equal(warnings(rig), "");
    }
    assert_int_equal(refusals, 4); /* the write, its fsync, the rename and the folder's fsync */
}

/* Fails one call after another during a deployment that also clears the adjustments. */
static void deploy_under(struct rig *rig, struct saboteur *saboteur, int error) {
    bool reached = true;

    for (unsigned call = 1; reached; call++) {
        remove_tree("state");
        start(rig);
        assert_ok(rig, deploy(rig, BUNDLE(1), PLAIN));
        calibrate(rig, named("480p"), "v_size", 1);
        *saboteur = (struct saboteur){.fail_from = call, .failures = 1, .error = error};

        bool refused =
            deploy(rig, BUNDLE(2), (struct deploy_options){.clear_adjustments = true}) < 0;

        reached = saboteur->failures == 0;
        saboteur->failures = 0;
        for (int run = 0; run < 2; run++, start(rig)) {
            assert_int_equal(value_of(rig, named("480p"), "corner"), refused ? 1 : 2);
            assert_int_equal(v_size(rig), refused ? 1 : 64);
        }
        assert_true(reached || (!refused && call > 10));
    }
}

static void a_deployment_is_whole_or_nothing_under_any_disk_error(void **state) {
    deploy_under(*state, &disk_calls, EIO);
}

static void a_deployment_is_whole_or_nothing_when_memory_runs_out(void **state) {
    deploy_under(*state, &allocations, ENOMEM);
}

static void a_start_without_memory_fails_or_is_right_and_harms_no_file(void **state) {
    static const char *const folders[] = {"site"};
    struct rig *rig = *state;

    start_with_site(rig, PROFILES(FOR("480p", "keystone = 3;")));
    assert_ok(rig, deploy(rig, BUNDLE(2), PLAIN));
    calibrate(rig, named("480p"), "v_size", 1);
    disk_calls.calls = 0;
    for (unsigned call = 1; allocations.failures == 0; call++) {
        settings_free(TAKE(rig->settings));
        allocations = (struct saboteur){.fail_from = call, .failures = 1, .error = ENOMEM};
        if (settings_new(&rig->board, &(struct settings_paths){folders, 1, "state"}, &rig->settings,
                         NULL) < 0)
            continue;
        assert_int_equal(v_size(rig), 1);
        assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
        assert_int_equal(value_of(rig, named("480p"), "keystone"), 3);
    }
    assert_int_equal(disk_calls.calls, 0);
}

static void no_damaged_byte_and_no_cut_changes_a_saved_value(void **state) {
    struct rig *rig = *state;

    start(rig);
    calibrate(rig, named("480p"), "v_size", 71);

    AUTO_FREE char *good = get_file(STATE);

    for (size_t at = strstr(good, "adjustments = (") - good; good[at]; at++)
        for (int cut = 0; cut < 2; cut++) {
            char byte = good[at];

            good[at] = (char)(cut ? 0 : byte ^ 1);
            put_file(STATE, good);
            good[at] = byte;
            /* The repair is left undone, which spares this loop the waits for the disk. */
            disk_calls = (struct saboteur){.failures = UINT_MAX, .error = EIO};
            start(rig);
            assert_int_equal(v_size(rig), 71);
        }
}

static void a_damaged_file_is_set_aside_repaired_and_reported(void **state) {
    struct rig *rig = *state;
    char bundle[64];

    start(rig);
    assert_ok(rig, deploy(rig, BUNDLE(2), PLAIN));
    calibrate(rig, named("480p"), "v_size", 1);
    snprintf(bundle, sizeof(bundle), "state/bundle-%s.conf", rig->report.id);
    put_file(bundle, BUNDLE(3));
    put_file(STATE, "garbage");
    start(rig);
    assert_contains(warnings(rig),
                    "state.conf.v3: is damaged, and was set aside as state.conf.v3.damaged");
    assert_contains(warnings(rig), "the last good copy is used");
    assert_contains(warnings(rig), bundle);
    put_file(STATE ".copy", "");
    start(rig);
    assert_contains(warnings(rig), "state.conf.v3.copy: is damaged");
    put_file(STATE, "more garbage");
    start(rig);
    start(rig);
    assert_string_equal(warnings(rig), "");
    assert_int_equal(v_size(rig), 1);
    assert_int_equal(value_of(rig, named("480p"), "corner"), 2);
    assert_file_is(STATE ".damaged", "garbage");
    assert_file_is(STATE ".damaged.2", "more garbage");
}

static void with_no_good_copy_it_starts_afresh_and_says_so(void **state) {
    struct rig *rig = *state;

    start(rig);
    calibrate(rig, named("480p"), "v_size", 1);
    put_file(STATE, "");
    put_file(STATE ".copy", "");
    start(rig);
    assert_contains(warnings(rig), "there is no good copy");
    assert_int_equal(v_size(rig), 64);
    calibrate(rig, named("480p"), "v_size", 2);
}

static void a_newer_releases_file_is_never_overwritten(void **state) {
    static const char *const texts[] = {"version = 4;\nfuture = ( );\n", "# x\nversion = 12;\n<?>"};
    struct rig *rig = *state;

    start(rig);
    calibrate(rig, named("480p"), "v_size", 1);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        put_file(STATE, texts[i]);
        put_file("state/site.conf", texts[i]);
        put_file("site/a.conf", BUNDLE(1));
        disk_calls.calls = 0;
        start(rig);
        assert_contains(warnings(rig), "newer rasterd");
        adjust(rig, named("480p"), "v_size", 2);
        assert_refused(rig, save(rig, named("480p"), SCOPE_VIEWER), ERROR_STORAGE, "newer version");
        assert_refused(rig, deploy(rig, BUNDLE(2), PLAIN), ERROR_STORAGE, "newer version");
        assert_int_equal(disk_calls.calls, 0);
        assert_file_is(STATE, texts[i]);
    }
}

static void values_for_what_is_absent_today_are_kept(void **state) {
    CLEANUP(bytes_clear) struct bytes sealed = {0};
    struct rig *rig = *state;
    const struct board full = rig->board;
    struct source sources[] = {named("480p"), named("480p")};

    assert_int_equal(
        store_add_checksum("version = 1; adjustments = ("
                           "{ channel = \"main\"; format = \"480p\"; profile = \"gone\"; "
                           "controls = { v_size = 1; hd_phase = 2; h_size = 3; }; },"
                           "{ channel = \"main\"; format = \"gone\"; profile = \"gone\"; "
                           "controls = { v_size = 4; }; } );",
                           &sealed),
        0);
    assert_int_equal(store_write("state", "state.conf", &sealed), 0);
    use_board(rig, "sync = { chip = \"ta1318\"; address = 0x6c; inputs = [ \"hd3\" ]; };");
    start(rig);
    assert_ok(rig, settings_reset(rig->settings, sources, SCOPE_SERVICE, &rig->error));
    rig->board = full;
    start(rig);
    assert_int_equal(value_of(rig, named("480p"), "hd_phase"), 32);
    assert_int_equal(v_size(rig), 1);
    assert_int_equal(value_of(rig, named("gone"), "v_size"), 4);

    AUTO_FREE char *text = get_file(STATE);

    assert_contains(text, "h_size = 3;");
}

static void a_lockout_lasts_whatever_becomes_of_its_record(void **state) {
    struct rig *rig = *state;

    start(rig);
    assert_false(lockout_read("state"));
    assert_int_equal(mkdir("state", 0755), 0);
    disk_calls = (struct saboteur){.failures = 1, .error = ENOSPC};
    assert_ok(rig, lockout_store("state", true, &rig->error));
    start(rig);
    assert_true(lockout_read("state"));
    assert_ok(rig, lockout_store("state", false, &rig->error));
    start(rig);
    assert_false(lockout_read("state"));

    assert_int_equal(mkdir("state/lockout", 0), 0);
    start(rig);
    assert_true(lockout_read("state"));
    assert_ok(rig, lockout_store("state", false, &rig->error));

    remove_tree("state");
    put_file("state", "");
    assert_refused(rig, lockout_store("state", true, &rig->error), ERROR_STORAGE,
                   "will not outlast");

    remove_tree("state");
    assert_int_equal(symlink("state", "state"), 0);
    start(rig);
    assert_true(lockout_read("state"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(nothing_is_written_when_nothing_changed),
        RIG_TEST(a_save_that_meets_a_disk_error_says_so_and_loses_nothing),
        RIG_TEST(a_deployment_is_whole_or_nothing_under_any_disk_error),
        RIG_TEST(a_deployment_is_whole_or_nothing_when_memory_runs_out),
        RIG_TEST(a_start_without_memory_fails_or_is_right_and_harms_no_file),
        RIG_TEST(no_damaged_byte_and_no_cut_changes_a_saved_value),
        RIG_TEST(a_damaged_file_is_set_aside_repaired_and_reported),
        RIG_TEST(with_no_good_copy_it_starts_afresh_and_says_so),
        RIG_TEST(a_newer_releases_file_is_never_overwritten),
        RIG_TEST(values_for_what_is_absent_today_are_kept),
        RIG_TEST(a_lockout_lasts_whatever_becomes_of_its_record),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
