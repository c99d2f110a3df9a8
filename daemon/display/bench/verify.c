/*
 * verify's walk: for each point, one variant after another, step by step, until one of them gets
 * only yeses. B+ stays safe throughout, and however it ends, it ends in standby.
 */
#include <stdio.h>
#include <string.h>

#include "display/internal.h"
#include "util/text.h"

#define LOOK_AGAIN_USEC (5 * USEC_PER_MSEC)
#define LOCK_WAIT_USEC (2 * USEC_PER_SEC)

/* A terminal may be cut off long before its program notices. */
#define ANSWER_WAIT_USEC (10 * 60 * USEC_PER_SEC)

static size_t point_index(const struct display *d) {
    return d->verify.report.order[d->verify.report.at];
}

static const struct board_point *point_of(const struct display *d) {
    return &d->board->points[point_index(d)];
}

static struct finding *finding_of(struct display *d) {
    return &d->verify.report.findings[point_index(d)];
}

static const struct variant *variant_of(const struct display *d) {
    return &point_of(d)->ambiguity->variants[d->verify.variants[point_index(d)]];
}

static void look_at(struct display *d, uint64_t delay_usec) {
    d->timeout_usec = d->now_usec + delay_usec;
}

/* Going on */

static void conclude_point(struct display *d, enum finding_kind kind) {
    struct verify *self = &d->verify;
    size_t point = point_index(d);

    finding_of(d)->kind = kind;
    if (kind == FINDING_CONFIRMED || kind == FINDING_CORRECTED)
        self->report.variants[point] = self->variants[point];
    self->report.at++;
    self->stage = STAGE_POINT;
}

static void skip_point(struct display *d, const char *why) {
    TEXT_COPY(finding_of(d)->note, why);
    conclude_point(d, FINDING_SKIPPED);
}

static void try_variant(struct display *d, unsigned index) {
    struct verify *self = &d->verify;
    struct finding *finding = finding_of(d);
    size_t used = strlen(finding->answers);

    self->variants[point_index(d)] = (uint8_t)index;
    self->tried |= VARIANT(index);
    self->step = point_of(d)->ambiguity->steps;
    self->stage = STAGE_STEP;
    snprintf(finding->answers + used, sizeof(finding->answers) - used, "%s%s:", used ? " " : "",
             variant_of(d)->name);
}

static void try_next_variant(struct display *d) {
    unsigned index = __builtin_ctz(~d->verify.tried);

    if (index < ambiguity_count_variants(point_of(d)->ambiguity))
        try_variant(d, index);
    else
        conclude_point(d, FINDING_FAILED);
}

static void take_answer(struct display *d, enum answer answer) {
    struct verify *self = &d->verify;
    struct finding *finding = finding_of(d);
    size_t used = strlen(finding->answers);

    snprintf(finding->answers + used, sizeof(finding->answers) - used, "%c", "yns"[answer]);
    self->report.asked = NULL;
    if (answer == ANSWER_YES) {
        self->step++;
        self->stage = STAGE_STEP;
    } else if (answer == ANSWER_SKIP) {
        conclude_point(d, FINDING_SKIPPED);
    } else if (self->step->kind == TEST_PREMISE || self->step->kind == TEST_SETUP) {
        skip_point(d, "There was nothing to check it by.");
    } else {
        try_next_variant(d);
    }
}

/* The stages. Each returns whether the next can follow at once. */

static bool settled(const struct display *d, const char *key) {
    enum finding_kind kind = d->verify.report.findings[board_find_point(d->board, key)].kind;

    return kind == FINDING_CONFIRMED || kind == FINDING_CORRECTED;
}

static void rest(struct display *d) {
    struct verify *self = &d->verify;

    memcpy(self->variants, self->report.variants, sizeof(self->variants));
    values_clear(&self->trial);
    self->upset = false;
    sequence_raise(d, EVENT_VERIFY);
}

static bool begin_point(struct display *d) {
    struct verify *self = &d->verify;
    char why[sizeof(finding_of(d)->note)];

    rest(d);
    /* A false HD-IN may have driven the PLL to a wired input. A true one will do so again. */
    d->park_input = d->board->idle_input;
    if (self->report.at == self->report.count) {
        sequence_restart(d, NULL);
        return false;
    }

    if (!gate_powered(&d->gate)) {
        look_at(d, LOOK_AGAIN_USEC);
        return false;
    }

    const struct ambiguity *ambiguity = point_of(d)->ambiguity;
    unsigned first = (ambiguity->never_tried ? d->board->variants : self->variants)[point_index(d)];

    if (ambiguity->needs && !settled(d, ambiguity->needs)) {
        snprintf(why, sizeof(why), "It needs %s to be settled first.", ambiguity->needs);
        skip_point(d, why);
    } else if (!point_may_be_tried(d->board, &d->gate.strictest, point_of(d), why, sizeof(why))) {
        skip_point(d, why);
    } else {
        verify_park(d, d->input);
        self->tried = 0;
        try_variant(d, ambiguity->variants[first].last_resort ? 0 : first);
    }
    return true;
}

