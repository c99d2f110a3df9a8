/* verify's walk: its order, its refusals, and how it ends. */
#include <errno.h>

#include "board/points.h"
#include "person.h"

static void the_most_dangerous_points_come_first(void **state) {
    static const char *const first[] = {"h_drive", "b_plus_stop", "sync_dac3", "mute_sense",
                                        "pincushion_layout"};
    AUTO_RIG struct rig *rig = rig_new(FULL, NULL, 1);
    uint8_t order[POINTS_MAX];

    assert_int_equal(board_order_points(&rig->board, ALL_POINTS, order), rig->board.n_points);
    for (size_t i = 0; i < COUNT_OF(first); i++)
        assert_string_equal(rig->board.points[order[i]].ambiguity->key, first[i]);
}

static void one_point_brings_those_that_it_needs_or_upsets(void **state) {
    AUTO_PERSON person = at_board(FULL, "", (struct oddity){0});

    walk(&person, "h_position");
    assert_int_equal(verification(person.rig)->count, 2);
    assert_int_equal(finding(person.rig, "h_drive")->kind, FINDING_CONFIRMED);
    walk(&person, "sync_dac3");
    assert_int_equal(verification(person.rig)->count, 2);
    assert_int_equal(finding(person.rig, "mute_sense")->kind, FINDING_CONFIRMED);
}

enum ending {
    CANCEL,
    CALLER_LEAVES,
    SILENCE,
    STANDBY,
    X_RAY,
    BUS_FAULT,
    SUSPEND,
    ENDINGS
};

static void cut_short(struct rig *rig, enum ending ending) {
    switch (ending) {
    case CANCEL:
        assert_int_equal(DO(cancel_job), 0);
        break;
    case CALLER_LEAVES:
        DO(abandon_job);
        break;
    case SILENCE:
        rig_run(rig, SEC(601));
        break;
    case STANDBY:
        DO(set_standby_job, .number = true);
        break;
    case X_RAY:
        sim_trip_xray(rig->sim);
        rig_run(rig, MSEC(50));
        assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
        assert_int_equal(DO(clear_fault_job), 0);
        break;
    case BUS_FAULT:
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
        rig_await(rig, SUMMARY_FAULT);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        rig_await(rig, SUMMARY_STANDBY);
        break;
    default:
        DO(halt_job);
        DO(resume_job);
    }
}

static void however_it_is_cut_short_the_board_is_left_safe(void **state) {
    AUTO_PERSON whole = at_board(FULL, "", (struct oddity){0});
    uint8_t registers[RIG_CHIPS][32];

    walk(&whole, NULL);
    for (unsigned n = 0; n < whole.questions * 2; n++) {
        AUTO_PERSON person = at_board(FULL, "", (struct oddity){0});
        struct rig *rig = person.rig;

        rig_show(rig, "480p");
        memcpy(registers, rig->last, sizeof(registers));
        assert_int_equal(verify_start(rig, NULL), 0);
        while (person_await_question(&person) && person.questions < n / 2)
            person_answer(&person);

        cut_short(rig, n % ENDINGS);
        expect_safe(&person);
        assert_non_null(verification(rig)->ended);
        rig_run(rig, SEC(2));
        expect_safe(&person);

        assert_int_equal(DO(set_standby_job, .number = false), 0);
        rig_show(rig, "480p");
        assert_memory_equal(registers, rig->last, sizeof(registers));
    }
}

static void disturb(struct person *person, uint64_t *seed) {
    struct rig *rig = person->rig;
    uint32_t kind = random_below(seed, 100);

    if (kind < 8)
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EIO, random_below(seed, 9),
                                                       random_below(seed, 9), .delivered = 1});
    else if (kind < 14)
        sim_reset_chip(rig->sim, random_below(seed, RIG_CHIPS));
    else if (kind < 18)
        rig_plug(rig, random_between(seed, 15000, 50000), 60);
    else if (kind < 20)
        rig_reload(rig);
    else if (kind < 22)
        DO(set_standby_job, .number = false);
    else if (kind < 23)
        cut_short(rig, random_below(seed, 2) ? CALLER_LEAVES : SUSPEND);
    else if (verification(rig)->asked)
        person_say(person, kind < 30 ? ANSWER_SKIP : ANSWER_YES);
}

static void it_ends_safe_among_glitches_and_resets(void **state) {
    for (uint64_t round = 0; round < effort(60); round++) {
        AUTO_PERSON person = at_board(FULL, "", (struct oddity){0});
        struct rig *rig = person.rig;
        uint64_t seed = round;

        rig_show(rig, "480p");
        assert_int_equal(verify_start(rig, round % 2 ? "lock_time" : NULL), 0);
        while (verification(rig)->running) {
            disturb(&person, &seed);
            rig_run(rig, MSEC(random_below(&seed, 100)));
            assert_true(rig_now(rig) < SEC(120));
        }
        rig_run(rig, SEC(2));
        expect_safe(&person);
        assert_string_equal(rig_warning(rig), "");
    }
}

