/* The limits that no write gets past: the bands, and the controls that the state machine owns. */
#include <stdio.h>

#include "display/gate/gate.h"
#include "rig.h"

#define BANDS                                                          \
    "bands = ({ below_khz = 20.0; limits = { b_plus = [16, 45]; }; }," \
    "         { below_khz = 36.0; limits = { b_plus = [16, 75]; }; });"

/* Every source inherits a B+ that only the fastest can bear. */
#define GREEDY "profiles = ({ name = \"all\"; match = {}; controls = { b_plus = 90; }; });"

static int ceiling(double h_hz) {
    return h_hz < 20e3 ? 45 : h_hz < 36e3 ? 75 : 96;
}

static void a_value_that_is_not_for_the_format_is_held_and_status_says_so(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, GREEDY, 1);

    rig_show(rig, "480i");
    assert_int_equal(rig_b_plus(rig), 45);
    assert_contains(rig_warning(rig), "b_plus is held at 45");
    rig_show(rig, "480p");
    assert_int_equal(rig_b_plus(rig), 75);
    rig_show(rig, "720p60");
    assert_int_equal(rig_b_plus(rig), 90);
    assert_string_equal(rig_warning(rig), "");
}

static void a_call_beyond_the_band_is_refused_and_a_step_stops_at_it(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, NULL, 1);

    rig_show(rig, "480i");
    assert_refused(rig_set(rig, "b_plus", 46), ERROR_OUT_OF_RANGE);
    assert_contains(error_text(&rig->error), "band; use 16 to 45");
    assert_false(rig_status(rig)->unsaved);
    assert_int_equal(rig_step_control(rig, rig->board.b_plus, 100, SCOPE_SERVICE), 45);
}

static void a_rate_that_is_not_known_gets_the_strictest_limit(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DEFLECTION BANDS, GREEDY, 1);

    rig_plug(rig, 45000, 60);
    rig_await(rig, SUMMARY_LOCKED);
    assert_int_equal(rig_b_plus(rig), 45);
}

static void a_source_near_an_edge_never_gets_the_higher_band(void **state) {
    uint64_t random = 1;

    for (uint64_t seed = 0; seed < effort(400); seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, GREEDY, seed);
        double h_hz = (seed % 2 ? 20e3 : 36e3) - random_between(&random, 1, 400);

        sim_params(rig->sim)->drift = random_between(&random, -0.01, 0.01);
        /* At 36 kHz, these may be taken for 720p50, which is in the band above. */
        rig_plug(rig, h_hz, 50);
        rig_await(rig, SUMMARY_LOCKED);
        assert_int_equal(rig_b_plus(rig), ceiling(h_hz));
    }
}

static void expect_no_rise_above_the_band(struct rig *rig, const struct sim_transfer *transfer) {
    int *before = rig->userdata, b_plus = rig_b_plus(rig);

    if (b_plus > *before && b_plus > ceiling(sim_deflection_hz(rig->sim)))
        fail_msg("B+ rose to %d at %.0f Hz", b_plus, sim_deflection_hz(rig->sim));
    *before = b_plus;
}

static void a_ramp_stops_when_a_slower_source_takes_over(void **state) {
    for (uint64_t msec = 0; msec < 450; msec += 3) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, GREEDY, msec);
        int before = 127;

        rig_plug(rig, 48363, 60);
        while (rig_status(rig)->state != STATE_RAMPING)
            assert_true(rig_step(rig, SEC(10)));
        rig->userdata = &before;
        rig->on_transfer = expect_no_rise_above_the_band;
        rig_run(rig, MSEC(msec));
        rig_plug(rig, 18432, 50);
        rig_await_picture(rig, "mda");
        assert_int_equal(rig_b_plus(rig), 45);
    }
}

