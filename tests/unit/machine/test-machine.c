/* Every pair of state and event, held against what must be true of the tube. */
#include "display/machine.h"
#include "unit.h"
#include "util/macro.h"

struct move {
    enum state from, to;
    enum event event;
    const struct state_info *before, *after;
};

static void for_every_move(bool (*holds)(const struct move *)) {
    for (enum state from = 0; from < STATES; from++)
        for (enum event event = 0; event < EVENTS; event++) {
            enum state to = machine_next(from, event);

            assert_in_range(to, 0, STATES - 1);
            if (!holds(&(struct move){from, to, event, state_info(from), state_info(to)}))
                fail_msg("%s, on %s, gives %s", state_info(from)->name, event_name(event),
                         state_info(to)->name);
        }
}

/* Defines a test of a condition on the move `m`. */
#define INVARIANT(name, condition)                   \
    static bool name##_holds(const struct move *m) { \
        return condition;                            \
    }                                                \
    static void name(void **state) {                 \
        for_every_move(name##_holds);                \
    }

static bool dark(const struct state_info *info) {
    return !info->drive && !info->b_plus && !info->unmuted;
}

static bool locked_out(const struct state_info *info) {
    return info->fault == FAULT_X_RAY;
}

static bool stopped(enum state state) {
    return state == STATE_HALTED || state == STATE_LOCKOUT_HALTED;
}

static bool rises(const struct move *m) {
    return m->after->b_plus && !m->before->b_plus;
}

INVARIANT(a_trip_locks_out_from_anywhere, m->event != EVENT_X_RAY || locked_out(m->after))

INVARIANT(only_clearing_ends_a_lockout,
          !locked_out(m->before) || locked_out(m->after) || m->event == EVENT_CLEAR)

INVARIANT(a_fault_is_dark, m->after->fault == FAULT_NONE || dark(m->after))

INVARIANT(halting_is_dark_from_anywhere,
          m->event != EVENT_HALT || (stopped(m->to) && dark(m->after)))

INVARIANT(only_resuming_ends_a_halt,
          !stopped(m->from) || stopped(m->to) || m->event == EVENT_RESUME)

INVARIANT(a_dead_bus_and_standby_are_dark,
          (m->event != EVENT_BUS_DOWN && m->event != EVENT_STANDBY) || dark(m->after))

INVARIANT(a_lost_source_mutes_and_lowers_b_plus,
          (m->event != EVENT_LOST && m->event != EVENT_RESTART) ||
              (!m->after->b_plus && !m->after->unmuted))

INVARIANT(a_circuit_is_not_switched_under_b_plus, m->event != EVENT_REWIRE || !m->after->b_plus)

INVARIANT(nothing_runs_without_power, m->after->power == POWER_ON || dark(m->after))

INVARIANT(b_plus_is_up_only_with_a_source_and_the_drive,
          !m->after->b_plus || (m->after->drive && m->after->task == TASK_TUNED))

INVARIANT(b_plus_rises_only_on_a_proven_lock,
          !rises(m) || (m->event == EVENT_LOCKED && m->before->task == TASK_TUNED))

/* The early picture is for boards that have no deflection. */
INVARIANT(the_picture_shows_only_after_the_ramp, !m->after->unmuted || m->before->unmuted ||
                                                     m->event == EVENT_RAMPED ||
                                                     m->to == STATE_EARLY_PICTURE)

INVARIANT(the_drive_starts_only_for_a_source_or_bench_work, !m->after->drive || m->before->drive ||
                                                                m->after->task == TASK_TUNED ||
                                                                m->after->activity != ACTIVITY_NONE)

INVARIANT(a_state_with_a_time_limit_is_left_when_it_is_up,
          m->event != EVENT_TIMEOUT || m->before->timeout_msec == 0 || m->to != m->from)

static bool leads(enum state from, enum state to) {
    bool reached[STATES] = {false};

    reached[from] = true;
    for (int round = 0; round < STATES; round++)
        for (enum state at = 0; at < STATES; at++)
            for (enum event event = 0; reached[at] && event < EVENTS; event++)
                reached[machine_next(at, event)] = true;
    return reached[to];
}

static void every_state_is_reached_and_leads_to_a_picture(void **state) {
    for (enum state at = 0; at < STATES; at++) {
        assert_non_null(state_info(at)->name);
        if (!leads(STATE_STARTING, at) || !leads(at, STATE_PICTURE))
            fail_msg("%s is cut off", state_info(at)->name);
    }
}

static void every_event_means_something(void **state) {
    for (enum event event = 0; event < EVENTS; event++) {
        enum state from = 0;

        while (from < STATES && machine_next(from, event) == from)
            from++;
        assert_non_null(event_name(event));
        assert_int_not_equal(from, STATES);
    }
}

static void what_stands_outlasts_any_event(void **state) {
    for (enum state from = 0; from < STATES; from++)
        for (enum event event = 0; event < EVENTS; event++) {
            const struct state_info *asked_off =
                state_info(machine_run(from, event, (struct standing_events){.stay_off = true}));
            const struct state_info *unpowered =
                state_info(machine_run(from, event, (struct standing_events){.unpowered = true}));
            const struct state_info *unsafe =
                state_info(machine_run(from, event, (struct standing_events){.unsafe_rate = true}));

            assert_int_not_equal(asked_off->task, TASK_SEARCH);
            assert_true(dark(unpowered));
            assert_false(unsafe->task == TASK_SEARCH && unsafe->drive);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trip_locks_out_from_anywhere),
        cmocka_unit_test(only_clearing_ends_a_lockout),
        cmocka_unit_test(a_fault_is_dark),
        cmocka_unit_test(halting_is_dark_from_anywhere),
        cmocka_unit_test(only_resuming_ends_a_halt),
        cmocka_unit_test(a_dead_bus_and_standby_are_dark),
        cmocka_unit_test(a_lost_source_mutes_and_lowers_b_plus),
        cmocka_unit_test(a_circuit_is_not_switched_under_b_plus),
        cmocka_unit_test(nothing_runs_without_power),
        cmocka_unit_test(b_plus_is_up_only_with_a_source_and_the_drive),
        cmocka_unit_test(b_plus_rises_only_on_a_proven_lock),
        cmocka_unit_test(the_picture_shows_only_after_the_ramp),
        cmocka_unit_test(the_drive_starts_only_for_a_source_or_bench_work),
        cmocka_unit_test(a_state_with_a_time_limit_is_left_when_it_is_up),
        cmocka_unit_test(every_state_is_reached_and_leads_to_a_picture),
        cmocka_unit_test(every_event_means_something),
        cmocka_unit_test(what_stands_outlasts_any_event),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
