/* Detection by itself: a simulated sync processor, a listener, and no display. */
#include "display/detection/detection.h"
#include "sim/sim.h"
#include "unit.h"

#define BOARD                                                               \
    "version = 1; bus = \"b\"; sync = { chip = \"ta1318\"; address = 0x6c;" \
    "inputs = [\"hd3\", \"sync1\"]; };"

struct bench {
    struct board board;
    struct sim *sim;
    struct sync chip;
    struct matcher matcher;
    struct detection *detection;
    unsigned told; /* a bit for each enum detected */
    struct candidate found;
    enum verdict verdict;
};

static void tell(void *userdata, enum detected what, const struct candidate *found) {
    struct bench *bench = userdata;

    bench->told |= 1U << what;
    if (found)
        bench->found = *found;
}

static enum verdict judge(void *userdata, struct candidate *seen) {
    return ((struct bench *)userdata)->verdict;
}

static int set_up(void **state) {
    struct bench *bench = *state = calloc(1, sizeof(*bench));
    struct sim_params params = sim_default_params();
    const struct board_chip *sync = &bench->board.chips[ROLE_SYNC];

    assert_int_equal(board_parse("board", BOARD, strlen(BOARD), &bench->board, NULL), 0);
    params.address[SIM_TA1318] = sync->address;
    bench->sim = sim_new(&params, 1, NULL);
    sync_init(&bench->chip, sync->type, sim_bus(bench->sim), sync->address, INPUT_HD3,
              bench->board.idle_input);
    bench->matcher = (struct matcher){formats_built_in(), &sync->type->sync->scale,
                                      &sync->type->sync->power_on_mode->scale};
    bench->detection = detection_new(&bench->board, &bench->chip, &bench->matcher,
                                     (struct detection_listener){tell, judge, bench});
    detection_search(bench->detection, DETECTION_SEARCHING, true, false);
    return 0;
}

static int tear_down(void **state) {
    struct bench *bench = *state;
    size_t breaches = sim_breach_count(bench->sim);

    free(bench->detection);
    sim_free(bench->sim);
    board_clear(&bench->board);
    free(bench);
    return breaches ? -1 : 0;
}

/* Runs until it tells this, or for three seconds. */
static bool tells(struct bench *bench, enum detected what) {
    uint64_t end_usec = sim_now(bench->sim) + 3 * USEC_PER_SEC;

    bench->told = 0;
    while (!(bench->told >> what & 1) && sim_now(bench->sim) < end_usec) {
        sim_advance(bench->sim, sim_now(bench->sim) + USEC_PER_MSEC);
        bench->chip.driver->flush(&bench->chip);
        detection_poll(bench->detection, sim_now(bench->sim), (struct detection_hints){0});
    }
    return bench->told >> what & 1;
}

static void plug(struct bench *bench, enum sim_input input, double h_hz, double v_hz) {
    sim_plug(bench->sim, input, &(struct sim_source){h_hz, v_hz});
}

static void it_tells_of_silence_and_then_names_a_source(void **state) {
    struct bench *bench = *state;

    assert_true(tells(bench, DETECTED_SILENCE));
    plug(bench, SIM_HD3, 31469, 59.94);
    assert_true(tells(bench, DETECTED_SOURCE));
    assert_string_equal(bench->found.format.name, "480p");
}

static void a_tracked_source_is_seen_again_until_it_changes_or_goes(void **state) {
    struct bench *bench = *state;

    plug(bench, SIM_HD3, 15734, 59.94);
    assert_true(tells(bench, DETECTED_SOURCE));
    detection_track(bench->detection, &bench->found, (struct tuning){0});
    assert_true(tells(bench, DETECTED_SAME) && !sync_parked(&bench->chip));
    assert_false(tells(bench, DETECTED_CHANGED));
    plug(bench, SIM_HD3, 15625, 50);
    assert_true(tells(bench, DETECTED_CHANGED));
    sim_unplug(bench->sim, SIM_HD3);
    assert_true(tells(bench, DETECTED_GONE));
}

static void it_takes_no_source_while_the_judge_says_to_wait(void **state) {
    struct bench *bench = *state;

    bench->verdict = VERDICT_WAIT;
    plug(bench, SIM_HD3, 31469, 59.94);
    assert_false(tells(bench, DETECTED_SOURCE));
    bench->verdict = VERDICT_OTHER;
    assert_true(tells(bench, DETECTED_SOURCE));
}

static void beside_a_refused_source_it_looks_at_other_inputs_only_if_it_may(void **state) {
    struct bench *bench = *state;

    plug(bench, SIM_HD3, 64000, 60);
    plug(bench, SIM_SYNC1, 15734, 59.94);
    assert_true(tells(bench, DETECTED_SOURCE));
    detection_watch(bench->detection, DETECTION_REFUSED, &bench->found);
    assert_false(tells(bench, DETECTED_OTHER_INPUT));
    assert_false(detection_select(bench->detection, INPUT_HD3, true));
    assert_true(tells(bench, DETECTED_OTHER_INPUT));
    assert_int_equal(detection_status(bench->detection).input, INPUT_SYNC1);
}

static void while_idle_it_counts_and_concludes_nothing(void **state) {
    struct bench *bench = *state;

    detection_search(bench->detection, DETECTION_IDLE, true, false);
    plug(bench, SIM_HD3, 31469, 59.94);
    assert_false(tells(bench, DETECTED_SOURCE) || bench->told);
    assert_true(detection_counts(bench->detection)->n > 10);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(it_tells_of_silence_and_then_names_a_source),
        TEST(a_tracked_source_is_seen_again_until_it_changes_or_goes),
        TEST(it_takes_no_source_while_the_judge_says_to_wait),
        TEST(beside_a_refused_source_it_looks_at_other_inputs_only_if_it_may),
        TEST(while_idle_it_counts_and_concludes_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
