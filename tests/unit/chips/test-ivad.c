/* The iMac's driver and the sequencer, on the simulated board. Every EEPROM here is made up. */
#include <errno.h>
#include <stdio.h>

#include "board/factory.h"
#include "i2c/i2c-dev.h"
#include "sim/sim.h"
#include "unit.h"

#define MSEC USEC_PER_MSEC
#define IVAD(keys) "deflection = { chip = \"ivad\"; address = 0x46; " keys " };"

static struct bench {
    struct board board;
    struct sim *sim;
    struct device device;
    struct sequencer sequencer;
    char writes[1024];       /* such as "00=00 08=80 " */
    uint64_t times_usec[64]; /* of each */
    size_t count;
    struct error error;
} bench;

static void on_transfer(void *userdata, const struct sim_transfer *transfer) {
    if (!transfer->write || bench.count == COUNT_OF(bench.times_usec))
        return;
    snprintf(bench.writes + 6 * bench.count, 7, "%02X=%02X ", transfer->sub_address,
             transfer->data[0]);
    bench.times_usec[bench.count++] = sim_now(bench.sim);
}

static void clear_writes(void) {
    bench.writes[bench.count = 0] = '\0';
}

static int load(const char *text) {
    char file[512];

    snprintf(file, sizeof(file), "version = 1; bus = \"/dev/null\"; %s\n", text);
    board_clear(&bench.board);
    return board_parse("board", file, strlen(file), &bench.board, &bench.error);
}

static void new_sequencer(void) {
    const struct chip_type *type = bench.board.chips[ROLE_DEFLECTION].type;

    device_init(&bench.device, type, sim_bus(bench.sim), 0x46);
    sequencer_init(&bench.sequencer, &bench.device, type->deflection->sequences,
                   type->deflection->memory, &bench.board.sequencer);
}

static int set_up(void **state) {
    bench =
        (struct bench){.sim = sim_new(&(struct sim_params){.address[SIM_IVAD] = 0x46}, 1, NULL)};
    sim_observe(bench.sim, on_transfer, NULL);
    assert_int_equal(load(IVAD("")), 0);
    new_sequencer();
    return 0;
}

static int tear_down(void **state) {
    if (sim_breach_count(bench.sim) > 0)
        fail_msg("%s", sim_breach(bench.sim, 0));
    sim_free(bench.sim);
    board_clear(&bench.board);
    error_clear(&bench.error);
    return 0;
}

static void run(uint64_t usec) {
    uint64_t end_usec = sim_now(bench.sim) + usec;

    while (sequencer_deadline(&bench.sequencer) <= end_usec && sim_now(bench.sim) <= end_usec) {
        sim_advance(bench.sim, sequencer_deadline(&bench.sequencer));

        uint64_t before_usec = sim_now(bench.sim);

        sequencer_step(&bench.sequencer);
        assert_true(sim_now(bench.sim) - before_usec < 2 * MSEC);
    }
    sim_advance(bench.sim, end_usec);
}

static void want(enum tube_state tube, uint64_t usec) {
    clear_writes();
    sequencer_want(&bench.sequencer, tube);
    run(usec);
}

static void stage_factory_values(double v_hz) {
    struct factory factory;
    struct values values;

    factory_decode(&bench.board, bench.sequencer.reader.image.bytes, &factory);
    factory_values(&factory, 60e3, v_hz, &values);
    FOREACH_CONTROL(id, &bench.board)
        if (board_has_control(&bench.board, id))
            device_stage_control(&bench.device, board_control(&bench.board, id), values.code[id]);
}

static void boot(uint64_t usec) {
    run(1000 * MSEC);
    stage_factory_values(75);
    want(TUBE_SHOWN, 0);
    sequencer_degauss(&bench.sequencer);
    run(usec);
}

static void assert_gap(size_t index, uint64_t msec) {
    assert_in_range(bench.times_usec[index] - bench.times_usec[index - 1], msec * MSEC,
                    msec * MSEC + 15 * MSEC);
}

static void it_boots_as_apple_does_with_the_units_own_values(void **state) {
    boot(15000 * MSEC);
    assert_string_equal(bench.writes,
                        "13=00 09=00 13=0B 00=00 08=E4 12=C9 01=8E 02=84 03=79 04=90 05=7C 06=71 "
                        "07=B7 08=E2 09=45 0A=9E 0B=A7 0C=CB 0D=30 0E=C2 0F=C5 10=40 11=06 12=3B "
                        "00=FF ");
    assert_gap(3, 1150);
    assert_gap(6, 10500 + 10 * 75);
    for (size_t i = 7; i < bench.count; i++)
        assert_gap(i, 46);
}

