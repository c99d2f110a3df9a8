/* The order of jobs, with the real threads. */
#include "core/seam.h"
#include "sim/sim.h"
#include "unit.h"
#include "util/clock.h"

static struct {
    struct board board;
    struct sim *sim;
    struct core core;
    struct seam *seam;
} rig;

static int set_up(void **state) {
    struct sim_params params = sim_default_params();

    rig.core = (struct core){&rig.board};
    assert_int_equal(board_parse("board", sim_board_file, strlen(sim_board_file), &rig.board, NULL),
                     0);
    rig.sim = sim_new(&params, 1, monotonic_usec);
    assert_non_null(rig.sim);
    return seam_new(&rig.core, sim_bus(rig.sim), NULL, &rig.seam);
}

static int tear_down(void **state) {
    seam_free(rig.seam);
    sim_free(rig.sim);
    board_clear(&rig.board);
    return 0;
}

static struct job *next_finished(void) {
    struct job *job;

    while (!(job = seam_take_finished(rig.seam)))
        seam_wait(rig.seam);
    return job;
}

static int count(struct job *job) {
    return job->number++;
}

static const struct step tour[] = {{ON_MAIN, count}, {ON_WORKER, count}, {ON_DISPLAY, count}, {0}};

/* The caller is still reading the settings, and holds a snapshot of them in the job. */
static void no_job_begins_while_a_finished_one_is_answered(void **state) {
    struct job first = {tour}, second = {tour}, third = {tour};

    seam_submit(rig.seam, &first);
    seam_submit(rig.seam, &second);
    assert_ptr_equal(next_finished(), &first);
    seam_submit(rig.seam, &third);
    assert_null(seam_current(rig.seam));
    assert_int_equal(second.number, 0);

    assert_ptr_equal(next_finished(), &second);
    assert_ptr_equal(next_finished(), &third);
    assert_int_equal(third.number, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_job_begins_while_a_finished_one_is_answered),
    };

    return cmocka_run_group_tests(tests, set_up, tear_down);
}
