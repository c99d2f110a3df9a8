/* The degauss coil. The simulator judges each pulse's length, and the rest before it. */
#include <errno.h>
#include <stdio.h>

#include "chassis.h"
#include "config/document.h"

#define FIXTURE SOURCE_ROOT "/tests/unit/display/degauss-v1.conf"
#define REST_USEC SEC(20 * 60)

static struct rig *degaussing(const char *board) {
    struct rig *rig = rig_new(board, NULL, 1);

    rig_show(rig, "480p");
    assert_int_equal(DO(degauss_job), 0);
    assert_true(sim_degaussing(rig->sim) && rig_status(rig)->degaussing);
    return rig;
}

static void put_record(const struct rig *rig, const char *text) {
    for (int copy = 0; copy < 2; copy++) {
        char path[256];
        FILE *file;

        snprintf(path, sizeof(path), "%s/degauss.conf%s", rig->state_dir, copy ? ".copy" : "");
        assert_non_null(file = fopen(path, "we"));
        fputs(text, file);
        assert_int_equal(fclose(file), 0);
    }
}

static void a_pulse_lasts_its_time_and_the_rest_outlasts_restarts(void **state) {
    AUTO_RIG struct rig *rig = degaussing(CHASSIS);

    rig_run(rig, MSEC(4850));
    assert_true(sim_degaussing(rig->sim));
    rig_run(rig, MSEC(150));
    assert_false(sim_degaussing(rig->sim) || rig_status(rig)->degaussing);
    for (int i = 0; i < 4; i++) {
        rig_restart(rig);
        rig_run(rig, REST_USEC / 4 - SEC(1));
        assert_refused(DO(degauss_job), ERROR_BUSY);
        assert_contains(error_text(&rig->error), "must cool");
    }
    rig_run(rig, SEC(6));
    assert_int_equal(DO(degauss_job), 0);
}

static void whatever_ends_the_picture_for_good_ends_the_pulse(void **state) {
    for (int how = 0; how < 5; how++) {
        AUTO_RIG struct rig *rig = degaussing(CHASSIS);

        if (how == 0)
            DO(halt_job);
        else if (how == 1)
            DO(set_standby_job, .number = true);
        else if (how == 2)
            rig_restart(rig);
        else if (how == 3)
            sim_trip_xray(rig->sim);
        else
            sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
        rig_run(rig, MSEC(how < 3 ? 1 : 200));
        assert_false(sim_degaussing(rig->sim));

        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        DO(resume_job);
        DO(set_standby_job, .number = false);
        DO(clear_fault_job);
        rig_await_picture(rig, "480p");
        assert_false(sim_degaussing(rig->sim));
        assert_refused(DO(degauss_job), ERROR_BUSY);
    }
}

static void a_power_on_gets_one_pulse_if_the_coil_has_rested(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS_WITH("", "at_power_on = true;"), NULL, 1);
    static const bool rested[] = {true, false, true};

    for (size_t i = 0; i < COUNT_OF(rested); i++) {
        rig_run(rig, MSEC(1900));
        assert_false(sim_degaussing(rig->sim));
        rig_run(rig, MSEC(300));
        assert_int_equal(sim_degaussing(rig->sim), rested[i]);
        rig_show(rig, "480p");
        rig_run(rig, i ? REST_USEC + SEC(10) : SEC(10));
        DO(set_standby_job, .number = true);
        assert_refused(DO(degauss_job), ERROR_BUSY);
        rig_run(rig, SEC(1));
        DO(set_standby_job, .number = false);
    }
}

static void there_is_no_pulse_without_a_coil_or_a_record(void **state) {
    AUTO_RIG struct rig *plain = rig_new(MONITOR, NULL, 1);
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

    assert_true(rig_do(plain, &(struct job){degauss_job}) < 0);
    assert_int_equal(plain->error.kind, ERROR_NOT_SUPPORTED);
    rig_show(rig, "480p");
    rig->core.state_dir = "/dev/null/state";
    assert_refused(DO(degauss_job), ERROR_STORAGE);
    assert_false(sim_degaussing(rig->sim));
}

static void a_damaged_record_means_a_full_rest(void **state) {
    AUTO_RIG struct rig *rig = rig_new(CHASSIS, NULL, 1);

    put_record(rig, "version = 1; boot");
    for (int i = 0; i < 2; i++) {
        rig_restart(rig);
        rig_show(rig, "480p");
        assert_refused(DO(degauss_job), ERROR_BUSY);
    }
    assert_int_equal(rig->news[NEWS_WARNING], 1);
    rig_run(rig, REST_USEC + SEC(6));
    assert_int_equal(DO(degauss_job), 0);

    put_record(rig, "version = 2;");
    rig_run(rig, REST_USEC + SEC(6));
    assert_refused(DO(degauss_job), ERROR_STORAGE);
    assert_contains(error_text(&rig->error), "newer rasterd");
}

/* Version 1 as it was first written: at 100 s of boot "a", and 1,000,000 s by the wall. */
static void the_first_format_is_read_by_the_clock_that_can_be_trusted(void **state) {
    static const struct {
        struct moment now;
        uint64_t age_sec;
    } cases[] = {
        {{"a", SEC(160), SEC(9000000)}, 60}, /* the clock was set meanwhile */
        {{"a", SEC(160), 0}, 60},
        {{"b", SEC(30), SEC(1000500)}, 500},
        {{"b", SEC(30), 0}, 30}, /* it has no battery */
        {{"", SEC(160), 0}, 60},
        {{"", SEC(30), SEC(1000500)}, 500},
    };
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    CLEANUP(bytes_clear) struct bytes text = {0};

    assert_int_equal(file_read_regular(FIXTURE, FILE_SIZE_MAX, &text), 0);
    put_record(rig, text.data);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(pulse_age_usec(rig->state_dir, &cases[i].now, NULL),
                         SEC(cases[i].age_sec));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pulse_lasts_its_time_and_the_rest_outlasts_restarts),
        cmocka_unit_test(whatever_ends_the_picture_for_good_ends_the_pulse),
        cmocka_unit_test(a_power_on_gets_one_pulse_if_the_coil_has_rested),
        cmocka_unit_test(there_is_no_pulse_without_a_coil_or_a_record),
        cmocka_unit_test(a_damaged_record_means_a_full_rest),
        cmocka_unit_test(the_first_format_is_read_by_the_clock_that_can_be_trusted),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
