#include "person.h"

#include <math.h>

#include "board/corrections.h"
#include "board/points.h"
#include "sim/probe.h"
#include "simulation/fitting.h"

const struct verification *verification(const struct rig *rig) {
    return display_verification(rig->core.display);
}

const struct finding *finding(const struct rig *rig, const char *key) {
    assert_true(board_find_point(&rig->board, key) >= 0);
    return &verification(rig)->findings[board_find_point(&rig->board, key)];
}

int verify_start(struct rig *rig, const char *key) {
    struct verify_request request = {key ? UINT64_C(1) << board_find_point(&rig->board, key)
                                         : ALL_POINTS};

    return DO(verify_job, .number = true, .data = &request);
}

bool person_await_question(struct person *person) {
    const struct verification *report = verification(person->rig);
    uint64_t end_usec = rig_now(person->rig) + SEC(60);

    while (report->running && !report->asked)
        assert_true(rig_step(person->rig, end_usec));
    return report->running;
}

void person_say(struct person *person, enum answer answer) {
    struct rig *rig = person->rig;
    struct verify_request request = {.question = verification(rig)->question};

    person->questions++;
    assert_int_equal(DO(answer_job, .number = answer, .data = &request), 0);
}

/* The simulator holds an output's code, so active_low is applied here. */
int person_sees_output(const struct person *person, const char *name) {
    const struct board *board = &person->rig->board;
    int id = board_control_id(board, name);
    int code = (int)sim_wire_code(person->rig->sim, fitting_wire(board, id));
    bool inverted = person->inverted_output && strcmp(person->inverted_output, name) == 0;

    return inverted != board_wire(board, id)->active_low
               ? control_max(board_control(board, id)) - code
               : code;
}

bool person_sees_video(const struct person *person) {
    struct sim_trace trace;

    if (board_control_id(&person->rig->board, "blank") >= 0)
        return !person_sees_output(person, "blank");
    assert_true(sim_probe(person->rig->sim, SIM_TA1318, 30, &trace));
    return (trace.level_v > 2) != person->mute_inverted;
}

static bool about(double value, double expected) {
    return fabs(fabs(value) - expected) < 0.25 * expected;
}

static bool judge(const char *question, struct sim_trace t) {
    bool flat = fabs(t.slope_v) < 0.05 && fabs(t.bow_v) < 0.05;
    bool straight = about(t.slope_v, 3) && fabs(t.bow_v) < 0.01 && fabs(t.s_v) < 0.01;
    bool still = t.pulses && t.spread < 0.001;
    const struct {
        const char *words;
        bool seen;
    } sights[] = {
        {"no pulses", !t.pulses},
        {"pulses stopped", !t.pulses},
        {"Are there pulses", t.pulses},
        {"where the pulses begin", t.pulses},
        {"trace flat", flat},
        {"parabola of about 1 V", about(t.bow_v, 1)},
        {"straight ramp", straight},
        {"120 mV", about(t.s_v, 0.12)},
        {"90 mV", about(t.bow_v, 0.09)},
        {"slope by about 0.5 V", about(t.slope_v, 0.5)},
        {"as it was when it was off", flat ? !t.pulses || still : straight},
        {"stand still", still},
        {"about 1 % of a line", about(t.spread, 0.01)},
        {"later", t.delay > 0.03},
        {"at about 5 V", about(t.level_v, 5)},
        {"at about 1 V", about(t.level_v, 1)},
        {"near 0 V", t.level_v < 0.7},
        {"below 0.7 V", t.level_v < 0.7},
        {"pin low", t.level_v < 0.7},
        {"risen", t.level_v > 2},
    };

    for (size_t i = 0; i < COUNT_OF(sights); i++)
        if (strstr(question, sights[i].words))
            return sights[i].seen;
    fail_msg("nobody can tell: %s", question);
    return false;
}

static bool look_at_output(struct person *person, const char *name, const char *question) {
    int level = person_sees_output(person, name);

    if (strstr(question, "see its level")) {
        person->level_before = level;
        return true;
    }
    if (strstr(question, "risen"))
        return level > person->level_before;
    return level == !strstr(question, "released");
}