static void it_blanks_sleeps_and_wakes_as_apple_does(void **state) {
    boot(15000 * MSEC);
    want(TUBE_BLANK, 100 * MSEC);
    assert_string_equal(bench.writes, "00=00 08=80 ");
    want(TUBE_SHOWN, 100 * MSEC);
    assert_string_equal(bench.writes, "08=E2 00=FF ");
    want(TUBE_ASLEEP, 200 * MSEC);
    assert_string_equal(bench.writes, "00=00 08=80 00=00 13=00 ");
    assert_gap(3, 50);
    want(TUBE_SHOWN, 2000 * MSEC);
    assert_string_equal(bench.writes, "13=0B 00=00 08=E2 00=FF ");
    assert_gap(2, 1480);
    want(TUBE_SHOWN, 60000 * MSEC);
    assert_string_equal(bench.writes, "");
}

static void a_mode_change_is_made_in_the_dark(void **state) {
    boot(15000 * MSEC);
    stage_factory_values(117);
    sequencer_change_mode(&bench.sequencer);
    want(TUBE_SHOWN, 1000 * MSEC);
    assert_string_equal(bench.writes,
                        "00=00 07=B8 0D=2A 0C=CC 09=42 08=E9 0F=C5 0B=A6 12=3B 00=FF ");

    bench.sequencer.options.change_asleep = true;
    stage_factory_values(95);
    sequencer_change_mode(&bench.sequencer);
    want(TUBE_SHOWN, 3000 * MSEC);
    assert_string_equal(bench.writes, "00=00 08=80 00=00 13=00 13=0B 00=00 07=B9 09=44 0B=A5 "
                                      "0C=CD 0D=2B 08=E5 00=FF ");
}

static void a_start_that_is_broken_off_leaves_no_degauss_on(void **state) {
    boot(5000 * MSEC);
    want(TUBE_ASLEEP, 200 * MSEC);
    assert_string_equal(bench.writes, "00=00 13=00 12=3B ");
    want(TUBE_SHOWN, 15000 * MSEC);
    assert_true(sequencer_arrived(&bench.sequencer));
    assert_int_equal(sim_degauss_count(bench.sim), 1);
}

static void a_wake_that_is_broken_off_begins_again(void **state) {
    boot(15000 * MSEC);
    for (uint64_t msec = 1; msec < 1700; msec += 41) {
        want(TUBE_ASLEEP, 200 * MSEC);
        want(TUBE_SHOWN, msec * MSEC);
        want(TUBE_ASLEEP, MSEC);
        want(TUBE_SHOWN, 2000 * MSEC);
        assert_true(sim_drive_running(bench.sim) && !sim_video_blanked(bench.sim));
    }
}

static void a_crash_leaves_no_degauss_on(void **state) {
    boot(5000 * MSEC);
    new_sequencer();
    clear_writes();
    assert_int_equal(sequencer_clean_up(&bench.sequencer), 0);
    assert_string_equal(bench.writes, "00=00 13=00 12=3F ");
}

static void a_degauss_that_seems_to_fail_is_not_tried_again(void **state) {
    boot(0);
    while (!strstr(bench.writes, "08=E4"))
        run(MSEC);
    sim_fail_bus(bench.sim, &(struct sim_bus_fault){-EIO, 1, .delivered = 1});
    run(15000 * MSEC);
    assert_true(sequencer_arrived(&bench.sequencer));
    assert_int_equal(sim_degauss_count(bench.sim), 1);
}

static void assert_refused(enum memory_state expected, const char *cause) {
    new_sequencer();
    want(TUBE_SHOWN, 20000 * MSEC);
    assert_int_equal(bench.sequencer.reader.image.state, expected);
    assert_non_null(strstr(bench.sequencer.reader.image.remark, cause));
    assert_string_equal(bench.writes, "00=00 13=00 ");
}

static void a_wrong_eeprom_is_refused_before_the_power(void **state) {
    static const struct {
        uint8_t offset, size, byte;
        const char *cause;
    } flaws[] = {
        {0x00, 0x5c, 0xff, "blank"},        {0x00, 0x5c, 0x00, "blank"},
        {0x33, 1, 0x09, "is an eMac's,"},   {0x1e, 8, 0xff, "table of ranges"},
        {0x33, 1, 0xff, "offset 33"},       {0x06, 6, 0xff, "FF at offset 07"},
        {0x0f, 1, 0x10, "10 at offset 0F"},
    };
    uint8_t good[SIM_EEPROM_SIZE], *eeprom = sim_eeprom(bench.sim);

    memcpy(good, eeprom, sizeof(good));
    for (size_t i = 0; i < COUNT_OF(flaws); i++) {
        memset(eeprom + flaws[i].offset, flaws[i].byte, flaws[i].size);
        assert_refused(MEMORY_REFUSED, flaws[i].cause);
        memcpy(eeprom, good, sizeof(good));
    }
    sim_fail_bus(bench.sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x53});
    assert_refused(MEMORY_UNREADABLE, "cannot be read");

    sim_fail_bus(bench.sim, &(struct sim_bus_fault){0});
    run(20000 * MSEC);
    assert_true(sequencer_arrived(&bench.sequencer));
}