static void the_gate_holds_whatever_it_is_asked_for(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, NULL, 1);
    struct plan plan = {.drive = true, .tuned = true, .b_plus = true};
    struct gate gate;

    gate_init(&gate, &rig->board, sim_bus(rig->sim), NULL);
    gate_set_rate(&gate, (struct line_rate){.format_hz = 31469});
    values_clear(&plan.values);
    plan.values.code[rig->board.b_plus] = 127;
    plan.values.code[board_control_id(&rig->board, "v_position")] = 0;
    plan.values.code[board_control_id(&rig->board, "sync_dac1")] = 0;
    plan.values.code[rig->board.mute_control] = 0;
    assert_int_equal(gate_write(&gate, &plan), 0);
    assert_int_equal(rig_b_plus(rig), 75);
    assert_int_equal(rig_register(rig, SIM_S1D2512, 0x06), 20);
    assert_int_equal(rig_register(rig, SIM_TA1318, 0x01), 0x88);

    /* The switch that was withheld under B+ waits for the rail. */
    plan.b_plus = false;
    assert_int_equal(gate_write(&gate, &plan), 1);
    sim_advance(rig->sim, gate_due(&gate, &plan));
    assert_int_equal(gate_write(&gate, &plan), 0);
    assert_int_equal(rig_b_plus(rig), B_PLUS_SAFE);
    assert_int_equal(rig_register(rig, SIM_TA1318, 0x01), 0x08);
}

static void expect_refusal(const char *lines, const char *cause) {
    AUTO_ERROR struct error error = {0};
    struct board board;
    char text[1024];
    int size =
        snprintf(text, sizeof(text), "version = 1; bus = \"b\";" SYNC DEFLECTION "\n%s", lines);

    assert_true(board_parse("board", text, size, &board, &error) < 0);
    assert_contains(error_text(&error), "board:2: ");
    assert_contains(error_text(&error), cause);
}

static void a_control_that_a_mode_change_needs_cannot_be_the_mute(void **state) {
    static const char *const names[] = {"b_plus", "h_duty", "h_free_run", "hd1_invert",
                                        "vd1_invert"};
    char lines[128];

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        snprintf(lines, sizeof(lines), "mute = { control = \"%s\"; value = 1; };", names[i]);
        expect_refusal(lines, "cannot be the mute");
    }
}

static void such_a_file_still_serves_to_turn_the_drive_off(void **state) {
    static const char text[] =
        "version = 1; bus = \"b\";" SYNC DEFLECTION "mute = { control = \"h_duty\"; value = 1; };";
    struct board board;

    assert_true(board_parse_for_safety(text, strlen(text), &board));
    assert_true(board_has(&board, ROLE_DEFLECTION));
    assert_false(board_parse_for_safety(text, strlen(text) / 2, &board));
}

static void bad_bands_are_refused_with_their_line(void **state) {
    expect_refusal("bands = ({ below_khz = 36; }, { below_khz = 20; });", "lowest first");
    expect_refusal("bands = ({ limits = { b_plus = [16, 45]; }; });", "below_khz");
    expect_refusal("bands = ({ below_khz = 20000; });", "below_khz");
    expect_refusal("bands = ({ below_khz = 20; limits = { b_plus = [20, 45]; }; });",
                   "safe at every line rate");
    expect_refusal("bands = ({ below_khz = 20; limits = { b_plus = [100, 120]; }; });",
                   "outside the board's limits");
    expect_refusal("bands = ({ below_khz = 20; limits = { bplus = [16, 45]; }; });",
                   "did you mean");
    expect_refusal(MUTE "bands = ({ below_khz = 20; limits = { sync_dac3 = [0, 0]; }; });", "mute");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_value_that_is_not_for_the_format_is_held_and_status_says_so),
        cmocka_unit_test(a_call_beyond_the_band_is_refused_and_a_step_stops_at_it),
        cmocka_unit_test(a_rate_that_is_not_known_gets_the_strictest_limit),
        cmocka_unit_test(a_source_near_an_edge_never_gets_the_higher_band),
        cmocka_unit_test(a_ramp_stops_when_a_slower_source_takes_over),
        cmocka_unit_test(the_gate_holds_whatever_it_is_asked_for),
        cmocka_unit_test(a_control_that_a_mode_change_needs_cannot_be_the_mute),
        cmocka_unit_test(such_a_file_still_serves_to_turn_the_drive_off),
        cmocka_unit_test(bad_bands_are_refused_with_their_line),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
