/* How the tries at showing one source have gone, and what to do with it next. */
#pragma once

#include "display/detection/detection.h"
#include "display/machine.h"

struct tries {
    struct format format;
    unsigned made;       /* that gave no picture ... */
    unsigned failed;     /* ... those of them that an unsteady source does not explain ... */
    unsigned pll_failed; /* ... and those of these in which the PLL did not lock */
    unsigned rounds;     /* times that they ended in the no-lock fault */
    bool moved;          /* the picture before them ended because its counts had moved */
    bool only_v_failed;  /* in the last, H locked and V did not */
};

/* How a try ended without a picture. */
struct failure {
    bool lock_broke; /* the deflection had locked */
    bool only_v, pll;
};

/* A source was found. They start again unless it is the same. */
void tries_take(struct tries *tries, const struct board *board, const struct format *format);

/* EVENT_FOUND if it gets another try, or else the event that gives it up. */
enum event tries_verdict(struct tries *tries);

struct tuning tries_tuning(const struct tries *tries, const struct format *format);

void tries_fail(struct tries *tries, struct failure failure);

/* It has locked with the drive off, which earns it one more try with the drive. */
void tries_allow_one(struct tries *tries);

/* For a picture that ended because its counts had moved. */
struct tries tries_after_move(const struct format *format, bool pll_slipped);
