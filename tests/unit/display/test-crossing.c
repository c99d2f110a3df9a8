/* From one announced mode to the next: announcing must never cost more than silence. */
#include "rig.h"

#define HOST "host = { input = \"hd3\"; };"
#define BAND_AT_15_7 "bands = ({ below_khz = 15.7; });"
#define SCANS                                                                      \
    "formats = ({ name = \"slow\"; h_khz = 15.66; v_hz = 55.0; },"                 \
    "           { name = \"neo\"; h_khz = 15.625; v_hz = 59.19; });"               \
    "profiles = ({ name = \"480i\"; match = { format = \"480i\"; };"               \
    "              controls = { v_size = 70; b_plus = 40; }; },"                   \
    "  { name = \"240p\"; match = { format = \"480i\"; scan = \"progressive\"; };" \
    "    controls = { v_size = 50; b_plus = 40; }; },"                             \
    "  { name = \"slow\"; match = { format = \"slow\"; };"                         \
    "    controls = { v_size = 30; b_plus = 44; }; },"                             \
    "  { name = \"1080i50\"; match = { format = \"1080i50\"; }; controls = { b_plus = 54; }; });"

static const struct mode wide = {15639.8, 59.92, false, {320, 333, 364, 416}, {240, 242, 245, 261}};
static const struct mode narrow = {
    15639.8, 59.92, false, {256, 266, 290, 331}, {240, 242, 245, 261}};
static const struct mode menu = {15734, 59.94, true}, slow = {15660, 55}, vga = {31469, 59.94};

static void announce(struct rig *rig, const struct mode *mode) {
    assert_int_equal(display_announce(rig->core.display, mode, &rig->error), 0);
}

static void play(struct rig *rig, const struct mode *mode) {
    announce(rig, mode);
    rig_run(rig, MSEC(20));
    rig_plug(rig, mode->h_hz, mode->v_hz);
    rig_run(rig, SEC(3));
}

static void expect_mode(struct rig *rig, const struct mode *mode, int v_size) {
    assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
    assert_true(modes_equal(&rig_status(rig)->sources[CHANNEL_MAIN].mode, mode));
    assert_true(modes_equal(&rig_status(rig)->announcement, mode));
    assert_true(sim_picture_in_sync(rig->sim));
    assert_true(!board_has(&rig->board, ROLE_DEFLECTION) || rig_v_size(rig) == v_size);
}

static void expect_b_plus_40(struct rig *rig, const struct sim_transfer *transfer) {
    assert_int_equal(rig_b_plus(rig), 40);
}

static void a_mode_at_the_same_line_rate_keeps_the_picture_and_b_plus(void **state) {
    static const char *const boards[] = {MONITOR HOST, DEFLECTION HOST, SET_TOP HOST,
                                         DEFLECTION DECODER HOST};
    const struct mode inside = {wide.h_hz, wide.v_hz, true};

    for (uint64_t seed = 0; seed < effort(80); seed++) {
        AUTO_RIG struct rig *rig = rig_new(boards[seed % 4], SCANS, seed);

        sim_params(rig->sim)->bad_readings = 0.02;
        rig_await(rig, SUMMARY_NO_SIGNAL);
        play(rig, &wide);
        rig->mutes = 0;
        rig->on_transfer = seed % 4 == 2 ? NULL : expect_b_plus_40;
        play(rig, &narrow);
        expect_mode(rig, &narrow, 50);
        announce(rig, &inside);
        expect_mode(rig, &inside, 70);
        play(rig, &wide);
        expect_mode(rig, &wide, 50);
        assert_int_equal(rig->mutes, 0);
    }
}

static uint64_t dark_usec(const struct mode *from, const struct mode *to, bool announced,
                          uint64_t seed) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, SCANS, seed);
    uint64_t dark = 0;

    play(rig, from);
    rig_run(rig, MSEC(seed * 7));
    if (announced)
        announce(rig, to);
    rig_plug(rig, to->h_hz, to->v_hz);
    for (int msec = 0; msec < 4000; msec++) {
        dark += rig_muted(rig) ? MSEC(1) : 0;
        rig_run(rig, MSEC(1));
    }
    assert_true(!announced || modes_equal(&rig_status(rig)->sources[CHANNEL_MAIN].mode, to));
    assert_true(sim_picture_in_sync(rig->sim));
    return dark;
}

