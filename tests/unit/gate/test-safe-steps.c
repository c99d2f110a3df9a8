/* The steps towards safety, when a write fails or the rail is slow. */
#include <errno.h>
#include <pthread.h>

#include "chassis.h"
#include "pins/fuse.h"

#define DRIVE_REGISTER 0x00
#define SLOW_RAIL                                                                              \
    DEFLECTION_FOR("h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0]; b_plus_fall_ms = " \
                   "1500;")
#define COIL_ON_A_CHIP                                              \
    SYNC "mute = { control = \"sync_dac3\"; value = 1; };"          \
         "outputs = ({ name = \"supply\"; gpio = \"POWER\"; });"    \
         "chips = ({ name = \"port\"; address = 0x20; controls = (" \
         "{ name = \"coil\"; register = 1; mask = 1; }); });" POWER("") COIL("")

static void b_plus_goes_down_while_the_drive_register_fails(void **state) {
    for (int how = 0; how < 3; how++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

        rig_show(rig, "720p60");
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EIO, SIM_FOREVER, .address = 0x46,
                                                       .one_register = true, DRIVE_REGISTER});
        if (how == 0)
            DO(set_standby_job, .number = true);
        else if (how == 1)
            DO(halt_job);
        else
            display_make_safe(&rig->board, rig->bus, NULL, NULL);
        assert_true(rig_muted(rig) && rig_b_plus(rig) == B_PLUS_SAFE);
    }
}

static void writes_that_succeed_do_not_hide_a_drive_that_cannot_be_stopped(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "720p60");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EIO, SIM_FOREVER, .address = 0x46,
                                                   .one_register = true, DRIVE_REGISTER});
    DO(set_standby_job, .number = true);
    rig_run(rig, SEC(3));
    assert_int_equal(rig_status(rig)->fault, FAULT_BUS);
    assert_int_equal(rig->news[NEWS_FAULT], 1);
}

static void jam_coil(struct rig *rig, bool jammed) {
    struct sim_wire coil = wire_of(rig, "coil");

    if (coil.address)
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-EIO, jammed ? SIM_FOREVER : 0,
                                                       .address = coil.address});
    else
        sim_jam_output(rig->sim, coil.index, jammed);
}

static void a_coil_that_did_not_go_off_is_tried_again(void **state) {
    for (int round = 0; round < 4; round++) {
        AUTO_RIG struct rig *rig = rig_new(round % 2 ? COIL_ON_A_CHIP : CHASSIS, NULL, 1);

        rig_show(rig, "480p");
        assert_int_equal(DO(degauss_job), 0);
        jam_coil(rig, true);
        if (round < 2)
            DO(halt_job);
        else
            DO(set_standby_job, .number = true);
        rig_run(rig, MSEC(500));
        assert_true(sim_degaussing(rig->sim) && rig_status(rig)->degaussing);
        jam_coil(rig, false);
        rig_run(rig, MSEC(210));
        assert_false(sim_degaussing(rig->sim) || rig_status(rig)->degaussing);
    }
}

static void a_drive_that_a_halt_could_not_stop_is_tried_again(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig_show(rig, "480p");
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
    DO(halt_job);
    rig_run(rig, SEC(1));
    sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
    rig_run(rig, MSEC(210));
    assert_true(rig_muted(rig) && !rig_drive_bit(rig) && rig_b_plus(rig) == B_PLUS_SAFE);
    assert_true(display_deadline(rig->core.display) == USEC_NEVER);
}

/* A line that fails to go off twice. */
struct stubborn_line {
    struct pins pins;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    unsigned code, refusals;
};

static int set_stubborn(struct pins *pins, size_t output, unsigned code) {
    struct stubborn_line *line = (struct stubborn_line *)pins;

    if (code == 0 && line->refusals++ < 2)
        return -EIO;
    pthread_mutex_lock(&line->lock);
    line->code = code;
    pthread_cond_signal(&line->changed);
    pthread_mutex_unlock(&line->lock);
    return 0;
}

static void keep(struct pins *pins) {
}

static void the_fuse_tries_until_the_coil_is_off(void **state) {
    static const struct pins_ops ops = {.set = set_stubborn, .free = keep};
    struct stubborn_line line = {{&ops, -1}, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    struct timespec deadline = {time(NULL) + 20};
    struct pins *pins = &line.pins;

    assert_int_equal(fuse_fit(&pins, (struct fuse_rating){.limit_usec = 1}), 0);
    assert_int_equal(pins->ops->set(pins, 0, 1), 0);
    pthread_mutex_lock(&line.lock);
    while (line.code && pthread_cond_timedwait(&line.changed, &line.lock, &deadline) == 0)
        continue;
    pthread_mutex_unlock(&line.lock);
    pins_free(pins);
    assert_int_equal(line.code, 0);
}

/* The simulator reports a circuit that is switched on a charged rail. */
static void whatever_needs_the_mute_waits_for_the_rail(void **state) {
    AUTO_RIG struct rig *rig = rig_new(SYNC SLOW_RAIL OUTPUTS S_CAPS, NULL, 1);

    rig_show(rig, "720p60");
    assert_int_equal(rig_set(rig, "tap", 1), 0);
    rig_run(rig, MSEC(1400));
    assert_true(sim_b_plus_rail(rig->sim) > B_PLUS_SAFE && code_of(rig, "tap") == 0);
    rig_await_picture(rig, "720p60");
    assert_int_equal(code_of(rig, "tap"), 1);

    rig_show(rig, "480i");
    assert_int_equal(code_of(rig, "s_caps"), 3);
    rig_restart(rig);
    rig_await_picture(rig, "480i");
    assert_int_equal(rig->news[NEWS_FAULT], 0);
}

static void the_lines_are_not_let_go_on_a_charged_rail(void **state) {
    AUTO_RIG struct rig *rig = rig_new(SYNC SLOW_RAIL OUTPUTS S_CAPS, NULL, 1);

    rig_show(rig, "480i");
    DO(halt_job);
    display_free(TAKE(rig->core.display));
    assert_true(sim_b_plus_rail(rig->sim) <= B_PLUS_SAFE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(b_plus_goes_down_while_the_drive_register_fails),
        cmocka_unit_test(writes_that_succeed_do_not_hide_a_drive_that_cannot_be_stopped),
        cmocka_unit_test(a_coil_that_did_not_go_off_is_tried_again),
        cmocka_unit_test(a_drive_that_a_halt_could_not_stop_is_tried_again),
        cmocka_unit_test(the_fuse_tries_until_the_coil_is_off),
        cmocka_unit_test(whatever_needs_the_mute_waits_for_the_rail),
        cmocka_unit_test(the_lines_are_not_let_go_on_a_charged_rail),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
