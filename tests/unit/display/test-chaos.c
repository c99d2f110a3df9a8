/*
 * Seeded storms of faults and calls. The rig checks each write; this checks that the right picture
 * is back after each storm. Given a number, as by `meson test --benchmark`, it runs that many
 * simulated days instead.
 */
#include <errno.h>
#include <malloc.h>
#include <stdio.h>

#include "chassis.h"

#define STORM_EVENTS 50
#define CALM_USEC SEC(40) /* longer than the wait for a quiet try after no-lock */

#define BANDS                                                          \
    "bands = ({ below_khz = 20.0; limits = { b_plus = [16, 45]; }; }," \
    "         { below_khz = 36.0; limits = { b_plus = [16, 75]; }; });"

struct chaos {
    struct rig *rig;
    uint64_t random;
    int b_plus; /* as it was last written */
};

static uint32_t roll(struct chaos *chaos, uint32_t bound) {
    return random_below(&chaos->random, bound);
}

static void change_source(struct chaos *chaos) {
    const struct known *source = &known_sources[roll(chaos, KNOWN_COUNT)];
    struct sim_source signal = {source->h_hz,        source->v_hz,
                                roll(chaos, 2),      roll(chaos, 2),
                                roll(chaos, 4) == 0, roll(chaos, SIM_COLOR_SECAM + 1)};
    static const enum sim_input inputs[] = {SIM_HD3, SIM_HD3, SIM_SYNC1, SIM_DECODER};
    enum sim_input input = inputs[roll(chaos, COUNT_OF(inputs))];

    if (roll(chaos, 5) == 0) {
        signal.h_hz = random_between(&chaos->random, 14e3, 70e3);
        signal.v_hz = random_between(&chaos->random, 45, 170);
        /* A locked PLL hides a change between two sources whose fields are as long. */
        if (board_uses_pll(&chaos->rig->board,
                           &(struct format){.h_hz = signal.h_hz, .v_hz = signal.v_hz}))
            signal.v_hz = signal.h_hz / (signal.h_hz < 20e3 ? 200 : 400);
    }
    if (roll(chaos, 6) == 0)
        sim_unplug(chaos->rig->sim, input);
    else
        sim_plug(chaos->rig->sim, input, &signal);
}

static void stick_sda(struct chaos *chaos) {
    sim_params(chaos->rig->sim)->sda_stuck_low = true;
    rig_run(chaos->rig, MSEC(roll(chaos, 2) ? 50 + roll(chaos, 100) : 1200 + roll(chaos, 1000)));
    sim_params(chaos->rig->sim)->sda_stuck_low = false;
}

static void break_something(struct chaos *chaos) {
    static const int errors[] = {-ENXIO, -EREMOTEIO, -EAGAIN, -ETIMEDOUT};
    static const uint8_t addresses[] = {0, 0, 0x6c, 0x46, 0x12};
    struct sim *sim = chaos->rig->sim;
    uint32_t kind = roll(chaos, 24);

    if (kind < 9)
        sim_fail_bus(sim, &(struct sim_bus_fault){errors[roll(chaos, 4)],
                                                  roll(chaos, kind < 7 ? 6 : 200), roll(chaos, 30),
                                                  addresses[roll(chaos, 5)], roll(chaos, 4)});
    else if (kind < 14)
        sim_reset_chip(sim, roll(chaos, RIG_CHIPS));
    else if (kind < 16)
        sim_drop_h_lock(sim, MSEC(roll(chaos, 5000)));
    else if (kind < 19)
        sim_spoil_readings(sim, roll(chaos, 4));
    else if (kind < 20)
        sim_trip_xray(sim);
    else if (kind < 22)
        sim_fail_bus(sim, &(struct sim_bus_fault){errors[roll(chaos, 4)], 1 + roll(chaos, 3),
                                                  roll(chaos, 30), addresses[roll(chaos, 5)],
                                                  .delay_usec = MSEC(roll(chaos, 2000))});
    else if (kind < 23)
        stick_sda(chaos);
    else
        sim_params(sim)->hd_in_stuck = roll(chaos, 3) == 0;
}

