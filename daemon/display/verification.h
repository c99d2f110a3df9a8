/* The guided check of a board's ambiguous points, as others see it. */
#pragma once

#include "board/board.h"

enum finding_kind {
    FINDING_UNCHECKED,
    FINDING_CONFIRMED, /* the board file has it right */
    FINDING_CORRECTED, /* another variant holds */
    FINDING_FAILED,    /* none does */
    FINDING_SKIPPED,
};

struct finding {
    enum finding_kind kind;
    char answers[40]; /* to each variant that was tried: "0x40:yn 0x80:yyy" */
    char note[136];
};

enum answer {
    ANSWER_YES,
    ANSWER_NO,
    ANSWER_SKIP,
    ANSWERS
};

/* Plain data. Points go by their index in the board. */
struct verification {
    bool running;
    const char *ended; /* static: why it stopped short, or NULL */

    uint8_t order[POINTS_MAX]; /* the points to check, most dangerous first */
    size_t count, at;
    const struct test_step *asked; /* NULL while no answer is awaited */
    uint32_t question;             /* its number, which no other has had */

    struct finding findings[POINTS_MAX];
    uint8_t variants[POINTS_MAX]; /* in force: the board file's, but for what has been found */
};
