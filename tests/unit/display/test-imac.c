/* A whole display on the simulated iMac, which can be told of its source and cannot see it. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>

#include "rig.h"
#include "storage/store.h"

#define FIXTURES SOURCE_ROOT "/tests/unit/display"

#define IVAD(keys) "deflection = { chip = \"ivad\"; address = 0x46; " keys " };"
#define HOST "host = { input = \"hd3\"; fit = true; };"
#define IMAC IVAD("") HOST
#define SUPPLY                                                \
    "outputs = ({ name = \"supply\"; gpio = [\"POWER\"]; });" \
    "power = { control = \"supply\"; value = 1; };"

enum {
    CONTRAST = 0x00,
    RED_DRIVE = 0x01,
    HEIGHT = 0x08,
    WIDTH = 0x0d,
    ROTATION = 0x12,
    POWER = 0x13,
};

static const struct mode xga = {
    78.75e6 / 1312, 78.75e6 / 1312 / 800, false, {1024, 1040, 1136, 1312}, {768, 769, 772, 800}};
static const struct mode svga = {
    60e3, 60e3 / 632, false, {800, 816, 896, 1040}, {600, 601, 604, 632}};
static const struct mode vga = {
    50e6 / 832, 50e6 / 832 / 514, false, {640, 656, 720, 832}, {480, 481, 484, 514}};
static const struct mode none;

static struct rig *imac(const char *board) {
    return rig_new(board, "profiles = ();", 1);
}

static int reg(const struct rig *rig, unsigned number) {
    return rig_register(rig, SIM_IVAD, number);
}

static int announce(struct rig *rig, struct mode mode) {
    int r = DO(announce_job, .announcement = mode);

    rig_plug(rig, mode.h_hz, mode.v_hz);
    return r;
}

/* Returns how long it took. No step may hold up the display's thread meanwhile. */
static uint64_t await_picture(struct rig *rig) {
    uint64_t start_usec = rig_now(rig);

    while (rig_status(rig)->summary != SUMMARY_LOCKED) {
        uint64_t due_usec = MAX(display_deadline(rig->core.display), rig_now(rig));

        if (!rig_step(rig, start_usec + SEC(20)))
            fail_msg("%s: %s", state_info(rig_status(rig)->state)->name, rig_status(rig)->detail);
        assert_true(rig_now(rig) < due_usec + MSEC(5));
    }
    assert_true(sim_picture_in_sync(rig->sim) && !sim_video_blanked(rig->sim));
    return rig_now(rig) - start_usec;
}

static uint64_t show(struct rig *rig, struct mode mode) {
    assert_int_equal(announce(rig, mode), 0);
    return await_picture(rig);
}

static void assert_falls_asleep(struct rig *rig) {
    assert_int_equal(reg(rig, CONTRAST), 0);
    rig_run(rig, MSEC(150));
    assert_int_equal(reg(rig, POWER), 0);
    assert_int_equal(reg(rig, ROTATION) & 0x80, 0);
}

static const char *origin_of(const struct rig *rig, const char *name) {
    return origin_name(
        rig_status(rig)->resolutions[CHANNEL_MAIN].origin[board_control_id(&rig->board, name)]);
}

static void it_runs_only_while_a_mode_that_it_bears_is_announced(void **state) {
    static const double refused_hz[] = {31469, 56990, 63010};
    AUTO_RIG struct rig *rig = imac(IMAC);

    rig_run(rig, SEC(20));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_NO_SIGNAL);
    assert_non_null(strstr(rig_status(rig)->detail, "announced"));
    assert_int_equal(reg(rig, POWER), 0);

    assert_in_range(show(rig, xga), SEC(13), SEC(14));
    rig_run(rig, SEC(600));
    assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
    assert_int_equal(announce(rig, none), 0);
    assert_falls_asleep(rig);

    for (size_t i = 0; i < COUNT_OF(refused_hz); i++) {
        assert_in_range(show(rig, xga), MSEC(1600), MSEC(1800));
        assert_refused(announce(rig, (struct mode){refused_hz[i], 75}), ERROR_OUT_OF_RANGE);
        assert_falls_asleep(rig);
        assert_int_equal(rig_status(rig)->summary, SUMMARY_OUT_OF_RANGE);
    }
    assert_int_equal(sim_degauss_count(rig->sim), 1);
}