static void vex_chassis(struct chaos *chaos) {
    struct rig *rig = chaos->rig;
    uint32_t output = roll(chaos, (uint32_t)rig->board.description->wiring.n_outputs);

    switch (roll(chaos, 6)) {
    case 0:
        sim_lose_output(rig->sim, output, true);
        rig_run(rig, MSEC(roll(chaos, 2000)));
        sim_lose_output(rig->sim, output, false);
        break;
    case 1:
        sim_reset_plain_chip(rig->sim, 0x6e);
        break;
    case 2:
        sim_break_h_lock_line(rig->sim,
                              roll(chaos, 2) ? SIM_LINE_GOOD : roll(chaos, SIM_LINE_GONE + 1));
        break;
    case 3:
        sim_fail_bus(rig->sim,
                     &(struct sim_bus_fault){-ENXIO, roll(chaos, 100), 0, 0x6e, roll(chaos, 2)});
        break;
    case 4:
        rig_set(rig, roll(chaos, 2) ? "tap" : "clamp", (int)roll(chaos, 2));
        break;
    default:
        DO(degauss_job);
    }
}

static void adjust(struct chaos *chaos) {
    struct rig *rig = chaos->rig;
    static const char *const hot[] = {"b_plus", "v_position", "sync_dac1", "h_free_run"};
    int id = roll(chaos, 2) ? board_control_id(&rig->board, hot[roll(chaos, 4)])
                            : (int)roll(chaos, rig->board.n_controls);

    if (roll(chaos, 2))
        rig_set(rig, board_control(&rig->board, id)->name,
                (int)roll(chaos, control_max(board_control(&rig->board, id)) + 3));
    else
        rig_step_control(rig, id, (int)roll(chaos, 200) - 100, SCOPE_SERVICE);
}

static void call_something(struct chaos *chaos) {
    static const char *const inputs[] = {"hd3", "hd3", "sync1", "auto"};
    struct rig *rig = chaos->rig;

    switch (roll(chaos, 16)) {
    case 0:
        DO(select_input_job, .name = inputs[roll(chaos, 4)]);
        break;
    case 1:
        DO(set_standby_job, .number = roll(chaos, 3) == 0);
        break;
    case 2:
        DO(calibrate_job);
        break;
    case 3:
        DO(burn_in_job, .number = 2 + roll(chaos, 2), .usec = MSEC(roll(chaos, 3000)));
        break;
    case 4:
        DO(cancel_job);
        break;
    case 5:
        DO(save_job, .scope = SCOPE_SERVICE);
        break;
    case 6:
        DO(revert_job, .scope = SCOPE_SERVICE);
        break;
    case 7:
        DO(reset_job, .scope = SCOPE_VIEWER);
        break;
    case 8:
        DO(halt_job);
        rig_run(rig, MSEC(roll(chaos, 50)));
        DO(resume_job);
        break;
    case 9:
        if (roll(chaos, 4) == 0)
            rig_restart(rig);
        break;
    default:
        DO(clear_fault_job);
    }
}

/* Whenever the picture shows, B+ aside, the deflection holds what the display says it does. */
static void expect_values_written(const struct rig *rig) {
    const struct values *values = &rig_status(rig)->resolutions[CHANNEL_MAIN].values;

    FOREACH_CONTROL(id, &rig->board) {
        const struct control *control = board_control(&rig->board, id);
        int code = values->code[id] == VALUE_UNSET ? VALUE_UNSET : code_of(rig, control->name);

        if (values->code[id] != code)
            fail_msg("%s is %d, not %d", control->name, code, values->code[id]);
    }
}

