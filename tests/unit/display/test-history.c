/* Whatever came before, a steady source gets what it would get from a cold start. */
#include <errno.h>
#include <math.h>

#include "rig.h"

#define STEADY_USEC SEC(2)
#define LOW_F0_HZ 11000 /* an oscillator that locks from 14.8 kHz */

static struct rig *noisy_rig(const char *board, uint64_t seed) {
    struct rig *rig = rig_new(board, NULL, seed);

    sim_params(rig->sim)->bad_readings = 0.02;
    return rig;
}

static void hold(struct rig *rig, double h_hz, double v_hz, uint64_t duration_usec) {
    rig_plug(rig, h_hz, v_hz);
    rig_run(rig, duration_usec);
}

static void expect_picture(struct rig *rig, const char *format, uint64_t seed) {
    const struct display_status *status = rig_status(rig);

    if (status->summary != SUMMARY_LOCKED || !sim_picture_in_sync(rig->sim) ||
        (format && strcmp(status->format, format) != 0))
        fail_msg("seed %u is %s as %s. %s", (unsigned)seed, state_info(status->state)->name,
                 status->format, status->detail);
}

static void drop_out(struct rig *rig, uint64_t off_usec, uint64_t on_usec) {
    struct sim_source source = *sim_source(rig->sim, rig->input);

    sim_unplug(rig->sim, rig->input);
    rig_run(rig, off_usec);
    sim_plug(rig->sim, rig->input, &source);
    rig_run(rig, on_usec);
}

static void dropouts_are_no_fault_and_the_picture_follows_the_last(void **state) {
    for (uint64_t seed = 0; seed < effort(60); seed++) {
        AUTO_RIG struct rig *rig = noisy_rig(MONITOR, seed);
        const char *format = (const char *[]){"800x600@60", "480i", "480p"}[seed % 3];

        rig_show(rig, format);
        rig_run(rig, MSEC(seed * 3));
        for (int i = 0; i < 35; i++)
            drop_out(rig, MSEC(30), MSEC(100));
        rig_run(rig, STEADY_USEC - MSEC(100));
        expect_picture(rig, format, seed);
        assert_true(seed % 3 || rig->news[NEWS_FAULT] == 0);
    }
}

static void a_no_lock_fault_ends_soon_after_its_cause(void **state) {
    for (uint64_t seed = 0; seed < effort(40); seed++) {
        AUTO_RIG struct rig *rig = rig_new(seed % 2 ? MONITOR : DEFLECTION, NULL, seed);
        bool slow = seed % 5 == 0;

        sim_params(rig->sim)->never_locks = true;
        sim_params(rig->sim)->v_lock_usec = slow ? MSEC(500) : MSEC(50);
        hold(rig, seed % 4 == 1 ? 37879 : 31469, 60, SEC(6) + MSEC(seed * 70));
        assert_int_equal(rig_status(rig)->fault, FAULT_NO_LOCK);
        sim_params(rig->sim)->never_locks = false;
        rig_run(rig, STEADY_USEC + (slow ? SEC(1) : 0));
        expect_picture(rig, NULL, seed);
    }
}

static void lock_only_without_drive(struct rig *rig, const struct sim_transfer *transfer) {
    sim_params(rig->sim)->never_locks = rig_drive_bit(rig);
}

static void a_board_that_locks_only_without_its_drive_is_left_to_rest(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    rig->on_transfer = lock_only_without_drive;
    hold(rig, 37879, 60.3, SEC(20));
    rig->news[NEWS_FAULT] = 0;
    rig_run(rig, SEC(300));
    assert_in_range(rig->news[NEWS_FAULT], 8, 10);
}

static void a_small_step_with_no_gap_is_followed(void **state) {
    static const struct {
        double h_hz, v_hz, to_h_hz, to_v_hz;
        const char *format;
    } steps[] = {
        {15625, 57.55, 15734, 59.94, "480i"}, {15600, 47.9, 15625, 50, "576i"},
        {50700, 60, 49700, 60, NULL},         {31469, 62.9, 31469, 59.94, "480p"},
        {15625, 52.2, 15625, 50, "576i"},     {47700, 60, 48363, 60, "1024x768@60"},
    };

    for (uint64_t seed = 0; seed < effort(120); seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, seed);
        size_t i = seed % COUNT_OF(steps);

        hold(rig, steps[i].h_hz, steps[i].v_hz, SEC(1) + MSEC(seed % 120 * 41));
        hold(rig, steps[i].to_h_hz, steps[i].to_v_hz, STEADY_USEC);
        expect_picture(rig, steps[i].format, seed);
    }
}

