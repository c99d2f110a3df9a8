/*
 * verify's walk: for each point, one variant after another, step by step, until one of them gets
 * only yeses. B+ stays safe throughout, and however it ends, it ends in standby.
 */
#include <stdio.h>
#include <string.h>

#include "display/bench/internal.h"
#include "util/text.h"

#define LOOK_AGAIN_USEC (5 * USEC_PER_MSEC)
#define LOCK_WAIT_USEC (2 * USEC_PER_SEC)

/* A terminal may be cut off long before its program notices. */
#define ANSWER_WAIT_USEC (10 * 60 * USEC_PER_SEC)

static size_t point_index(const struct bench *self) {
    return self->verify.report.order[self->verify.report.at];
}

static const struct board_point *point_of(const struct bench *self) {
    return &self->view.board->points[point_index(self)];
}

static struct finding *finding_of(struct bench *self) {
    return &self->verify.report.findings[point_index(self)];
}

static const struct variant *variant_of(const struct bench *self) {
    return &point_of(self)->ambiguity->variants[self->verify.variants[point_index(self)]];
}

/* Going on */

static void conclude_point(struct bench *self, enum finding_kind kind) {
    struct verify *verify = &self->verify;
    size_t point = point_index(self);

    finding_of(self)->kind = kind;
    if (kind == FINDING_CONFIRMED || kind == FINDING_CORRECTED)
        verify->report.variants[point] = verify->variants[point];
    service_correct(self->display, verify->report.variants);
    verify->report.at++;
    verify->stage = STAGE_POINT;
}

static void skip_point(struct bench *self, const char *why) {
    TEXT_COPY(finding_of(self)->note, why);
    conclude_point(self, FINDING_SKIPPED);
}

static void try_variant(struct bench *self, unsigned index) {
    struct verify *verify = &self->verify;
    struct finding *finding = finding_of(self);
    size_t used = strlen(finding->answers);

    verify->variants[point_index(self)] = (uint8_t)index;
    verify->tried |= VARIANT(index);
    verify->step = point_of(self)->ambiguity->steps;
    verify->stage = STAGE_STEP;
    snprintf(finding->answers + used, sizeof(finding->answers) - used, "%s%s:", used ? " " : "",
             variant_of(self)->name);
}

static void try_next_variant(struct bench *self) {
    unsigned index = __builtin_ctz(~self->verify.tried);

    if (index < ambiguity_count_variants(point_of(self)->ambiguity))
        try_variant(self, index);
    else
        conclude_point(self, FINDING_FAILED);
}

static void take_answer(struct bench *self, enum answer answer) {
    struct verify *verify = &self->verify;
    struct finding *finding = finding_of(self);
    size_t used = strlen(finding->answers);

    snprintf(finding->answers + used, sizeof(finding->answers) - used, "%c", "yns"[answer]);
    verify->report.asked = NULL;
    if (answer == ANSWER_YES) {
        verify->step++;
        verify->stage = STAGE_STEP;
    } else if (answer == ANSWER_SKIP) {
        conclude_point(self, FINDING_SKIPPED);
    } else if (verify->step->kind == TEST_PREMISE || verify->step->kind == TEST_SETUP) {
        skip_point(self, "There was nothing to check it by.");
    } else {
        try_next_variant(self);
    }
}

/* The stages. Each returns whether the next can follow at once. */

static bool settled(const struct bench *self, const char *key) {
    enum finding_kind kind =
        self->verify.report.findings[board_find_point(self->view.board, key)].kind;

    return kind == FINDING_CONFIRMED || kind == FINDING_CORRECTED;
}

static void rest(struct bench *self) {
    struct verify *verify = &self->verify;

    memcpy(verify->variants, verify->report.variants, sizeof(verify->variants));
    values_clear(&verify->trial);
    verify->break_locks = false;
    service_raise(self->display, EVENT_VERIFY);
}

static bool begin_point(struct bench *self) {
    struct verify *verify = &self->verify;
    char why[sizeof(finding_of(self)->note)];

    rest(self);
    /* A false HD-IN may have driven the PLL to a wired input. A true one will do so again. */
    detection_use_idle_input(self->view.detection);
    if (verify->report.at == verify->report.count) {
        service_end(self->display, NULL);
        return false;
    }

    if (!gate_powered(self->view.gate)) {
        service_wake_in(self->display, LOOK_AGAIN_USEC);
        return false;
    }

    const struct ambiguity *ambiguity = point_of(self)->ambiguity;
    unsigned first =
        (ambiguity->never_tried ? self->view.board->variants : verify->variants)[point_index(self)];

    if (ambiguity->needs && !settled(self, ambiguity->needs)) {
        snprintf(why, sizeof(why), "It needs %s to be settled first.", ambiguity->needs);
        skip_point(self, why);
    } else if (!point_may_be_tried(self->view.board, &self->view.gate->strictest, point_of(self),
                                   why, sizeof(why))) {
        skip_point(self, why);
    } else {
        verify_park(self, bench_input(self));
        verify->tried = 0;
        try_variant(self, ambiguity->variants[first].last_resort ? 0 : first);
    }
    return true;
}

