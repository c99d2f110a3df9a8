/*
 * Ambiguities: points on which a datasheet can be read in several ways. A driver is written to the
 * first variant of each. It lists the others, which a board file can choose, and a test for each.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "chips/signal.h"
#include "util/macro.h"

/* Where the chip really keeps some bits of a register. Each mask is one run of bits. If they differ
 * in width, the top bits count; with a `to` of 0, the chip has no such bits. */
struct bit_move {
    uint8_t reg, from, to;
    bool inverted;
};

/* What moving bits cannot put right. */
enum quirk {
    QUIRK_B_PLUS_RUNS_ON = 1 << 0,      /* while the drive is off */
    QUIRK_LOCK_PIN_INVERTED = 1 << 1,   /* the H lock pin is low when locked */
    QUIRK_LONG_READ = 1 << 2,           /* the status's last byte must be acknowledged */
    QUIRK_COMPOSITE_UNCOUNTED = 1 << 3, /* on HD3 */
    QUIRK_HD_IN_STUCK = 1 << 4,         /* the PLL always reports a signal */
    QUIRK_SLOW_LOCK = 1 << 5,
};

#define SLOW_LOCK_TIMES 3

/* By how much to multiply the time that a lock is given. */
static inline unsigned quirks_patience(unsigned quirks) {
    return quirks & QUIRK_SLOW_LOCK ? SLOW_LOCK_TIMES : 1;
}

struct variant {
    const char *name; /* in the board file; NULL ends a list */
    struct bit_move moves[2];
    unsigned quirks;
    bool inverts;       /* the control or the line that the point is about */
    bool last_resort;   /* it is tried only after those before it, and by steps that name it */
    const char *advice; /* for a person whose chip is like this, or NULL */
};

enum test_kind {
    TEST_QUESTION, /* a no speaks against the variant */
    TEST_PREMISE,  /* a no means that the point cannot be checked */
    TEST_SETUP,    /* the same, and it is not asked again for another variant */
    /* The daemon answers these itself. */
    TEST_COUNTS,
    TEST_IDLE_INPUT,
    TEST_LOCK_TIMES,
    TEST_LOCK_LINE,
};

/* Stands for the control that the point is about, with these for codes. */
#define THIS_CONTROL "(it)"
enum {
    CODE_LOW,  /* its lowest, or off */
    CODE_HIGH, /* its highest, or on */
    CODE_ONE
};

struct test_setting {
    const char *control; /* NULL ends a list */
    uint8_t code;
};

/* One step of a check: what is written, and what a person should then see. */
struct test_step {
    const char *question; /* NULL ends a list */
    enum test_kind kind;
    bool drive;
    struct test_setting settings[2];
    unsigned only; /* if not 0, the variants that it is for */
};

#define VARIANT(index) (1U << (index))

static inline bool test_step_asks(const struct test_step *step) {
    return step->kind <= TEST_SETUP;
}

/* What a wrong variant may cost, worst first. */
enum danger {
    DANGER_DRIVE,
    DANGER_MUTE,
    DANGER_OUTPUTS,
    DANGER_ENABLES,
    DANGER_PINS,
    DANGER_DIRECTIONS,
    DANGER_NO_PICTURE,
    DANGER_ONE_KIND_OF_SOURCE,
    DANGERS
};

#define VARIANTS_MAX 3
#define TEST_STEPS_MAX 3

struct ambiguity {
    const char *key; /* under `corrections`, if it has several variants; NULL ends a list */
    const char *title;
    const char *probe; /* where to look; NULL if the daemon looks itself */
    enum danger danger;
    const char *needs; /* the key of an ambiguity that must have been settled first, or NULL */
    bool needs_lock;   /* of H */
    enum input input;  /* that it is about; INPUT_NONE for the selected one */
    struct test_setting settings[4]; /* for all of its steps */
    struct test_step steps[TEST_STEPS_MAX + 1];
    struct variant variants[VARIANTS_MAX + 1];
    bool never_tried;   /* a no to the board file's variant proves the other, from the next start */
    const char *advice; /* for that, or for when none of them fits; or NULL */
};

#define MOVES_MAX 16

/* How one chip differs from its driver's variant. All zero: not at all. */
struct correction {
    struct bit_move moves[MOVES_MAX];
    unsigned n_moves;
    unsigned quirks;
};

void correction_add(struct correction *correction, const struct variant *variant);

/* A register's value as the driver has it into what the chip needs, and back. */
uint8_t correction_apply(const struct correction *correction, uint8_t reg, uint8_t byte);
uint8_t correction_undo(const struct correction *correction, uint8_t reg, uint8_t byte);

size_t ambiguity_count_variants(const struct ambiguity *ambiguity);
