/* How soon the counter is read again, for readings that a script dictates. */
#include <errno.h>

#include "display/detection/counter.h"
#include "rig.h"

extern const struct chip_type ta1318_type;

#define QUICK_USEC MSEC(61)
#define PATIENT_USEC MSEC(186)

struct script {
    struct i2c_bus bus;
    uint64_t now_usec;
    uint8_t h, v;
    struct sync chip;
    struct counter counter;
};

static int script_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    if (address != 0x6c)
        return -ENXIO;
    data[0] = ((struct script *)bus)->v;
    data[1] = ((struct script *)bus)->h;
    return 0;
}

static uint64_t script_now(struct i2c_bus *bus) {
    return ((struct script *)bus)->now_usec;
}

/* Has the counter read these counts when it is due. Returns the wait until the next read. */
static uint64_t reading(struct script *script, uint8_t h, uint8_t v) {
    struct sync_reading sample;

    script->now_usec = counter_due(&script->counter);
    script->h = h;
    script->v = v;
    assert_true(counter_read(&script->counter, &sample) >= 0);
    return counter_due(&script->counter) - script->now_usec;
}

/* Leaves the counter following 480p. */
static void begin(struct script *script) {
    static const struct i2c_ops ops = {.read = script_read, .now_usec = script_now};

    *script = (struct script){.bus = {&ops}};
    sync_init(&script->chip, &ta1318_type, &script->bus, 0x6c, INPUT_HD3, INPUT_SYNC2);
    counter_init(&script->counter, &script->chip);
    for (int i = 0; i < 10; i++)
        assert_int_equal(reading(script, 75, 35), QUICK_USEC);
}

static void miss(struct script *script, int times, uint64_t expected_usec) {
    while (--times > 0)
        assert_int_equal(reading(script, 80, 127), QUICK_USEC);
    assert_int_equal(reading(script, 80, 127), expected_usec);
}

static void four_misses_slow_the_pace_until_two_readings_agree(void **state) {
    struct script script;

    begin(&script);
    miss(&script, 4, PATIENT_USEC);
    assert_int_equal(reading(&script, 107, 35), PATIENT_USEC);
    assert_int_equal(reading(&script, 107, 35), QUICK_USEC);
    miss(&script, 4, PATIENT_USEC);
}

static void junk_that_agrees_by_chance_does_not_start_the_count_again(void **state) {
    struct script script;

    begin(&script);
    miss(&script, 2, QUICK_USEC);
    reading(&script, 21, 31);
    reading(&script, 21, 31);
    miss(&script, 2, PATIENT_USEC);
}

static void junk_that_looks_like_the_old_source_does_not_either(void **state) {
    struct script script;

    begin(&script);
    miss(&script, 3, QUICK_USEC);
    reading(&script, 75, 35);
    miss(&script, 2, PATIENT_USEC);
}

static void junk_that_looks_like_an_empty_input_does_not_either(void **state) {
    struct script script;

    begin(&script);
    miss(&script, 1, QUICK_USEC);
    for (int i = 0; i < 3; i++)
        reading(&script, 0, 6);
    miss(&script, 3, PATIENT_USEC);
}

static void scattered_misses_never_add_up(void **state) {
    struct script script;

    begin(&script);
    for (int i = 0; i < 100; i++) {
        miss(&script, 1, QUICK_USEC);
        assert_int_equal(reading(&script, 75, 35), QUICK_USEC);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_misses_slow_the_pace_until_two_readings_agree),
        cmocka_unit_test(junk_that_agrees_by_chance_does_not_start_the_count_again),
        cmocka_unit_test(junk_that_looks_like_the_old_source_does_not_either),
        cmocka_unit_test(junk_that_looks_like_an_empty_input_does_not_either),
        cmocka_unit_test(scattered_misses_never_add_up),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