static void calm_down(struct chaos *chaos, const struct known *source) {
    struct rig *rig = chaos->rig;
    const struct display_status *status;

    sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
    sim_params(rig->sim)->hd_in_stuck = false;
    rig_run(rig, SEC(8));
    assert_int_equal(DO(set_standby_job, .number = false), 0);
    /* Chips that were taken to have no supply show a trip only once it has settled. */
    rig_run(rig, rig->board.settle_usec * 2);
    if (rig_status(rig)->fault == FAULT_X_RAY)
        assert_int_equal(DO(clear_fault_job), 0);
    /* A storm may have moved the oscillator out of the source's reach. */
    if (board_has(&rig->board, ROLE_DEFLECTION) &&
        status_values(rig_status(rig)).code[rig->board.h_free_run] != 0)
        assert_int_equal(rig_set(rig, "h_free_run", 0), 0);
    rig_select(rig, "hd3");
    rig_run(rig, CALM_USEC);

    status = rig_status(rig);
    if (status->summary != SUMMARY_LOCKED || strcmp(status->profile, source->format) != 0 ||
        !sim_picture_in_sync(rig->sim))
        fail_msg("at %.3f s, %s is %s as %s. %s", rig_now(rig) / 1e6, source->format,
                 summary_name(status->summary), status->format, status->detail);
    assert_false(rig_muted(rig));
    assert_int_equal(sim_drive_running(rig->sim), board_has(&rig->board, ROLE_DEFLECTION));
    expect_values_written(rig);
    assert_true(sim_powered(rig->sim) && !sim_degaussing(rig->sim));
    if (rig->board.description)
        assert_int_equal(code_of(rig, "s_caps"), s_caps_for(source->h_hz));
}

static void storm(struct chaos *chaos) {
    static void (*const events[])(struct chaos *) = {change_source, break_something, adjust,
                                                     call_something};
    struct sim_params *params = sim_params(chaos->rig->sim);
    const struct known *last = &known_sources[roll(chaos, KNOWN_COUNT)];
    unsigned last_change = STORM_EVENTS - roll(chaos, 10);

    if (last->v_hz < 49)
        last = &known_sources[0];
    params->drift = random_between(&chaos->random, -0.01, 0.01);
    params->drag = random_between(&chaos->random, 0, 0.06);
    params->bad_readings = 0.02;
    params->silence_times_out = roll(chaos, 2);
    params->v_lock_usec = MSEC(50 + roll(chaos, 451));
    params->temperature_c = random_between(&chaos->random, 0, 70);

    /* The source that must show at the end arrives within the storm, and may be missed there. */
    for (unsigned i = 1; i <= STORM_EVENTS; i++) {
        void (*event)(struct chaos *) = events[roll(chaos, COUNT_OF(events))];

        if (i == last_change)
            sim_plug(chaos->rig->sim, SIM_HD3, &(struct sim_source){last->h_hz, last->v_hz});
        else
            (i > last_change && event == change_source ? break_something : event)(chaos);
        if (chaos->rig->board.description && roll(chaos, 4) == 0)
            vex_chassis(chaos);
        rig_run(chaos->rig, roll(chaos, roll(chaos, 3) ? MSEC(900) : MSEC(20)));
    }
    calm_down(chaos, last);
}

/* A write may repeat what the chip has held since before a change that nobody can know of yet. */
static void expect_b_plus_within_its_band(struct rig *rig, const struct sim_transfer *transfer) {
    struct chaos *chaos = rig->userdata;
    int b_plus = rig->last[SIM_S1D2512][0x04] & 0x7f;
    double h_hz = sim_deflection_hz(rig->sim);

    if (b_plus > chaos->b_plus && b_plus > (h_hz < 20e3 ? 45 : h_hz < 36e3 ? 75 : 96))
        fail_msg("at %.3f s, B+ rose to %d at %.0f Hz", rig_now(rig) / 1e6, b_plus, h_hz);
    chaos->b_plus = b_plus;
}

