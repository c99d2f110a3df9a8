/* The bytes that the drivers write, held against the datasheets' own test conditions. */
#include <errno.h>

#include "board/board.h"
#include "chips/deflection.h"
#include "chips/sync.h"
#include "unit.h"

extern const struct chip_type s1d2512_type, ta1270_type, ta1318_type;

/* A bus with one chip that only remembers. */
struct recorder {
    struct i2c_bus bus;
    uint64_t now_usec;
    uint8_t registers[16], status[2];
    struct {
        uint8_t reg, byte;
        uint64_t usec;
    } log[128];
    size_t n_log, read_size;
    unsigned transfers, fail_from;
    int error;
};

static int record_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                        const uint8_t *data, size_t size) {
    struct recorder *self = (struct recorder *)bus;

    self->transfers++;
    self->now_usec += 300;
    if (self->transfers == self->fail_from)
        self->error = -EIO;
    for (size_t i = 0; !self->error && i < size; i++, self->n_log++) {
        assert_true(self->n_log < COUNT_OF(self->log));
        self->log[self->n_log].reg = sub_address + i;
        self->log[self->n_log].usec = self->now_usec;
        self->log[self->n_log].byte = self->registers[sub_address + i] = data[i];
    }
    return self->error;
}

static int record_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    struct recorder *self = (struct recorder *)bus;

    self->transfers++;
    self->read_size = size;
    memcpy(data, self->status, size);
    return self->error;
}

static uint64_t record_now(struct i2c_bus *bus) {
    return ((struct recorder *)bus)->now_usec;
}

static const struct i2c_ops recorder_ops = {record_write, record_read, record_now};
#define RECORDER                 \
    {                            \
        .bus = { &recorder_ops } \
    }

static const struct pll_mode *mode_for(double h_hz) {
    struct pll_setting setting;

    assert_true(ta1318_type.sync->find_setting(h_hz, 60, &setting));
    return setting.mode;
}

static enum count_kind count_kind(int h, int v) {
    return ta1318_type.sync->decode((uint8_t[]){v, h}).kind;
}

static void route(struct sync *chip, struct recorder *bus, const struct sync_route *to) {
    int r;

    sync_stage_route(chip, to);
    while ((r = chip->driver->flush(chip)) == 1)
        bus->now_usec = chip->wait_usec;
    assert_int_equal(r, 0);
}

/* Notes VA04 and HA07 give these bytes, with the counter on SYNC1 and the PLL on HD3. */
static void ta1318_modes_and_pull_in_ranges_are_the_datasheets(void **state) {
    static const struct {
        double h_hz, v_hz;
        uint8_t sub_00, sub_02;
    } cases[] = {
        {15734, 59.94, 0x30, 0xc2}, {15625, 50, 0x30, 0xa2},     {31469, 59.94, 0x70, 0x82},
        {31250, 50, 0x70, 0x62},    {31469, 119.88, 0x70, 0xc2}, {31250, 100, 0x70, 0xa2},
        {33750, 60, 0xb0, 0x62},    {33750, 30, 0xb0, 0x02},     {45000, 60, 0xf0, 0x22},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct recorder bus = RECORDER;
        struct sync_route to = {INPUT_HD3, INPUT_HD3};
        struct sync chip;

        sync_init(&chip, &ta1318_type, &bus.bus, 0x6c, INPUT_HD3, INPUT_SYNC2);
        assert_true(chip.driver->find_setting(cases[i].h_hz, cases[i].v_hz, &to.setting));
        route(&chip, &bus, &to);
        assert_int_equal(bus.registers[0], cases[i].sub_00);
        assert_int_equal(bus.registers[2], cases[i].sub_02 | 0x08); /* here it counts HD3 too */
        assert_int_equal(bus.registers[1], 0x80);
        assert_int_equal(bus.registers[3], 0x80);
    }
}