static void auto_input_leaves_a_source_that_it_cannot_show(void **state) {
    /* Too slow, too fast, and within the range but below the oscillator's reach. */
    static const double useless[][2] = {{11000, 60}, {67500, 60}, {15200, 60}};

    for (uint64_t seed = 0; seed < effort(30); seed++) {
        AUTO_RIG struct rig *rig = noisy_rig(MONITOR, seed);
        const struct display_status *status = rig_status(rig);

        sim_params(rig->sim)->f0_hz = 11900;
        assert_int_equal(DO(select_input_job, .name = "auto"), 0);
        hold(rig, useless[seed % 3][0], useless[seed % 3][1], SEC(8) + MSEC(seed * 40));
        rig->news[NEWS_STATE] = 0;
        rig_run(rig, SEC(20));
        assert_int_equal(status->summary, seed % 3 == 2 ? SUMMARY_FAULT : SUMMARY_OUT_OF_RANGE);
        assert_int_equal(rig->news[NEWS_STATE], 0);

        sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){15625, 50});
        rig_run(rig, seed % 3 == 2 ? SEC(3) : STEADY_USEC);
        expect_picture(rig, "576i", seed);
        assert_int_equal(status->input, INPUT_SYNC1);
    }
}

static void auto_input_leaves_noise_but_does_not_swing_between_two_refusals(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);
    uint64_t random = 1;

    assert_int_equal(DO(select_input_job, .name = "auto"), 0);
    sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){37500, 50});
    hold(rig, 11000, 60, SEC(3));
    rig->news[NEWS_STATE] = 0;
    rig_run(rig, SEC(30));
    assert_int_equal(rig->news[NEWS_STATE], 0);

    sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){15625, 50});
    rig_select(rig, "hd3");
    assert_int_equal(DO(select_input_job, .name = "auto"), 0);
    for (int i = 0; i < 200; i++)
        hold(rig, random_between(&random, 15e3, 48e3), random_between(&random, 50, 120), MSEC(40));
    expect_picture(rig, "576i", 1);
}

static void auto_input_returns_to_an_input_that_did_not_lock(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, 1);

    /* Both lie below the oscillator's reach, and it stays with the second. */
    sim_params(rig->sim)->f0_hz = 12600;
    assert_int_equal(DO(select_input_job, .name = "auto"), 0);
    sim_plug(rig->sim, SIM_SYNC1, &(struct sim_source){15625, 50});
    hold(rig, 15734, 59.94, SEC(15));
    rig->news[NEWS_STATE] = 0;
    rig_run(rig, SEC(30));
    assert_int_equal(rig->news[NEWS_STATE], 0);
    assert_int_equal(rig_status(rig)->input, INPUT_SYNC1);

    hold(rig, 31469, 59.94, SEC(3));
    expect_picture(rig, "480p", 1);
}

static void a_source_does_not_inherit_the_name_of_the_one_before(void **state) {
    unsigned runs = effort(100), usual = 0;

    for (uint64_t seed = 0; seed < runs; seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, seed);
        char first[NAME_SIZE];

        sim_params(rig->sim)->f0_hz = LOW_F0_HZ;
        hold(rig, 15152, 57.4, STEADY_USEC);
        memcpy(first, rig_status(rig)->format, NAME_SIZE);
        sim_unplug(rig->sim, SIM_HD3);
        rig_await(rig, SUMMARY_NO_SIGNAL);
        hold(rig, 15625, 57.56, STEADY_USEC);
        assert_string_not_equal(rig_status(rig)->format, first);
        usual += strcmp(rig_status(rig)->format, "15.8kHz-58Hz") == 0;
    }
    assert_true(usual >= runs * 4 / 5);
}

static void a_field_of_an_odd_length_locks_at_the_first_try(void **state) {
    for (uint64_t seed = 0; seed < effort(40); seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, seed);
        bool tried = false;

        sim_params(rig->sim)->f0_hz = LOW_F0_HZ;
        rig_show(rig, "480p");
        rig_plug(rig, 15130, 51.1);
        rig_await(rig, SUMMARY_DETECTING);
        while (rig_status(rig)->summary != SUMMARY_LOCKED) {
            assert_true(rig_step(rig, SEC(10)));
            assert_true(!tried || rig_status(rig)->format[0]);
            tried = rig_status(rig)->format[0];
        }
    }
}