static bool applies(const struct display *d, const struct test_step *step) {
    if (step->kind == TEST_SETUP || point_of(d)->ambiguity->never_tried)
        return __builtin_popcount(d->verify.tried) == 1;
    if (step->only)
        return step->only & VARIANT(d->verify.variants[point_index(d)]);
    return !variant_of(d)->last_resort;
}

static bool begin_step(struct display *d) {
    struct verify *self = &d->verify;
    size_t point = point_index(d);

    while (self->step->question && !applies(d, self->step))
        self->step++;
    if (!self->step->question) {
        conclude_point(d, self->variants[point] == d->board->variants[point] ? FINDING_CONFIRMED
                                                                             : FINDING_CORRECTED);
        return true;
    }
    point_step_values(d->board, point_of(d), self->step, self->variants, &self->trial);
    sequence_raise(d, self->step->drive ? EVENT_VERIFY_DRIVE : EVENT_VERIFY);
    self->stage = STAGE_SETTLING;
    self->since_usec = d->now_usec;
    return true;
}

static bool step_written(struct display *d) {
    plan_write_when_due(d);
    return written(d) && (!has(d, ROLE_DECODER) || gate_write_decoder(&d->gate) >= 0 ||
                          point_of(d)->role != ROLE_DECODER);
}

/* Nothing is asked before the chips hold it. */
static bool settle(struct display *d) {
    struct verify *self = &d->verify;
    bool held = step_written(d);
    bool locked = !point_of(d)->ambiguity->needs_lock ||
                  (poll_deflection_now(d) >= 0 && d->deflection.status.h_locked);

    if (!verifying(d))
        return false;
    if (held && locked) {
        self->stage = test_step_asks(self->step) ? STAGE_ASKING : STAGE_MEASURING;
        self->measurement = (struct measurement){0};
        return true;
    }
    if (d->now_usec < self->since_usec + LOCK_WAIT_USEC) {
        look_at(d, LOOK_AGAIN_USEC);
        return false;
    }
    if (!held)
        skip_point(d, "Its chip does not answer.");
    else if (has(d, ROLE_SYNC))
        skip_point(d, "H does not lock to the sync processor. Check the wiring between them, and "
                      "the oscillator's f0.");
    else
        skip_point(d, "H does not lock. Connect a source within the board's range.");
    return true;
}

static bool ask(struct display *d) {
    struct verification *report = &d->verify.report;

    if (report->asked) {
        sequence_restart(d, "no answer came for ten minutes");
        return false;
    }
    report->asked = d->verify.step;
    report->question++;
    look_at(d, ANSWER_WAIT_USEC);
    return false;
}

static bool measure(struct display *d) {
    enum measured result = verify_measure(d, point_of(d)->ambiguity, variant_of(d), finding_of(d));

    if (!verifying(d))
        return false;
    if (result == MEASURED_NOT_YET) {
        look_at(d, LOOK_AGAIN_USEC);
        return false;
    }
    if (result == MEASURED_FAULT)
        conclude_point(d, FINDING_FAILED);
    else
        take_answer(d, result == MEASURED_YES  ? ANSWER_YES
                       : result == MEASURED_NO ? ANSWER_NO
                                               : ANSWER_SKIP);
    return true;
}

void verify_step(struct display *d) {
    static bool (*const stages[])(struct display *) = {
        [STAGE_POINT] = begin_point, [STAGE_STEP] = begin_step,   [STAGE_SETTLING] = settle,
        [STAGE_ASKING] = ask,        [STAGE_MEASURING] = measure,
    };

    while (stages[d->verify.stage](d))
        continue;
}

void verify_begin(struct display *d, uint64_t points) {
    struct verification *report = &d->verify.report;

    report->running = true;
    report->ended = NULL;
    report->at = 0;
    report->count = board_order_points(d->board, points, report->order);
    memset(report->findings, 0, sizeof(report->findings));
    d->verify.stage = STAGE_POINT;
    verify_step(d);
}

void verify_answer(struct display *d, enum answer answer) {
    take_answer(d, answer);
    verify_step(d);
}
