/*
 * A new deflection chip is one file and one row of a table. Here xy100.c shows a picture. The chip
 * is played by a bridge, which turns its registers into those of the simulator's deflection.
 */
#include "rig.h"

#define XY100 0x33
#define S1D2512 0x46

static const char board_file[] =
    "version = 1; bus = \"/dev/null\";" SYNC MUTE
    "deflection = { chip = \"xy100\"; address = 0x33; b_plus_safe = 32; f0_khz = 11.5;"
    "  h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0]; };"
    "limits = { b_plus = [32, 192]; };\n";

static struct bridge {
    struct i2c_bus bus;
    struct i2c_bus *sim;
    uint8_t registers[6];
} bridge;

static int put(uint8_t reg, uint8_t byte) {
    return bridge.sim->ops->write(bridge.sim, S1D2512, reg, &byte, 1);
}

static int pass_on(uint8_t reg, uint8_t byte, uint8_t changed) {
    const uint8_t *registers = bridge.registers;

    if (reg == 0)
        return put(0x05, 0x80 | byte >> 1);
    if (reg == 3)
        return put(0x02, byte * 2);
    if (reg == 4)
        return put(0x00, (byte & 1 ? 0 : 0x40) | byte >> 4);
    if (reg == 2 || (reg == 5 && changed & 2))
        return put(0x04, (registers[5] & 2 ? 0x80 : 0) | registers[2] >> 1);
    if (reg == 5 && changed & 4)
        return put(0x01, byte & 4 ? 0xc0 : 0x40);
    return reg == 5 ? put(0x03, byte & 1 ? 0 : 0x80) : 0;
}

static int bridge_write(struct i2c_bus *bus, uint8_t address, uint8_t reg, const uint8_t *data,
                        size_t size) {
    assert_int_not_equal(address, S1D2512);
    if (address != XY100)
        return bridge.sim->ops->write(bridge.sim, address, reg, data, size);
    assert_true(reg + size <= sizeof(bridge.registers));
    for (size_t i = 0; i < size; i++, reg++) {
        uint8_t changed = bridge.registers[reg] ^ data[i];

        bridge.registers[reg] = data[i];
        assert_int_equal(pass_on(reg, data[i], changed), 0);
    }
    return 0;
}

/* Its status has the bits in the other order, and the first three the other way up. */
static int bridge_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    uint8_t status;

    if (address != XY100)
        return bridge.sim->ops->read(bridge.sim, address, data, size);
    assert_int_equal(bridge.sim->ops->read(bridge.sim, S1D2512, &status, 1), 0);
    *data = 0x07;
    for (int bit = 0; bit < 8; bit++)
        *data ^= (status >> (7 - bit) & 1) << bit;
    return 0;
}

static uint64_t bridge_now(struct i2c_bus *bus) {
    return bridge.sim->ops->now_usec(bridge.sim);
}

static struct rig *xy100_rig(void) {
    static const struct i2c_ops ops = {bridge_write, bridge_read, bridge_now};
    struct rig *rig = rig_new(MONITOR,
                              "profiles = ({ name = \"480p\"; match = { format = \"480p\"; };"
                              "  controls = { v_size = 200; b_plus = 150; tilt = 3; corner = 9; }; "
                              "});",
                              1);

    bridge = (struct bridge){{&ops}, sim_bus(rig->sim)};
    rig->bus = &bridge.bus;
    assert_int_equal(board_parse("board", board_file, strlen(board_file), &rig->board, &rig->error),
                     0);
    rig_restart(rig);
    return rig;
}

static void it_shows_a_picture_with_its_own_controls(void **state) {
    AUTO_RIG struct rig *rig = xy100_rig();

    rig_show(rig, "480p");
    assert_true(sim_picture_in_sync(rig->sim) && sim_drive_running(rig->sim) && !rig_muted(rig));
    assert_memory_equal(bridge.registers, ((uint8_t[]){200, 3 << 1, 150, 0, 0, 0}), 6);

    assert_int_equal(rig_set(rig, "tilt", 15), 0);
    assert_int_equal(bridge.registers[1], 0x1e);
    assert_refused(rig_set(rig, "corner", 1), ERROR_UNKNOWN_CONTROL);
    assert_refused(DO(burn_in_job, .number = 2, .usec = SEC(1)), ERROR_NOT_SUPPORTED);

    sim_plug(rig->sim, SIM_HD3, &(struct sim_source){37500, 50, .composite = true});
    rig_await_picture(rig, "720p50");
    assert_true(sim_picture_in_sync(rig->sim));
    assert_int_equal(bridge.registers[5], 0x01);
}

static void it_is_protected_like_any_other(void **state) {
    AUTO_RIG struct rig *rig = xy100_rig();

    rig_show(rig, "480p");
    sim_drop_h_lock(rig->sim, MSEC(200));
    rig_run(rig, MSEC(50));
    assert_true(rig_muted(rig));
    assert_int_equal(bridge.registers[2], 32);

    rig_await_picture(rig, "480p");
    sim_trip_xray(rig->sim);
    rig_run(rig, MSEC(50));
    assert_int_equal(rig_status(rig)->fault, FAULT_X_RAY);
    assert_int_equal(bridge.registers[4], 0x01);
    assert_int_equal(DO(clear_fault_job), 0);
    rig_await_picture(rig, "480p");
}

static void b_plus_is_the_fitted_chips(void **state) {
    AUTO_RIG struct rig *other = rig_new(MONITOR, NULL, 1);
    AUTO_RIG struct rig *rig = xy100_rig();

    assert_string_equal(board_control_chip(&rig->board, rig->board.b_plus)->name, "xy100");
    assert_string_equal(board_control_chip(&other->board, other->board.b_plus)->name, "s1d2512");
    assert_false(board_has_control(&other->board, board_control_id(&other->board, "tilt")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_shows_a_picture_with_its_own_controls),
        cmocka_unit_test(it_is_protected_like_any_other),
        cmocka_unit_test(b_plus_is_the_fitted_chips),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