static void a_fixed_mode_needs_no_host(void **state) {
    AUTO_RIG struct rig *rig = imac(IVAD("fixed_mode = \"800x600\";") HOST);

    rig_plug(rig, svga.h_hz, svga.v_hz);
    await_picture(rig);
    assert_int_equal(reg(rig, HEIGHT), 0xe5);
    assert_refused(DO(announce_job, .announcement = xga), ERROR_NOT_SUPPORTED);
}

static void each_mode_has_its_block_and_a_reset_returns_to_it(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);

    show(rig, vga);
    assert_int_equal(reg(rig, HEIGHT), 0xe9);
    assert_string_equal(origin_of(rig, "v_size"), "factory");
    assert_string_equal(origin_of(rig, "red_drive"), "factory");

    assert_int_equal(rig_set(rig, "h_size", 127 - 0x2a + 3), 0);
    assert_int_equal(rig_set(rig, "red_drive", 200), 0);
    assert_int_equal(DO(save_job, .scope = SCOPE_SERVICE), 0);
    rig_run(rig, MSEC(200));
    assert_int_equal(reg(rig, WIDTH), 0x2a - 3);

    assert_int_equal(announce(rig, svga), 0);
    assert_true(sim_video_blanked(rig->sim));
    assert_true(await_picture(rig) < SEC(1));
    assert_int_equal(reg(rig, WIDTH), 0x2b);
    assert_int_equal(reg(rig, HEIGHT), 0xe5);
    assert_int_equal(reg(rig, RED_DRIVE), 200);

    show(rig, (struct mode){xga.h_hz, xga.v_hz});
    assert_int_equal(reg(rig, HEIGHT), 0xe2);

    show(rig, vga);
    assert_int_equal(reg(rig, WIDTH), 0x2a - 3);
    assert_int_equal(DO(reset_job, .scope = SCOPE_SERVICE), 0);
    rig_run(rig, MSEC(200));
    assert_int_equal(reg(rig, WIDTH), 0x2a);
    assert_int_equal(reg(rig, RED_DRIVE), 0x8e);
    assert_refused(rig_set(rig, "brightness", 11), ERROR_OUT_OF_RANGE);
    assert_refused(rig_set(rig, "contrast", 0), ERROR_OUT_OF_RANGE);
}

static void no_other_format_lends_it_values(void **state) {
    AUTO_RIG struct rig *rig = rig_new(IVAD("") "host = { input = \"hd3\"; };", NULL, 1);

    show(rig, xga);
    assert_string_equal(rig_status(rig)->profile, "");
    assert_int_equal(reg(rig, HEIGHT), 0xe2);
    assert_int_equal(rig_set(rig, "v_size", 10), 0);
    assert_int_equal(DO(save_job, .scope = SCOPE_SERVICE), 0);
    show(rig, svga);
    assert_int_equal(reg(rig, HEIGHT), 0xe5);
}

static void another_mode_is_fitted_in_size(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);
    struct mode smaller = xga;

    smaller.h.active = 960;
    smaller.v.active = 720;
    show(rig, smaller);
    assert_in_range(reg(rig, HEIGHT), 0xe2 + 10, 0xe2 + 20);
    assert_in_range(reg(rig, WIDTH), 0x30 - 32, 0x30 - 22);
}

static void a_restart_is_quick_and_does_not_degauss(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);

    show(rig, xga);
    rig_run(rig, SEC(3600));
    rig_restart(rig);
    assert_true(show(rig, xga) < MSEC(3200));

    assert_int_equal(DO(halt_job), 0);
    assert_int_equal(reg(rig, POWER), 0);
    sim_reset_chip(rig->sim, SIM_IVAD);
    assert_int_equal(DO(resume_job), 0);
    assert_true(await_picture(rig) < MSEC(2500));
    assert_int_equal(sim_degauss_count(rig->sim), 1);
}