static void a_byte_that_is_read_wrongly_once_is_not_believed(void **state) {
    uint8_t *eeprom = sim_eeprom(bench.sim);

    eeprom[0] ^= 0x04;
    run(200 * MSEC);
    eeprom[0] ^= 0x04;
    run(2000 * MSEC);
    assert_int_equal(bench.sequencer.reader.image.state, MEMORY_GOOD);
    assert_memory_equal(bench.sequencer.reader.image.bytes, eeprom, 0x5c);
}

static void another_unit_is_noticed_at_the_wake(void **state) {
    boot(15000 * MSEC);
    want(TUBE_ASLEEP, 200 * MSEC);
    sim_eeprom(bench.sim)[0x33] = 0x09;
    want(TUBE_SHOWN, 3000 * MSEC);
    assert_string_equal(bench.writes, "00=00 13=00 ");
}

static void odd_values_are_held_to_apples_ranges(void **state) {
    uint8_t *eeprom = sim_eeprom(bench.sim);

    eeprom[0x26] = 0x20;
    eeprom[0x27] = 0x32;
    eeprom[0x2f] = 0x7b;
    eeprom[0x31] = 0xc9;
    eeprom[0x33] = 0x0a;
    boot(15000 * MSEC);
    assert_non_null(strstr(bench.writes, "13=0A"));
    assert_non_null(strstr(bench.writes, "0E=80 0F=C5 10=40 11=0A 12=7F 00=B5"));
}

static void an_eeprom_of_defaults_is_used_with_a_remark(void **state) {
    uint8_t *eeprom = sim_eeprom(bench.sim);

    run(1000 * MSEC);
    assert_string_equal(bench.sequencer.reader.image.remark, "");
    for (int i = 6; i < 18; i++)
        eeprom[i] = eeprom[i - 6];
    new_sequencer();
    run(1000 * MSEC);
    assert_int_equal(bench.sequencer.reader.image.state, MEMORY_GOOD);
    assert_non_null(strstr(bench.sequencer.reader.image.remark, "uncalibrated"));
}

static void the_board_file_can_put_the_blocks_in_another_order(void **state) {
    assert_int_equal(load(IVAD("block_order = [\"1024x768\", \"640x480\", \"800x600\"];")), 0);
    boot(15000 * MSEC);
    assert_non_null(strstr(bench.writes, "07=B8 08=E9"));
}

static void the_board_file_cannot_ask_for_harm(void **state) {
    static const char *const files[][2] = {
        {IVAD("") "chips = ({ name = \"x\"; address = 0x53;"
                  "  controls = ({ name = \"y\"; register = 0; }); });",
         "must never be written"},
        {IVAD("h_range_khz = [31.0, 63.0];"), "57"},
        {IVAD("b_plus_safe = 16;"), "b_plus_safe"},
        {IVAD("fixed_mode = \"25.175 640 656 752 800 480 490 492 525\";"), "31.47 kHz"},
        {IVAD("fixed_mode = \"1280x960\";"), "\"640x480\", or the nine numbers"},
        {IVAD("block_order = [\"640x480\", \"640x480\", \"800x600\"];"), "twice"},
        {IVAD("") "limits = { brightness = [0, 11]; };", "10"},
        {IVAD("") "mute = { control = \"contrast\"; value = 181; };", "fixed order"},
    };

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        assert_true(load(files[i][0]) < 0);
        if (!strstr(error_text(&bench.error), files[i][1]))
            fail_msg("%s", error_text(&bench.error));
    }
}

/* With the adapter away, a write that gets as far as the device fails with -ENODEV. */
static void the_transport_refuses_a_write_to_the_eeprom(void **state) {
    struct i2c_dev_config config = {"/nonexistent/i2c", .read_only = 0x53, .may_be_absent = true};
    CLEANUP(i2c_bus_freep) struct i2c_bus *bus = NULL;

    assert_int_equal(i2c_dev_open(&config, &bus, NULL), 0);
    assert_int_equal(bus->ops->write(bus, 0x46, 0, &(uint8_t){0}, 1), -ENODEV);
    assert_int_equal(bus->ops->write(bus, 0x53, 0, &(uint8_t){0}, 1), -EROFS);
}

int main(void) {
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(it_boots_as_apple_does_with_the_units_own_values),
        TEST(it_blanks_sleeps_and_wakes_as_apple_does),
        TEST(a_mode_change_is_made_in_the_dark),
        TEST(a_start_that_is_broken_off_leaves_no_degauss_on),
        TEST(a_wake_that_is_broken_off_begins_again),
        TEST(a_crash_leaves_no_degauss_on),
        TEST(a_degauss_that_seems_to_fail_is_not_tried_again),
        TEST(a_wrong_eeprom_is_refused_before_the_power),
        TEST(a_byte_that_is_read_wrongly_once_is_not_believed),
        TEST(another_unit_is_noticed_at_the_wake),
        TEST(odd_values_are_held_to_apples_ranges),
        TEST(an_eeprom_of_defaults_is_used_with_a_remark),
        TEST(the_board_file_can_put_the_blocks_in_another_order),
        TEST(the_board_file_cannot_ask_for_harm),
        TEST(the_transport_refuses_a_write_to_the_eeprom),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