static void b_plus_never_rises_above_its_band(void **state) {
    /* Every source inherits as much B+ as the board bears at its highest rate. */
    char profiles[2048] = "profiles = ({ name = \"all\"; controls = { b_plus = 96; }; }";
    char *end = strchr(profiles, '\0');

    for (size_t i = 0; i < KNOWN_COUNT; i++)
        end +=
            sprintf(end, ", { name = \"%s\"; inherits = \"all\"; match = { format = \"%s\"; }; }",
                    known_sources[i].format, known_sources[i].format);
    sprintf(end, ");");
    for (uint64_t seed = 0; seed < effort(40); seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR BANDS, profiles, seed);
        struct chaos chaos = {rig, seed};

        rig->userdata = &chaos;
        rig->on_transfer = expect_b_plus_within_its_band;
        for (int i = 0; i < 25; i++) {
            storm(&chaos);
            chaos.b_plus = 0;
            expect_b_plus_within_its_band(rig, NULL);
        }
    }
}

/* The capacitors are those for the rate that B+ rises at, but for one that may be in either band.
 */
static void expect_s_caps_before_b_plus(struct rig *rig, const struct sim_transfer *transfer) {
    struct chaos *chaos = rig->userdata;
    int b_plus = rig->last[SIM_S1D2512][0x04] & 0x7f,
        s_caps = (int)sim_told_code(rig->sim, wire_of(rig, "s_caps").index);
    double h_hz = sim_deflection_hz(rig->sim);

    if (b_plus > MAX(chaos->b_plus, B_PLUS_SAFE) && s_caps != s_caps_for(h_hz * 0.97) &&
        s_caps != s_caps_for(h_hz * 1.03))
        fail_msg("at %.3f s, B+ rose with s_caps = %d at %.0f Hz", rig_now(rig) / 1e6, s_caps,
                 h_hz);
    chaos->b_plus = b_plus;
}

/* The simulator holds each write against the rules for circuits, the supply and the coil. */
static void a_whole_chassis_keeps_its_order_in_every_storm(void **state) {
    static const char *const boards[] = {CHASSIS, FED_CHASSIS,
                                         CHASSIS_WITH("", "at_power_on = true;")};

    for (uint64_t seed = 0; seed < effort(15); seed++) {
        AUTO_RIG struct rig *rig = rig_new(boards[seed % COUNT_OF(boards)], NULL, seed);
        struct chaos chaos = {rig, seed};

        rig->userdata = &chaos;
        rig->on_transfer = expect_s_caps_before_b_plus;
        for (int i = 0; i < 25; i++)
            storm(&chaos);
    }
}

static void the_picture_returns_after_every_storm(void **state) {
    for (uint64_t seed = 0; seed < effort(100); seed++) {
        AUTO_RIG struct rig *rig = rig_new(seed % 5 == 4 ? SET_TOP : MONITOR DECODER, NULL, seed);
        struct chaos chaos = {rig, seed};

        for (int i = 0; i < 25; i++)
            storm(&chaos);
    }
}

/* One storm an hour. Memory may grow with the adjustments that are kept, so each day drops them. */
static void memory_stays_flat_for_days(void **state) {
    unsigned days = *(unsigned *)*state;
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, NULL, 1);
    struct chaos chaos = {rig, 1};
    size_t first = 0, used = 0;

    for (unsigned day = 1; day <= days; day++) {
        while (rig_now(rig) < SEC(day) * 24 * 3600) {
            storm(&chaos);
            rig_run(rig, SEC(3600));
        }
        assert_int_equal(DO(clear_adjustments_job), 0);
        used = mallinfo2().uordblks;
        first = first ? first : used;
        print_message("day %u: %zu bytes in use\n", day, used);
    }
    assert_true(used <= first + 32 * 1024);
}

int main(int argc, char **argv) {
    unsigned days = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
    const struct CMUnitTest storms[] = {
        cmocka_unit_test(the_picture_returns_after_every_storm),
        cmocka_unit_test(a_whole_chassis_keeps_its_order_in_every_storm),
        cmocka_unit_test(b_plus_never_rises_above_its_band)};
    const struct CMUnitTest soak[] = {cmocka_unit_test_prestate(memory_stays_flat_for_days, &days)};

    return days ? cmocka_run_group_tests(soak, NULL, NULL)
                : cmocka_run_group_tests(storms, NULL, NULL);
}
