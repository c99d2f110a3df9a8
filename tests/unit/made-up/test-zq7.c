/* A deflection with no B+, status or bursts, and a slow start, needs nothing outside its driver. */
#include <errno.h>

#include "rig.h"

enum {
    SUPPLY = 0x10,
    SCAN = 0x11,
    VIDEO = 0x1e,
    H_SIZE = 0x1f,
};

#define BOARD(chip)                                                                       \
    "version = 1; bus = \"/dev/null\"; host = { input = \"hd3\"; }; deflection = { " chip \
    " h_range_khz = [15.0, 32.0]; v_range_hz = [49.0, 61.0]; };\n"
#define ZQ7 BOARD("chip = \"zq7\"; address = 0x2a; heater_ms = 3000;")
#define ZQ6 BOARD("chip = \"zq6\"; address = 0x2b;")

static struct zq7 {
    struct i2c_bus bus;
    struct sim *clock;
    bool absent;
    uint8_t registers[32];
    uint64_t changed_usec[32];
} zq7;

static uint64_t zq7_now(struct i2c_bus *bus) {
    return sim_now(zq7.clock);
}

static void zq7_wait(struct i2c_bus *bus, uint64_t until_usec) {
    sim_advance(zq7.clock, until_usec);
}

static int zq7_write(struct i2c_bus *bus, uint8_t address, uint8_t reg, const uint8_t *data,
                     size_t size) {
    assert_true((address == 0x2a || address == 0x2b) && size == 1);
    if (zq7.absent)
        return -ENXIO;
    if (reg == SCAN && *data && address == 0x2a)
        assert_true(zq7.registers[SUPPLY] && zq7_now(bus) >= zq7.changed_usec[SUPPLY] + SEC(3));
    if (reg == VIDEO && *data)
        assert_true(zq7.registers[SCAN] && zq7_now(bus) >= zq7.changed_usec[SCAN] + MSEC(300));
    if (reg == SCAN && !*data)
        assert_false(zq7.registers[VIDEO]);
    if (zq7.registers[reg] != *data)
        zq7.changed_usec[reg] = zq7_now(bus);
    zq7.registers[reg] = *data;
    return 0;
}

// NOLINTNEXTLINE(readability-non-const-parameter): struct i2c_ops gives the type.
static int zq7_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    assert_true(address != 0x2a && address != 0x2b);
    return -ENXIO;
}

static int zq7_reconnect(struct i2c_bus *bus, struct error *error) {
    return 0;
}

static void zq7_release(struct i2c_bus *bus) {
}

static struct rig *zq7_rig(const char *board_file) {
    static const struct i2c_ops ops = {zq7_write,     zq7_read,    zq7_now,
                                       zq7_reconnect, zq7_release, .wait = zq7_wait};
    struct rig *rig = rig_new(SET_TOP,
                              "profiles = ({ name = \"480p\"; match = { format = \"480p\"; };"
                              "  controls = { v_size = 200; v_position = 7; b_plus = 90; }; });",
                              1);

    zq7 = (struct zq7){{&ops}, rig->sim};
    rig->bus = &zq7.bus;
    assert_int_equal(board_parse("board", board_file, strlen(board_file), &rig->board, &rig->error),
                     0);
    rig_restart(rig);
    assert_int_equal(DO(announce_job, .announcement = {31469, 59.94}), 0);
    return rig;
}

static void it_starts_with_its_waits_and_shows_a_picture(void **state) {
    AUTO_RIG struct rig *rig = zq7_rig(ZQ7);

    rig_await_picture(rig, "480p");
    assert_in_range(rig_now(rig), MSEC(3300), MSEC(3400));
    assert_true(zq7.registers[VIDEO] && zq7.registers[0] == 200 && zq7.registers[1] == 7);

    assert_int_equal(rig_set(rig, "h_size", 60), 0);
    assert_int_equal(zq7.registers[H_SIZE], 3);
    assert_refused(rig_set(rig, "b_plus", 20), ERROR_UNKNOWN_CONTROL);
    assert_refused(DO(calibrate_job), ERROR_NOT_SUPPORTED);
    assert_refused(DO(degauss_job), ERROR_NOT_SUPPORTED);

    assert_int_equal(DO(announce_job, .announcement = {15734, 59.94}), 0);
    assert_false(zq7.registers[VIDEO]);
    rig_await_picture(rig, "480i");
    assert_int_equal(DO(halt_job), 0);
    assert_false(zq7.registers[SUPPLY]);
}

static void a_wait_holds_up_no_step_towards_safety(void **state) {
    AUTO_RIG struct rig *rig = zq7_rig(ZQ7);

    rig_run(rig, SEC(1));
    assert_true(zq7.registers[SUPPLY]);
    assert_int_equal(DO(set_standby_job, .number = true), 0);
    rig_run(rig, MSEC(21));
    assert_false(zq7.registers[SUPPLY]);
}

static void it_comes_back_from_a_bus_fault_with_no_read(void **state) {
    AUTO_RIG struct rig *rig = zq7_rig(ZQ7);

    zq7.absent = true;
    rig_await(rig, SUMMARY_FAULT);
    zq7.absent = false;
    rig_await_picture(rig, "480p");
}

static void a_drive_bit_alone_will_do(void **state) {
    AUTO_RIG struct rig *rig = zq7_rig(ZQ6);

    rig_await_picture(rig, "480p");
    assert_true(zq7.registers[SCAN] && zq7.registers[0] == 200);
    zq7.registers[0] = 0;
    rig_run(rig, SEC(1));
    assert_int_equal(zq7.registers[0], 200);

    assert_refused(DO(announce_job, .announcement = {45000, 60}), ERROR_OUT_OF_RANGE);
    assert_false(zq7.registers[SCAN]);
    zq7.registers[SCAN] = 1;
    rig_run(rig, MSEC(100));
    assert_false(zq7.registers[SCAN]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_starts_with_its_waits_and_shows_a_picture),
        cmocka_unit_test(a_wait_holds_up_no_step_towards_safety),
        cmocka_unit_test(a_drive_bit_alone_will_do),
        cmocka_unit_test(it_comes_back_from_a_bus_fault_with_no_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