static void ta1318_switches_are_the_datasheets(void **state) {
    struct recorder bus = RECORDER;
    struct sync chip;

    /* VA04 (5): free-running, with the counter on SYNC1 and the PLL on HD3. */
    sync_init(&chip, &ta1318_type, &bus.bus, 0x6c, INPUT_SYNC1, INPUT_HD3);
    assert_int_equal(chip.driver->flush(&chip), 0);
    assert_int_equal(bus.registers[2], 0x42);

    /* HA01 (1): 33.75 kHz on SYNC1. */
    route(&chip, &bus, &(struct sync_route){INPUT_SYNC1, INPUT_SYNC1, {mode_for(33750), 3}});
    assert_int_equal(bus.registers[2], 0x60);
    route(&chip, &bus, &(struct sync_route){INPUT_SYNC2, INPUT_SYNC2, {mode_for(33750), 3}});
    assert_int_equal(bus.registers[2], 0x65);
    route(&chip, &bus, &(struct sync_route){INPUT_HD3, INPUT_SYNC2, {mode_for(33750)}, true});
    assert_int_equal(bus.registers[0], 0xa0);
}

static void ta1318_takes_the_input_then_the_detour_each_time_a_signal_returns(void **state) {
    struct recorder bus = RECORDER;
    struct sync chip;

    sync_init(&chip, &ta1318_type, &bus.bus, 0x6c, INPUT_HD3, INPUT_SYNC2);
    route(&chip, &bus, &(struct sync_route){INPUT_HD3, INPUT_SYNC2, {mode_for(15750)}});
    for (int round = 0; round < 2; round++) {
        bus.n_log = 0;
        route(&chip, &bus, &(struct sync_route){INPUT_HD3, INPUT_HD3, {mode_for(31500), 4}});
        assert_int_equal(bus.n_log, 3);
        assert_int_equal(bus.log[0].byte, 0x8a);
        assert_int_equal(bus.log[1].byte, 0xb0);
        assert_int_equal(bus.log[2].byte, 0x70);
        assert_true(bus.log[2].usec - bus.log[1].usec > 1000);
        route(&chip, &bus, &(struct sync_route){INPUT_HD3, INPUT_SYNC2, {mode_for(31500)}});
    }
}

static void ta1318_reads_both_bytes_once_and_marks_the_first_reading(void **state) {
    struct recorder bus = {.bus = {&recorder_ops}, .status = {0x23, 0xcb}};
    struct sync_reading reading;
    struct sync chip;

    sync_init(&chip, &ta1318_type, &bus.bus, 0x6c, INPUT_HD3, INPUT_SYNC2);
    for (int i = 0; i < 4; i++) {
        if (i % 2 == 0)
            route(&chip, &bus,
                  &(struct sync_route){
                      INPUT_HD3, INPUT_HD3, {i ? mode_for(45000) : mode_for(15750)}});
        assert_int_equal(sync_read(&chip, &reading), 0);
        assert_int_equal(reading.unsettled, i % 2 == 0);
    }
    assert_int_equal(bus.read_size, 2);
    assert_true(reading.v == 35 && reading.h == 75 && reading.pll_has_signal && !reading.power_on);

    bus.error = -EAGAIN;
    bus.transfers = 0;
    assert_int_equal(sync_read(&chip, &reading), -EAGAIN);
    assert_int_equal(bus.transfers, 1);
}

static void ta1318_counts_mean_what_the_datasheet_says(void **state) {
    static const int silent[][2] = {{0, 0},   {0, 12},  {1, 13}, {1, 14},
                                    {7, 127}, {0, 127}, {5, 127}};

    for (size_t i = 0; i < COUNT_OF(silent); i++)
        assert_int_equal(count_kind(silent[i][0], silent[i][1]), COUNT_SILENT);
    assert_int_equal(count_kind(75, 127), COUNT_INVALID);
    assert_int_equal(count_kind(126, 35), COUNT_AT_TOP);
    assert_int_equal(count_kind(127, 35), COUNT_AT_TOP);
    assert_int_equal(count_kind(75, 13), COUNT_VALID);
    assert_float_equal(scale_v_hz(&mode_for(15750)->scale, 13), 162, 0.5);
    assert_float_equal(scale_v_hz(&mode_for(45000)->scale, 126), 17, 0.5);
    assert_float_equal(scale_h_hz(&mode_for(33750)->scale, 126), 53000, 200);
}

