/* What the bench tools share: bench.c → calibrate.c, verify.c → measure.c → burn-in.c */
#pragma once

#include "board/points.h"
#include "display/bench/bench.h"

struct calibration {
    enum {
        CALIBRATION_NONE,
        CALIBRATION_SEEKING,    /* each code in turn, until H locks */
        CALIBRATION_CONFIRMING, /* the last few again */
        CALIBRATION_RECOUNTING,
        CALIBRATION_STORING,
    } stage;
    int code, edge;    /* of h_free_run: the one in use, and the first that locked */
    double counted_hz; /* the line rate before the sweep; 0 without a counter */
};

struct burn_in {
    unsigned multiple; /* of f0 */
    int free_run;      /* the code that its rate was checked with */
    bool shows_reset;  /* the deflection has an input that it would then lock to */
    uint64_t since_usec;
};

struct measurement {
    unsigned phase;
    uint64_t h_usec, v_usec; /* until each lock */
    bool never_let_go;
    bool line_in_lock; /* what the H lock line said then */
};

struct verify {
    struct verification report;
    enum {
        STAGE_POINT,
        STAGE_STEP,
        STAGE_SETTLING,
        STAGE_ASKING,
        STAGE_MEASURING
    } stage;
    uint64_t since_usec; /* of the step, or of its measurement's phase */
    unsigned tried;      /* the point's variants so far */
    const struct test_step *step;
    struct measurement measurement;

    /* What is on trial. */
    uint8_t variants[POINTS_MAX];
    struct values trial;
    bool break_locks; /* the deflection is kept from locking */
};

struct bench {
    struct display *display;
    struct service_view view;
    struct calibration calibration;
    struct burn_in burn_in;
    struct verify verify;
};

static inline bool at_work(const struct bench *self, enum activity activity) {
    return service_state(self->display)->activity == activity;
}

static inline enum input bench_input(const struct bench *self) {
    return detection_status(self->view.detection).input;
}

extern const struct bench_tool calibration_tool, burn_in_tool, verify_tool;

/* calibrate.c. The first returns false if there is no source to work with. */
bool calibration_begin(struct bench *self);
void calibration_end(struct bench *self, int code, const char *failure);

/* burn-in.c */
int burn_in_check(const struct bench *self, unsigned multiple, uint64_t duration_usec,
                  struct error *error);
void burn_in_begin(struct bench *self, unsigned multiple, uint64_t duration_usec);
/* A mode of the parked PLL that the board bears, and that a deflection at this h_free_run locks
 * to; or NULL. */
const struct pll_mode *bench_pll_mode(const struct bench *self, int free_run);

/* verify.c */
void verify_begin(struct bench *self, uint64_t points);
void verify_answer(struct bench *self, enum answer answer);

/* measure.c */
enum measured {
    MEASURED_NOT_YET,
    MEASURED_YES,
    MEASURED_NO,
    MEASURED_NOTHING, /* that would tell */
    MEASURED_FAULT,   /* which no variant explains */
};
enum measured verify_measure(struct bench *self, const struct ambiguity *ambiguity,
                             const struct variant *variant, struct finding *finding);
void verify_park(struct bench *self, enum input counted); /* so that the deflection can lock */