static void a_near_mode_is_dark_no_longer_for_being_announced(void **state) {
    static const struct mode *const pairs[][2] = {
        {&wide, &narrow}, {&wide, &menu}, {&wide, &slow}, {&slow, &wide}};

    for (uint64_t seed = 0; seed < effort(40); seed++) {
        const struct mode *const *pair = pairs[seed % COUNT_OF(pairs)];

        assert_in_range(dark_usec(pair[0], pair[1], true, seed), 0,
                        dark_usec(pair[0], pair[1], false, seed));
    }
}

static void b_plus_rises_only_once_the_new_mode_has_been_measured(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, SCANS, 1);

    play(rig, &wide);
    rig->on_transfer = expect_b_plus_40;
    announce(rig, &slow);
    assert_int_equal(rig_v_size(rig), 30);
    rig_run(rig, MSEC(1500));
    rig->on_transfer = NULL;
    rig_plug(rig, slow.h_hz, slow.v_hz);
    rig_run(rig, SEC(3));
    expect_mode(rig, &slow, 30);
    assert_int_equal(rig_b_plus(rig), 44);
}

static void a_further_rate_or_another_band_gets_the_mute_first(void **state) {
    for (int i = 0; i < 2; i++) {
        AUTO_RIG struct rig *rig = rig_new(i ? MONITOR HOST BAND_AT_15_7 : MONITOR HOST, SCANS, 1);

        play(rig, &wide);
        announce(rig, i ? &menu : &(struct mode){15800, 60});
        assert_true(rig_muted(rig) && rig_b_plus(rig) == B_PLUS_SAFE);
    }
}

static void if_the_mode_never_comes_the_old_one_gets_its_values_back(void **state) {
    for (uint64_t seed = 0; seed < effort(60); seed++) {
        bool counter = seed % 3, near = seed % 3 == 2;
        AUTO_RIG struct rig *rig = rig_new(counter ? MONITOR HOST : DEFLECTION HOST, SCANS, seed);

        sim_params(rig->sim)->bad_readings = 0.02;
        play(rig, &wide);
        rig->mutes = 0;
        announce(rig, near ? &slow : &vga);
        rig_run(rig, MSEC(seed * 30));
        if (seed % 2)
            announce(rig, near ? &(struct mode){15660, 50} : &(struct mode){45000, 60});
        rig_run(rig, SEC(4));
        expect_mode(rig, &wide, 50);
        assert_int_equal(rig_b_plus(rig), 40);
        assert_contains(rig_warning(rig), "the mode has not changed");
        assert_true(!near || rig->mutes == 0);
        rig_run(rig, SEC(30));
        expect_mode(rig, &wide, 50);
    }
}

static void a_source_that_passes_through_crosses_too(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, SCANS, 1);
    const struct mode first = {28125, 50, true}, second = {28150, 50.1};

    play(rig, &first);
    rig->mutes = 0;
    play(rig, &second);
    rig_run(rig, SEC(10));
    expect_mode(rig, &second, 64);
    assert_int_equal(rig->mutes, 0);
}

static void an_announcement_of_what_is_on_show_changes_only_its_values(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, SCANS, 1);

    rig_plug(rig, 15900, 60.2);
    rig_await_picture(rig, "480i");
    rig->mutes = 0;
    play(rig, &(struct mode){15900, 60.2});
    expect_mode(rig, &(struct mode){15900, 60.2}, 50);
    assert_int_equal(rig->mutes, 0);
}

static void an_exact_rate_takes_the_nearest_format(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR HOST, SCANS, 1);

    play(rig, &(struct mode){15625, 59.19});
    assert_string_equal(rig_status(rig)->format, "neo");
    play(rig, &menu);
    assert_string_equal(rig_status(rig)->format, "480i");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mode_at_the_same_line_rate_keeps_the_picture_and_b_plus),
        cmocka_unit_test(a_near_mode_is_dark_no_longer_for_being_announced),
        cmocka_unit_test(b_plus_rises_only_once_the_new_mode_has_been_measured),
        cmocka_unit_test(a_further_rate_or_another_band_gets_the_mute_first),
        cmocka_unit_test(if_the_mode_never_comes_the_old_one_gets_its_values_back),
        cmocka_unit_test(a_source_that_passes_through_crosses_too),
        cmocka_unit_test(an_announcement_of_what_is_on_show_changes_only_its_values),
        cmocka_unit_test(an_exact_rate_takes_the_nearest_format),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