static void s1d2512_starts_at_its_power_on_values_but_for_the_drive(void **state) {
    static const uint8_t expected[16] = {0x00, 0x40, 0x00, 0x80, 0x40, 0xc0, 0x40, 0x20,
                                         0x20, 0xa0, 0xc0, 0xc0, 0x00, 0xa0, 0xa0, 0x20};
    struct recorder bus = RECORDER;
    struct deflection chip;

    memset(bus.registers, 0xff, sizeof(bus.registers));
    deflection_init(&chip, &s1d2512_type, &bus.bus, 0x46);
    assert_int_equal(deflection_flush(&chip), 0);
    assert_memory_equal(bus.registers, expected, 16);
    assert_int_equal(bus.log[0].reg, 0x00);

    /* Table 9: SF1 is 11xxxxxx, SF2 is 10xxxxxx. */
    for (unsigned multiple = 2; multiple <= 3; multiple++) {
        assert_int_equal(deflection_drive(&chip, true), 0);
        assert_int_equal(bus.registers[0], 0x40);
        deflection_stage_forced(&chip, multiple);
        assert_int_equal(deflection_flush(&chip), 0);
        assert_int_equal(bus.registers[2], multiple == 2 ? 0xc0 : 0x80);
        assert_int_equal(bus.registers[0], 0x00);
    }
}

static void s1d2512_never_leaves_a_one_shot_bit_set(void **state) {
    struct recorder bus = RECORDER;
    struct deflection chip;

    deflection_init(&chip, &s1d2512_type, &bus.bus, 0x46);
    assert_int_equal(deflection_refresh(&chip), 0);
    assert_int_equal(deflection_reset_x_ray(&chip), 0);
    assert_int_equal(bus.n_log, 5);
    assert_true(bus.log[0].reg == 4 && bus.log[0].byte == 0xc0 && bus.log[1].byte == 0x40);
    assert_true(bus.log[2].reg == 0 && bus.log[2].byte == 0x00);
    assert_true(bus.log[3].reg == 1 && bus.log[3].byte == 0xc0 && bus.log[4].byte == 0x40);
}

static void s1d2512_clears_a_bit_that_a_failure_left_set_at_the_first_chance(void **state) {
    for (int on = 0; on < 2; on++) {
        struct recorder bus = {.bus = {&recorder_ops}, .fail_from = 2};
        struct deflection chip;

        deflection_init(&chip, &s1d2512_type, &bus.bus, 0x46);
        assert_int_equal(deflection_refresh(&chip), -EIO);
        assert_int_equal(bus.registers[4], 0xc0);
        bus.error = 0;
        assert_int_equal(deflection_drive(&chip, on), 0);
        assert_int_equal(bus.registers[4], 0x40);
    }
}

/* Each control at its top code, the others at 0: the bit positions of the datasheets' bus maps. */
static void every_control_sits_where_its_bus_map_puts_it(void **state) {
    static const struct {
        const char *name;
        uint8_t reg, byte;
    } fields[] = {
        {"h_duty", 0, 0x1f},
        {"h_position", 1, 0x7f},
        {"h_free_run", 2, 0x1f},
        {"h_moire", 3, 0x1f},
        {"h_moire_enable", 3, 0x40},
        {"b_plus", 4, 0x7f},
        {"v_size", 5, 0x7f},
        {"v_position", 6, 0x7f},
        {"s_correction", 7, 0x3f},
        {"s_correction_enable", 7, 0x80},
        {"c_correction", 8, 0x3f},
        {"c_correction_enable", 8, 0x80},
        {"keystone", 9, 0x3f},
        {"keystone_enable", 9, 0x80},
        {"pincushion", 10, 0x7f},
        {"pincushion_enable", 10, 0x80},
        {"corner", 11, 0x7f},
        {"corner_enable", 11, 0x80},
        {"v_moire", 12, 0x1f},
        {"v_moire_enable", 12, 0x40},
        {"pin_balance", 13, 0x3f},
        {"pin_balance_enable", 13, 0x80},
        {"parallelogram", 14, 0x3f},
        {"parallelogram_enable", 14, 0x80},
        {"v_focus", 15, 0x3f},

        {"out2_source", 0, 0x0c},
        {"sync_level", 0, 0x03},
        {"sync_dac1", 1, 0xc0},
        {"sync_dac2", 1, 0x30},
        {"sync_dac3", 1, 0x08},
        {"hd1_invert", 1, 0x02},
        {"hd2_invert", 1, 0x01},
        {"clamp_phase", 2, 0x10},
        {"hd_phase", 3, 0xfc},
        {"vd1_invert", 3, 0x02},
        {"vd2_invert", 3, 0x01},

        {"tint", 0, 0xfe},
        {"decoder_dac1", 0, 0x01},
        {"takeoff_f0", 1, 0xe0},
        {"takeoff_q", 1, 0x1c},
        {"y_delay", 1, 0x02},
        {"id_sensitivity", 1, 0x01},
        {"contrast", 2, 0xf8},
        {"chroma_trap", 2, 0x04},
        {"decoder_hd_phase", 2, 0x02},
        {"decoder_dac2", 2, 0x01},
        {"color", 3, 0xf8},
        {"color_mode", 3, 0x07},
        {"y_black_level", 4, 0xf0},
        {"switch_offset", 4, 0x08},
        {"vertical_mode", 4, 0x07},
        {"ry_black_level", 5, 0xfc},
        {"gate_phase", 5, 0x02},
        {"y_offset", 5, 0x01},
        {"by_black_level", 6, 0xfc},
        {"output_mode", 6, 0x03},
    };

    struct board board;

    board_unlimited(&board);
    assert_int_equal(COUNT_OF(fields), board.n_controls);
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        int id = board_control_id(&board, fields[i].name);
        struct recorder bus = RECORDER;
        uint8_t expected[16] = {0};
        struct device device;

        assert_true(id >= 0);
        device_init(&device, board_control_chip(&board, id), &bus.bus, 0x10);
        memset(device.want, 0, sizeof(device.want));
        device_stage_control(&device, board_control(&board, id),
                             control_max(board_control(&board, id)));
        assert_int_equal(device_flush(&device, ALL_REGISTERS), 0);
        expected[fields[i].reg] = fields[i].byte;
        assert_memory_equal(bus.registers, expected, 16);
    }
}