static void a_source_at_the_edge_of_a_name_keeps_its_first_picture(void **state) {
    unsigned runs = effort(300), blinks = 0;
    uint64_t random = 1;

    for (uint64_t seed = 0; seed < runs; seed++) {
        AUTO_RIG struct rig *rig = noisy_rig(MONITOR, seed);
        double h_hz = random_between(&random, 15300, 16400);

        sim_params(rig->sim)->drift = random_between(&random, -0.01, 0.01);
        rig_plug(rig, h_hz, random_between(&random, 50, 62));
        rig_await(rig, SUMMARY_LOCKED);
        rig->mutes = 0;
        rig_run(rig, SEC(10));
        assert_in_range(rig->mutes, 0, 1);
        blinks += rig->mutes;
    }
    assert_in_range(blinks, 0, 1 + runs / 500);
}

static void a_field_that_wanders_keeps_its_picture(void **state) {
    static const double sources[][2] = {{15734, 262.5}, {15625, 312}, {15625, 271}, {15720, 268},
                                        {15625, 284},   {31469, 525}, {24390, 424}};

    for (uint64_t seed = 0; seed < effort(56); seed++) {
        AUTO_RIG struct rig *rig = noisy_rig(seed / 28 % 2 ? SET_TOP : MONITOR, seed);
        double h_hz = sources[seed % 7][0], lines = sources[seed % 7][1];
        int reach = 1 + seed / 7 % 2, off = 0;
        uint64_t random = seed;

        for (int field = 0; field < 7200; field++) {
            int step = (int)random_below(&random, 2 * reach + 1) - reach;

            if (field == 300)
                rig->mutes = 0;
            off = CLAMP(off + step, -2, 2);
            hold(rig, h_hz, h_hz / (lines + off), 1e6 * (lines + off) / h_hz);
        }
        assert_int_equal(rig->mutes, 0);
        expect_picture(rig, NULL, seed);
    }
}

/*
 * Random histories. Once a source has been steady and well read for SETTLED_USEC, it has what a
 * cold start gives some source within a count of it: a smaller step cannot be told from dither. The
 * time covers three tries at a lock that never comes.
 */

#define SETTLED_USEC SEC(5)
#define HALF_COUNTS 2

struct rates {
    double h_hz, v_hz;
};

static struct rates any_rates(uint64_t *random, struct rates near) {
    const struct known *listed = &known_sources[random_below(random, KNOWN_COUNT)];

    switch (random_below(random, 4)) {
    case 0:
        return (struct rates){listed->h_hz, listed->v_hz};
    case 1:
        return (struct rates){random_between(random, 11e3, 56e3), random_between(random, 44, 130)};
    case 2:
        return (struct rates){random_between(random, 15.2e3, 16.5e3),
                              random_between(random, 47, 63)};
    default:
        return (struct rates){near.h_hz * random_between(random, 0.97, 1.03),
                              near.v_hz * random_between(random, 0.93, 1.07)};
    }
}

static void glide(struct rig *rig, struct rates from, struct rates to, unsigned steps) {
    for (unsigned step = 1; step <= steps; step++)
        hold(rig, from.h_hz + (to.h_hz - from.h_hz) * step / steps,
             from.v_hz + (to.v_hz - from.v_hz) * step / steps, MSEC(20));
}

static struct rates live_through_something(struct rig *rig, uint64_t *random, struct rates now) {
    struct rates next = any_rates(random, now);
    uint64_t off_usec = random_below(random, MSEC(300)), on_usec = random_below(random, MSEC(300));

    switch (random_below(random, 8)) {
    case 0:
    case 1:
        glide(rig, now, next, 1 + random_below(random, 200));
        return next;
    case 2:
        for (unsigned i = random_below(random, 30); i > 0; i--)
            drop_out(rig, off_usec, on_usec);
        return now;
    case 3:
        sim_drop_h_lock(rig->sim, off_usec * 20);
        rig_run(rig, off_usec * 20);
        return now;
    case 4:
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER});
        hold(rig, next.h_hz, next.v_hz, off_usec * 3);
        sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
        return next;
    case 5:
        sim_reset_chip(rig->sim, random_below(random, 2) && board_has(&rig->board, ROLE_DEFLECTION)
                                     ? SIM_S1D2512
                                     : SIM_TA1318);
        return now;
    default:
        rig_plug(rig, next.h_hz, next.v_hz);
        return next;
    }
}

