/* The parts that have no driver, and that a board file describes instead: chips and outputs. */
#pragma once

#include "chips/chip.h"
#include "pins/wiring.h"

#define DESCRIBED_CHIPS_MAX 4
#define PARTS_MAX (DESCRIBED_CHIPS_MAX + OUTPUTS_MAX)
#define DESCRIBED_MAX 32 /* controls */
#define CHOICES_MAX 16
#define WORD_SIZE 32

struct board_part {
    struct chip_type type; /* only its name, and ROLES for a role */
    char name[WORD_SIZE];
    uint8_t address; /* 0: it is an output ... */
    size_t output;   /* ... with this index in the wiring */
};

struct described {
    struct control control; /* first; its texts are the ones below */
    size_t part;
    char name[WORD_SIZE], label[2 * WORD_SIZE], group[WORD_SIZE];
    char choice_names[CHOICES_MAX][WORD_SIZE];
    const char *choices[CHOICES_MAX];
};

/* It points into itself, so it never moves. */
struct description {
    struct board_part parts[PARTS_MAX];
    size_t n_parts;
    struct described controls[DESCRIBED_MAX];
    size_t n_controls;
    struct wiring wiring;
};

/* What most chassis call a control that no driver has. */
struct usual_control {
    const char *name, *label, *group;
};

/* In any letter case; NULL for another name. */
const struct usual_control *usual_control(const char *name);