static void a_crash_loop_degausses_once(void **state) {
    AUTO_RIG struct rig *rig = imac(IVAD("degauss_rest_minutes = 1;") HOST);

    for (int i = 0; i < 40; i++) {
        announce(rig, xga);
        rig_run(rig, SEC(6));
        rig_restart(rig);
    }
    assert_true(show(rig, xga) > SEC(13));
    assert_int_equal(sim_degauss_count(rig->sim), 1);
}

static void it_does_not_degauss_without_a_record(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);

    rig->core.state_dir = "/dev/null/state";
    show(rig, xga);
    assert_int_equal(sim_degauss_count(rig->sim), 0);
}

static void it_degausses_on_request_once_the_coil_has_rested(void **state) {
    AUTO_RIG struct rig *rig = imac(IVAD("degauss_at_start = false;") HOST);

    rig_run(rig, SEC(2));
    assert_refused(DO(degauss_job), ERROR_BUSY);
    show(rig, xga);
    assert_int_equal(sim_degauss_count(rig->sim), 0);
    assert_int_equal(DO(degauss_job), 0);
    assert_true(await_picture(rig) > SEC(13));
    assert_int_equal(sim_degauss_count(rig->sim), 1);
    assert_refused(DO(degauss_job), ERROR_BUSY);
}

static void standby_does_not_wait_for_the_start(void **state) {
    for (uint64_t usec = 0; usec < SEC(15); usec += MSEC(331)) {
        AUTO_RIG struct rig *rig = imac(IMAC);

        announce(rig, xga);
        rig_run(rig, usec);
        assert_int_equal(DO(set_standby_job, .number = true), 0);
        assert_falls_asleep(rig);
        assert_int_equal(DO(set_standby_job, .number = false), 0);
        await_picture(rig);
    }
}

static void a_refused_eeprom_keeps_the_supply_off(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC SUPPLY);

    sim_eeprom(rig->sim)[0x33] = 0x09;
    announce(rig, xga);
    for (uint64_t end_usec = rig_now(rig) + SEC(30); rig_step(rig, end_usec);)
        assert_false(sim_powered(rig->sim));
    assert_int_equal(rig_status(rig)->fault, FAULT_EEPROM);
    assert_non_null(strstr(rig_status(rig)->detail, "eMac"));
    assert_int_equal(rig->news[NEWS_FAULT], 1);

    sim_eeprom(rig->sim)[0x33] = 0x0b;
    rig_run(rig, SEC(6));
    await_picture(rig);
}

static void the_supply_goes_off_after_the_sleep(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC SUPPLY);

    show(rig, xga);
    rig_run(rig, SEC(3600));
    rig_restart(rig);
    assert_true(show(rig, xga) > SEC(13));
    assert_int_equal(sim_degauss_count(rig->sim), 1);

    assert_int_equal(DO(set_standby_job, .number = true), 0);
    for (uint64_t end_usec = rig_now(rig) + MSEC(150); rig_step(rig, end_usec);)
        assert_true(sim_powered(rig->sim) || reg(rig, POWER) == 0);
    assert_false(sim_powered(rig->sim));
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    assert_true(await_picture(rig) > SEC(13));
    assert_int_equal(sim_degauss_count(rig->sim), 2);
}

static void a_board_that_lost_its_mains_gets_a_whole_start(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);

    show(rig, xga);
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
    sim_reset_chip(rig->sim, SIM_IVAD);
    rig_run(rig, SEC(2));
    assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
    assert_true(await_picture(rig) > SEC(13));
}