static bool applies(const struct bench *self, const struct test_step *step) {
    if (step->kind == TEST_SETUP || point_of(self)->ambiguity->never_tried)
        return __builtin_popcount(self->verify.tried) == 1;
    if (step->only)
        return step->only & VARIANT(self->verify.variants[point_index(self)]);
    return !variant_of(self)->last_resort;
}

static bool begin_step(struct bench *self) {
    struct verify *verify = &self->verify;
    size_t point = point_index(self);

    while (verify->step->question && !applies(self, verify->step))
        verify->step++;
    if (!verify->step->question) {
        conclude_point(self, verify->variants[point] == self->view.board->variants[point]
                                 ? FINDING_CONFIRMED
                                 : FINDING_CORRECTED);
        return true;
    }
    point_step_values(self->view.board, point_of(self), verify->step, verify->variants,
                      &verify->trial);
    service_raise(self->display, verify->step->drive ? EVENT_VERIFY_DRIVE : EVENT_VERIFY);
    verify->stage = STAGE_SETTLING;
    verify->since_usec = service_now(self->display);
    return true;
}

static bool step_written(struct bench *self) {
    return service_write(self->display) &&
           (service_write_decoder(self->display) >= 0 || point_of(self)->role != ROLE_DECODER);
}

/* Nothing is asked before the chips hold it. */
static bool settle(struct bench *self) {
    struct verify *verify = &self->verify;
    bool held = step_written(self);
    bool locked = !point_of(self)->ambiguity->needs_lock ||
                  (service_read_lock(self->display) >= 0 && self->view.lock->h_locked);

    if (!at_work(self, ACTIVITY_VERIFY))
        return false;
    if (held && locked) {
        verify->stage = test_step_asks(verify->step) ? STAGE_ASKING : STAGE_MEASURING;
        verify->measurement = (struct measurement){0};
        return true;
    }
    if (service_now(self->display) < verify->since_usec + LOCK_WAIT_USEC) {
        service_wake_in(self->display, LOOK_AGAIN_USEC);
        return false;
    }
    if (!held)
        skip_point(self, "Its chip does not answer.");
    else if (self->view.detection)
        skip_point(self,
                   "H does not lock to the sync processor. Check the wiring between them, and "
                   "the oscillator's f0.");
    else
        skip_point(self, "H does not lock. Connect a source within the board's range.");
    return true;
}

static bool ask(struct bench *self) {
    struct verification *report = &self->verify.report;

    if (report->asked) {
        service_end(self->display, "no answer came for ten minutes");
        return false;
    }
    report->asked = self->verify.step;
    report->question++;
    service_wake_in(self->display, ANSWER_WAIT_USEC);
    return false;
}

static bool measure(struct bench *self) {
    enum measured result =
        verify_measure(self, point_of(self)->ambiguity, variant_of(self), finding_of(self));

    if (!at_work(self, ACTIVITY_VERIFY))
        return false;
    if (result == MEASURED_NOT_YET) {
        service_wake_in(self->display, LOOK_AGAIN_USEC);
        return false;
    }
    if (result == MEASURED_FAULT)
        conclude_point(self, FINDING_FAILED);
    else
        take_answer(self, result == MEASURED_YES  ? ANSWER_YES
                          : result == MEASURED_NO ? ANSWER_NO
                                                  : ANSWER_SKIP);
    return true;
}

static void verify_step(struct bench *self) {
    static bool (*const stages[])(struct bench *) = {
        [STAGE_POINT] = begin_point, [STAGE_STEP] = begin_step,   [STAGE_SETTLING] = settle,
        [STAGE_ASKING] = ask,        [STAGE_MEASURING] = measure,
    };

    while (stages[self->verify.stage](self))
        continue;
}

void verify_begin(struct bench *self, uint64_t points) {
    struct verification *report = &self->verify.report;

    report->running = true;
    report->ended = NULL;
    report->at = 0;
    report->count = board_order_points(self->view.board, points, report->order);
    memset(report->findings, 0, sizeof(report->findings));
    self->verify.stage = STAGE_POINT;
    verify_step(self);
}

void verify_answer(struct bench *self, enum answer answer) {
    take_answer(self, answer);
    verify_step(self);
}

static void edit_plan(const struct bench *self, struct plan *plan) {
    const struct verify *verify = &self->verify;

    memcpy(plan->variants, verify->variants, sizeof(plan->variants));
    plan->on_trial = true;
    plan->trial = verify->trial;
    /* The parked PLL gives separate sync. */
    plan->composite = (plan->composite && !self->view.detection) != verify->break_locks;
    plan->forced = verify->break_locks ? 2 : 0;
}

/* Someone has probes on the board, so the picture does not come back by itself. */
static void ended(struct bench *self, const char *reason) {
    struct verification *report = &self->verify.report;

    service_keep_standby(self->display);
    report->running = false;
    report->asked = NULL;
    report->ended = reason;
    news_notice(self->view.news, "verify ended%s%s.", reason ? ": " : "", reason ? reason : "");
}

const struct bench_tool verify_tool = {edit_plan, verify_step, NULL, ended};