/* Between two unlisted names, every source is within half a count of an edge. */
static bool named_alike(const struct rig *cold, const struct format *got, struct rates rates) {
    const struct format *given = &rig_status(cold)->sources[CHANNEL_MAIN].format;

    return strcmp(got->name, given->name) == 0 ||
           (got->origin == FORMAT_UNLISTED && given->origin == FORMAT_UNLISTED &&
            board_formats_alike(&cold->board, got,
                                &(struct format){.h_hz = rates.h_hz, .v_hz = rates.v_hz}));
}

static bool cold_start_gives(struct rig *rig, const char *board, struct rates rates,
                             uint64_t seed) {
    const struct display_status *got = rig_status(rig);
    AUTO_RIG struct rig *cold = rig_new(board, NULL, seed);
    /* A PLL that has slipped may give the counts of a locked one. Only a deflection shows that. */
    bool sync_unseen = !board_has(&rig->board, ROLE_DEFLECTION);

    sim_params(cold->sim)->drag = sim_params(rig->sim)->drag;
    hold(cold, rates.h_hz, rates.v_hz, SETTLED_USEC);
    return rig_status(cold)->summary == got->summary &&
           (got->summary != SUMMARY_LOCKED ||
            ((sync_unseen || sim_picture_in_sync(rig->sim) >= sim_picture_in_sync(cold->sim)) &&
             named_alike(cold, &got->sources[CHANNEL_MAIN].format, rates)));
}

/* Whether a cold start gives this result, for the source or for one within a count of it. */
static bool cold_start_agrees(struct rig *rig, const char *board, struct rates rates) {
    const struct scale *scale = &rig->board.chips[ROLE_SYNC].type->sync->scale;
    double h = scale_h_count(scale, rates.h_hz), v = scale_v_count(scale, rates.v_hz);

    for (int reach = 0; reach <= HALF_COUNTS; reach++)
        for (int i = -reach; i <= reach; i++)
            for (int j = -reach; j <= reach; j++)
                for (uint64_t seed = 0; seed < 4 && MAX(abs(i), abs(j)) == reach; seed++)
                    if (cold_start_gives(rig, board,
                                         (struct rates){scale_h_hz(scale, h + i / 2.0),
                                                        scale_v_hz(scale, v + j / 2.0)},
                                         seed))
                        return true;
    return false;
}

/* A locked PLL follows a glide of the line rate, and the counter then sees only the field's lines.
 * The source must then be judged by those, at the line rate that it was taken for. */
static bool has_its_due(struct rig *rig, const char *board, struct rates rates) {
    const struct display_status *status = rig_status(rig);
    const struct format *format = &status->sources[CHANNEL_MAIN].format;
    struct rates as_seen = {format->h_hz, format->h_hz * rates.v_hz / rates.h_hz};

    if (status->summary == SUMMARY_OUT_OF_RANGE &&
        !board_bears(&rig->board, &(struct format){.h_hz = rates.h_hz, .v_hz = rates.v_hz}))
        return true;
    return cold_start_agrees(rig, board, rates) ||
           (status->summary == SUMMARY_LOCKED && board_uses_pll(&rig->board, format) &&
            cold_start_agrees(rig, board, as_seen));
}

static void after_any_history_a_steady_source_gets_what_a_cold_start_gives(void **state) {
    for (uint64_t seed = 0; seed < effort(500); seed++) {
        const char *board = seed % 4 ? MONITOR : SET_TOP;
        AUTO_RIG struct rig *rig = noisy_rig(board, seed);
        const struct display_status *status = rig_status(rig);
        struct rates rates = {15734, 59.94};
        uint64_t random = seed * 7919 + 1;

        sim_params(rig->sim)->drag = random_between(&random, 0, 0.06);
        if (seed % 3 == 0)
            assert_int_equal(DO(select_input_job, .name = "auto"), 0);
        rig_plug(rig, rates.h_hz, rates.v_hz);
        for (int event = 0; event < 6; event++) {
            rig_run(rig, random_below(&random, random_below(&random, 2) ? SEC(4) : MSEC(400)));
            rates = live_through_something(rig, &random, rates);
        }
        sim_params(rig->sim)->bad_readings = 0;
        rig_run(rig, SETTLED_USEC);
        /* At an edge it may be identified once more, and that may be just now. */
        if (status->summary == SUMMARY_DETECTING)
            rig_run(rig, STEADY_USEC);
        if (!has_its_due(rig, board, rates))
            fail_msg("seed %u: %.0f Hz at %.2f Hz is %s as %s", (unsigned)seed, rates.h_hz,
                     rates.v_hz, state_info(status->state)->name, status->format);

        /* It does not flap, even with bad readings. */
        sim_params(rig->sim)->bad_readings = 0.02;
        rig->news[NEWS_STATE] = 0;
        rig_run(rig, SEC(15));
        assert_in_range(rig->news[NEWS_STATE], 0, 2);
    }
}