static size_t count_copies(const struct rig *rig) {
    char pattern[160];
    glob_t found;
    size_t count;

    snprintf(pattern, sizeof(pattern), "%s/eeprom-*.conf", rig->state_dir);
    count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void the_copy_of_an_eeprom_is_never_replaced(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);

    for (size_t i = 0; i < 4; i++) {
        sim_eeprom(rig->sim)[0x28] = (uint8_t)(0x70 + i / 2);
        rig_restart(rig);
        rig_run(rig, SEC(1));
        assert_int_equal(count_copies(rig), 1 + i / 2);
    }
}

static struct bytes read_file(const char *folder, const char *name) {
    AUTO_FREE char *path = path_join(folder, name);
    struct bytes content = {0};

    assert_int_equal(file_read_regular(path, 4096, &content), 0);
    return content;
}

static void version_1_of_its_files_stays(void **state) {
    AUTO_RIG struct rig *rig = imac(IMAC);
    CLEANUP(bytes_clear) struct bytes started = read_file(FIXTURES, "started-v1.conf");
    CLEANUP(bytes_clear) struct bytes eeprom = read_file(FIXTURES, "eeprom-v1.conf");

    assert_int_equal(store_write(rig->state_dir, "started.conf", &started), 0);
    rig_restart(rig);
    assert_true(show(rig, xga) < SEC(4));

    CLEANUP(bytes_clear) struct bytes copy = read_file(rig->state_dir, "eeprom-a2537db7.conf");

    assert_int_equal(copy.size, eeprom.size);
    assert_memory_equal(copy.data, eeprom.data, copy.size);
}

/* The simulator's rules judge each write. */
static void no_history_harms_it_or_strands_it(void **state) {
    const struct mode modes[] = {xga, svga, vga, none, {31469, 60}};

    for (uint64_t history = 0; history < effort(150); history++) {
        AUTO_RIG struct rig *rig = imac(history % 2 ? IMAC SUPPLY : IMAC);
        uint64_t seed = history;

        for (int i = 0; i < 30; i++) {
            uint32_t roll = random_below(&seed, 12);

            if (roll < COUNT_OF(modes))
                announce(rig, modes[roll]);
            else if (roll == 5 || roll == 6)
                DO(set_standby_job, .number = random_below(&seed, 3) == 0);
            else if (roll == 7)
                rig_restart(rig);
            else if (roll == 8)
                sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EIO, random_below(&seed, 16),
                                                               random_below(&seed, 30)});
            else if (roll == 9)
                rig_set(rig, "rotation", (int)random_below(&seed, 128));
            else if (roll == 10)
                DO(degauss_job);
            else if (DO(halt_job) == 0)
                DO(resume_job);
            rig_run(rig, MSEC(1 << random_below(&seed, 15)));
        }
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        DO(set_standby_job, .number = false);
        announce(rig, svga);
        rig_run(rig, SEC(35));
        await_picture(rig);
        assert_int_equal(reg(rig, HEIGHT), 0xe5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_runs_only_while_a_mode_that_it_bears_is_announced),
        cmocka_unit_test(a_fixed_mode_needs_no_host),
        cmocka_unit_test(each_mode_has_its_block_and_a_reset_returns_to_it),
        cmocka_unit_test(no_other_format_lends_it_values),
        cmocka_unit_test(version_1_of_its_files_stays),
        cmocka_unit_test(another_mode_is_fitted_in_size),
        cmocka_unit_test(a_restart_is_quick_and_does_not_degauss),
        cmocka_unit_test(a_crash_loop_degausses_once),
        cmocka_unit_test(it_does_not_degauss_without_a_record),
        cmocka_unit_test(it_degausses_on_request_once_the_coil_has_rested),
        cmocka_unit_test(standby_does_not_wait_for_the_start),
        cmocka_unit_test(a_refused_eeprom_keeps_the_supply_off),
        cmocka_unit_test(the_supply_goes_off_after_the_sleep),
        cmocka_unit_test(a_board_that_lost_its_mains_gets_a_whole_start),
        cmocka_unit_test(the_copy_of_an_eeprom_is_never_replaced),
        cmocka_unit_test(no_history_harms_it_or_strands_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