static bool look(struct person *person, const struct board_point *point, const char *question) {
    struct rig *rig = person->rig;
    struct sim_trace trace;

    if (strstr(question, "Is it connected?")) {
        sim_plug(rig->sim, SIM_HD3,
                 &(struct sim_source){31469, 59.94, .composite = strstr(question, "composite")});
        return true;
    }
    if (strstr(question, "idle_input"))
        return !sim_source(rig->sim, SIM_SYNC2);
    if (strstr(question, "video"))
        return person_sees_video(person) == !strstr(question, "blanked");
    if (point->control >= 0)
        return look_at_output(person, board_control(&rig->board, point->control)->name, question);

    assert_true(sim_probe(rig->sim, sim_find_chip(rig->board.chips[point->role].type->name),
                          strtoul(point->ambiguity->probe + strlen("pin "), NULL, 10), &trace));
    return judge(question, trace);
}

void person_answer(struct person *person) {
    struct rig *rig = person->rig;
    const struct verification *report = verification(rig);
    const struct board_point *point = &rig->board.points[report->order[report->at]];
    bool at_once = look(person, point, report->asked->question);

    /* What is asked about holds from the first moment, and lasts through a rewrite. */
    rig_run(rig, SEC(1));
    assert_int_equal(look(person, point, report->asked->question), at_once);
    person_say(person, at_once ? ANSWER_YES : ANSWER_NO);
}

struct person at_board(const char *board, const char *lines, struct oddity oddity) {
    char text[2048];
    struct rig *rig;
    struct sim_params *params;

    snprintf(text, sizeof(text), "%s%s", board, lines);
    rig = rig_new(text, NULL, 1);
    params = sim_params(rig->sim);
    params->variants = oddity.variants;
    params->hd_in_stuck = oddity.hd_in_stuck;
    params->h_lock_usec = MAX(params->h_lock_usec, MSEC(oddity.h_lock_msec));
    params->v_lock_usec = MAX(params->v_lock_usec, MSEC(oddity.v_lock_msec));
    sim_reset_chip(rig->sim, SIM_S1D2512);
    rig_run(rig, MSEC(100));
    return (struct person){rig, oddity.mute_inverted, oddity.inverted_output};
}

void person_leave(struct person *person) {
    rig_free(person->rig);
}

static void expect_safe_b_plus(struct rig *rig, const struct sim_transfer *transfer) {
    size_t index = 0x04 - transfer->sub_address;

    if (transfer->write && transfer->chip == SIM_S1D2512 && index < transfer->size)
        assert_int_equal(transfer->data[index] & 0x7f, B_PLUS_SAFE);
}

void expect_safe(const struct person *person) {
    assert_false(verification(person->rig)->running);
    assert_false(sim_drive_running(person->rig->sim));
    assert_false(person_sees_video(person));
    assert_true(rig_b_plus(person->rig) == B_PLUS_SAFE || !sim_powered(person->rig->sim));
}

void walk(struct person *person, const char *key) {
    assert_int_equal(verify_start(person->rig, key), 0);
    while (person_await_question(person))
        person_answer(person);
}

char *verify_all(struct person *person) {
    struct rig *rig = person->rig;
    char *lines = NULL;
    size_t size;
    FILE *out = open_memstream(&lines, &size);

    rig->on_transfer = expect_safe_b_plus;
    walk(person, NULL);
    rig->on_transfer = NULL;
    expect_safe(person);
    assert_null(verification(rig)->ended);
    for (size_t i = 0; i < rig->board.n_points; i++) {
        const struct finding *found = &verification(rig)->findings[i];

        if (found->kind != FINDING_CONFIRMED && found->kind != FINDING_CORRECTED)
            fail_msg("%s: %s. %s", rig->board.points[i].key, found->answers, found->note);
    }
    corrections_write(out, &rig->board, verification(rig)->variants);
    assert_int_equal(fclose(out), 0);
    return lines;
}