static void a_variant_on_trial_does_not_outlast_a_cancel(void **state) {
    AUTO_PERSON person = at_board(FULL, "", (struct oddity){0});
    struct rig *rig = person.rig;

    assert_int_equal(verify_start(rig, "mute_sense"), 0);
    person_await_question(&person);
    person_say(&person, ANSWER_NO);
    assert_true(person_sees_video(&person));
    assert_int_equal(DO(cancel_job), 0);
    expect_safe(&person);
}

static void the_drive_is_never_run_again_if_its_bit_is_not_settled(void **state) {
    AUTO_PERSON person = at_board(FULL, "", (struct oddity){0});
    struct rig *rig = person.rig;

    assert_int_equal(verify_start(rig, NULL), 0);
    person_say(&person, ANSWER_NO);
    person_say(&person, ANSWER_NO);
    assert_int_equal(finding(rig, "h_drive")->kind, FINDING_FAILED);
    while (person_await_question(&person)) {
        assert_false(sim_drive_running(rig->sim));
        person_answer(&person);
    }
    assert_contains(finding(rig, "h_position")->note, "needs h_drive");
}

static void it_keeps_to_the_limits_and_says_what_it_cannot_check(void **state) {
    AUTO_PERSON person =
        at_board(FULL, "bands = ({ below_khz = 20.0; limits = { keystone = [10, 50]; }; });",
                 (struct oddity){0});
    struct rig *rig = person.rig;

    sim_params(rig->sim)->never_locks = true;
    rig_plug(rig, 15734, 59.94);
    sim_plug(rig->sim, SIM_SYNC2, &(struct sim_source){15734, 59.94});
    walk(&person, NULL);
    assert_contains(finding(rig, "keystone_layout")->note, "keystone = 63");
    assert_contains(finding(rig, "lock_time")->note, "H does not lock");
    assert_int_equal(finding(rig, "hd_in")->kind, FINDING_FAILED);

    sim_unplug(rig->sim, SIM_HD3);
    assert_int_equal(verify_start(rig, "counter_read"), 0);
    person_say(&person, ANSWER_YES);
    assert_false(person_await_question(&person));
    assert_contains(finding(rig, "counter_read")->note, "No signal reaches hd3");
}

static void boards_with_fewer_chips_are_checked_too(void **state) {
    static const char *const boards[] = {SET_TOP, DEFLECTION, DECODER, DEFLECTION DECODER};

    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        AUTO_PERSON person = at_board(boards[i], "", (struct oddity){0});

        rig_plug(person.rig, 15734, 59.94);
        rig_await(person.rig, SUMMARY_LOCKED);
        walk(&person, NULL);
        assert_true(person.questions >= 4);
        for (size_t point = 0; point < person.rig->board.n_points; point++)
            assert_int_equal(verification(person.rig)->findings[point].kind, FINDING_CONFIRMED);
    }
}

static void it_is_refused_unconfirmed_in_a_lockout_and_beside_other_work(void **state) {
    AUTO_RIG struct rig *rig = rig_new(FULL, NULL, 1);
    struct verify_request request = {ALL_POINTS};

    rig_show(rig, "480p");
    assert_refused(DO(verify_job, .data = &request), ERROR_INVALID_ARGUMENT);
    assert_refused(DO(answer_job, .data = &request), ERROR_NOTHING_TO_DO);
    assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);

    assert_int_equal(verify_start(rig, NULL), 0);
    assert_refused(verify_start(rig, NULL), ERROR_BUSY);
    assert_refused(rig_set(rig, "b_plus", 90), ERROR_BUSY);
    assert_refused(DO(burn_in_job, .number = 2, .usec = SEC(1)), ERROR_BUSY);
    request.question = verification(rig)->question + 1;
    assert_refused(DO(answer_job, .data = &request), ERROR_INVALID_ARGUMENT);

    sim_trip_xray(rig->sim);
    rig_await(rig, SUMMARY_FAULT);
    assert_refused(verify_start(rig, NULL), ERROR_LOCKOUT);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_most_dangerous_points_come_first),
        cmocka_unit_test(one_point_brings_those_that_it_needs_or_upsets),
        cmocka_unit_test(however_it_is_cut_short_the_board_is_left_safe),
        cmocka_unit_test(it_ends_safe_among_glitches_and_resets),
        cmocka_unit_test(a_variant_on_trial_does_not_outlast_a_cancel),
        cmocka_unit_test(the_drive_is_never_run_again_if_its_bit_is_not_settled),
        cmocka_unit_test(it_keeps_to_the_limits_and_says_what_it_cannot_check),
        cmocka_unit_test(boards_with_fewer_chips_are_checked_too),
        cmocka_unit_test(it_is_refused_unconfirmed_in_a_lockout_and_beside_other_work),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