/* Sources along the edges of listed formats; 25327 Hz lies at that of arcade-24k. */
static struct rates edge_rates(uint64_t *random, uint64_t seed) {
    const struct format_list formats = formats_built_in();
    const struct format *format;

    do
        format = &formats.items[random_below(random, formats.count)];
    while (format->v_hz < 52 || format->v_hz > 100 || format->h_hz > 47e3);
    if (seed % 8 == 0)
        return (struct rates){25327, 56.53};
    if (seed % 2)
        return (struct rates){format->h_hz + random_between(random, 400, 1100), format->v_hz};
    return (struct rates){format->h_hz, format->v_hz * random_between(random, 0.95, 1.05)};
}

/* Whether it got no name, though the counter cannot tell it from a listed format. */
static bool just_outside_a_format(const struct rig *rig, struct rates rates) {
    const struct format_list formats = formats_built_in();
    const struct format source = {.h_hz = rates.h_hz, .v_hz = rates.v_hz};

    for (size_t i = 0; i < formats.count; i++)
        if (board_formats_alike(&rig->board, &formats.items[i], &source))
            return strcmp(rig_status(rig)->format, formats.items[i].name) != 0;
    return false;
}

static void what_was_saved_on_a_source_is_found_on_every_connection(void **state) {
    uint64_t random = 1;

    for (uint64_t seed = 0; seed < effort(100); seed++) {
        AUTO_RIG struct rig *rig = rig_new(MONITOR, NULL, seed);
        struct rates rates = edge_rates(&random, seed);

        sim_params(rig->sim)->drift = random_between(&random, -0.01, 0.01);
        hold(rig, rates.h_hz, rates.v_hz, SEC(3));
        if (just_outside_a_format(rig, rates))
            continue;

        /* Two readings may not show that a source is at an edge. It then borrows all but B+. */
        bool pinned = rig_status(rig)->sources[CHANNEL_MAIN].edge_h_hz > 0;

        assert_true(rig_set(rig, "v_size", 33) == 0 && rig_set(rig, "b_plus", 21) == 0);
        assert_int_equal(DO(save_job, .scope = SCOPE_SERVICE), 0);
        for (int round = 0; round < 8; round++) {
            /* What came before leaves the PLL in a mode, and each mode counts a little apart. */
            const struct known *before = &known_sources[random_below(&random, 6)];

            hold(rig, before->h_hz, before->v_hz, SEC(1));
            sim_unplug(rig->sim, rig->input);
            rig_run(rig, MSEC(500) + random_below(&random, MSEC(100)));
            if (round % 4 == 0)
                rig_restart(rig);
            hold(rig, rates.h_hz, rates.v_hz, SEC(3));
            if (rig_v_size(rig) != 33 || (pinned && rig_b_plus(rig) != 21))
                fail_msg("seed %u: %.0f Hz at %.2f Hz came back as %s", (unsigned)seed, rates.h_hz,
                         rates.v_hz, rig_status(rig)->format);
        }
    }
}

int main(void) {

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dropouts_are_no_fault_and_the_picture_follows_the_last),
        cmocka_unit_test(a_no_lock_fault_ends_soon_after_its_cause),
        cmocka_unit_test(a_board_that_locks_only_without_its_drive_is_left_to_rest),
        cmocka_unit_test(a_small_step_with_no_gap_is_followed),
        cmocka_unit_test(auto_input_leaves_a_source_that_it_cannot_show),
        cmocka_unit_test(auto_input_leaves_noise_but_does_not_swing_between_two_refusals),
        cmocka_unit_test(auto_input_returns_to_an_input_that_did_not_lock),
        cmocka_unit_test(a_source_does_not_inherit_the_name_of_the_one_before),
        cmocka_unit_test(a_field_of_an_odd_length_locks_at_the_first_try),
        cmocka_unit_test(a_source_at_the_edge_of_a_name_keeps_its_first_picture),
        cmocka_unit_test(a_field_that_wanders_keeps_its_picture),
        cmocka_unit_test(after_any_history_a_steady_source_gets_what_a_cold_start_gives),
        cmocka_unit_test(what_was_saved_on_a_source_is_found_on_every_connection),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