static void ta1270_test_conditions_come_from_the_named_choices(void **state) {
    static const struct {
        const char *control, *choice;
        uint8_t reg, byte;
    } notes[] = {
        {"chroma_trap", "on", 2, 0x84},          {"y_offset", "on", 5, 0x81},
        {"color_mode", "ntsc", 3, 0x81},         {"color_mode", "pal", 3, 0x83},
        {"color_mode", "pal-m", 3, 0x84},        {"output_mode", "rgb-pal", 6, 0x81},
        {"output_mode", "rgb-ntsc2", 6, 0x83},   {"switch_offset", "on", 4, 0x88},
        {"vertical_mode", "auto-wide", 4, 0x84},
    };

    for (size_t i = 0; i < COUNT_OF(notes); i++) {
        const struct control *control = chip_find_control(&ta1270_type, notes[i].control);
        uint8_t expected[7] = {0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80};
        struct recorder bus = RECORDER;
        struct device device;

        device_init(&device, &ta1270_type, &bus.bus, 0x12);
        device_stage_control(&device, control, control_find_choice(control, notes[i].choice));
        assert_int_equal(device_flush(&device, ALL_REGISTERS), 0);
        expected[notes[i].reg] = notes[i].byte;
        assert_memory_equal(bus.registers, expected, 7);
    }
}

static void retries_are_bounded_and_a_timeout_gets_none(void **state) {
    struct recorder bus = RECORDER;
    struct device device;

    device_init(&device, &ta1270_type, &bus.bus, 0x12);
    bus.error = -ENXIO;
    assert_int_equal(device_flush(&device, ALL_REGISTERS), -ENXIO);
    assert_int_equal(bus.transfers, 3);
    bus.error = -ETIMEDOUT;
    assert_int_equal(device_flush(&device, ALL_REGISTERS), -ETIMEDOUT);
    assert_int_equal(bus.transfers, 4);
    assert_int_equal(device_pending(&device), 0x7f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ta1318_modes_and_pull_in_ranges_are_the_datasheets),
        cmocka_unit_test(ta1318_switches_are_the_datasheets),
        cmocka_unit_test(ta1318_takes_the_input_then_the_detour_each_time_a_signal_returns),
        cmocka_unit_test(ta1318_reads_both_bytes_once_and_marks_the_first_reading),
        cmocka_unit_test(ta1318_counts_mean_what_the_datasheet_says),
        cmocka_unit_test(s1d2512_starts_at_its_power_on_values_but_for_the_drive),
        cmocka_unit_test(s1d2512_never_leaves_a_one_shot_bit_set),
        cmocka_unit_test(s1d2512_clears_a_bit_that_a_failure_left_set_at_the_first_chance),
        cmocka_unit_test(every_control_sits_where_its_bus_map_puts_it),
        cmocka_unit_test(ta1270_test_conditions_come_from_the_named_choices),
        cmocka_unit_test(retries_are_bounded_and_a_timeout_gets_none),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
