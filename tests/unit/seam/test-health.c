/* The lasting counts, and how often they are stored, over made-up days. */
#include "core/health.h"
#include "unit.h"

#define HOUR_SEC 3600

static unsigned store_if_due(struct health *health, uint64_t now_usec, struct tally *disk) {
    if (now_usec < health_due(health))
        return 0;
    health_note_drive(health, health->drive_on, now_usec);
    *disk = health_begin_store(health, now_usec);
    return 1;
}

static void a_fault_every_few_seconds_costs_one_write_an_hour(void **state) {
    struct health health = {0};
    struct tally disk = {0};
    unsigned writes = 0;

    for (uint64_t sec = 0; sec <= 48 * HOUR_SEC; sec++) {
        bool failing = sec % 4 == 0;

        health_note_fault(&health, failing ? FAULT_BUS : FAULT_NONE, failing, 1000 + sec);
        health_note_drive(&health, !failing, sec * USEC_PER_SEC);
        writes += store_if_due(&health, sec * USEC_PER_SEC, &disk);
    }
    assert_int_equal(writes, 49);
    assert_int_equal(disk.drive_on_sec, 36 * HOUR_SEC);
    assert_int_equal(disk.faults[COUNTED_BUS].count, 12 * HOUR_SEC + 1);
    assert_int_equal(disk.faults[COUNTED_BUS].first_sec, 1000);
    assert_int_equal(disk.faults[COUNTED_BUS].last_sec, 1000 + 48 * HOUR_SEC);
}

static void a_power_cut_loses_an_hour_at_most_and_a_dark_tube_writes_nothing(void **state) {
    struct health health = {0};
    struct tally disk = {0};
    unsigned writes = 0;

    assert_true(health_due(&health) == USEC_NEVER);
    health_note_drive(&health, true, 0);
    for (uint64_t sec = 0; sec <= 10 * HOUR_SEC; sec++) {
        writes += store_if_due(&health, sec * USEC_PER_SEC, &disk);
        assert_true(sec - disk.drive_on_sec <= HOUR_SEC);
    }
    assert_int_equal(writes, 10);
    health_note_drive(&health, false, 10 * HOUR_SEC * USEC_PER_SEC);
    assert_true(health_due(&health) == USEC_NEVER);
}

static void a_trip_is_stored_at_once_and_a_failed_write_waits_an_hour(void **state) {
    struct health health = {0};

    health_begin_store(&health, 0);
    health_note_fault(&health, FAULT_X_RAY, true, 1000);
    assert_int_equal(health_due(&health), 0);
    health_begin_store(&health, 1);
    health_store_failed(&health);
    assert_true(health_due(&health) == 1 + HEALTH_STORE_EVERY_USEC && health_due_at_stop(&health));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fault_every_few_seconds_costs_one_write_an_hour),
        cmocka_unit_test(a_power_cut_loses_an_hour_at_most_and_a_dark_tube_writes_nothing),
        cmocka_unit_test(a_trip_is_stored_at_once_and_a_failed_write_waits_an_hour),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
