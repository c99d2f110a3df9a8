/*
 * Chips and their controls. Config checking, D-Bus, the command line, the menu and the manual's
 * control table all derive from the tables described here.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A board has at most one chip in each role. */
enum chip_role {
    ROLE_SYNC,
    ROLE_DEFLECTION,
    ROLE_DECODER,
    ROLES
};

enum control_flags {
    CONTROL_SERVICE = 1 << 0,    /* not the viewer's */
    CONTROL_SEQUENCED = 1 << 1,  /* the state machine sets it or steers by it */
    CONTROL_UNIT_WIDE = 1 << 2,  /* an adjustment holds for every format, and needs no signal */
    CONTROL_NEEDS_MUTE = 1 << 3, /* may switch the deflection's circuit or its sync */
};

struct control {
    const char *name;
    const char *label;
    const char *group; /* the menu page */
    uint8_t reg, mask;
    uint16_t initial; /* the code at power-on */
    unsigned flags;
    const char *unit; /* of the effect, which runs from `low` at code 0 to `high` at the top */
    double low, high;
    const char *const *choices; /* a name for each code, or NULL */
    const char *enable;         /* the control that switches this one on, or NULL */
    uint8_t zero;  /* if not 0, the code of no effect: the scale is straight to each side of it */
    uint16_t top;  /* if not 0, the highest code; otherwise the mask gives it */
    uint8_t least; /* the lowest code that may be set */
    bool reversed; /* the register holds the highest code less this one */
    uint8_t fixed_bits; /* of its register, which are always set */
    /* For a size or a position: by how much its whole range changes the picture, in % of the scan's
     * size at the middle code. Positive for larger, right and down; 0 if it is not known. */
    double span_percent;
};

/* Bits of a register that are no control, by the name that a trace gives them. */
struct named_field {
    const char *name;
    uint8_t reg, mask;
};

struct chip_type {
    const char *name;
    enum chip_role role;
    uint8_t addresses[4];  /* 7-bit, ending with 0 */
    uint32_t max_clock_hz; /* of the bus; 0 if its datasheet states none */
    uint8_t n_registers;
    uint8_t status_size; /* bytes in a read; 0 if it cannot be read */
    bool bursts;         /* one write may go on from a register to the next */
    bool
        whole_chassis; /* its controls are no names on other boards, which may describe their own */
    const struct control *controls;
    size_t n_controls;
    const struct ambiguity *ambiguities; /* chips/ambiguity.h; NULL if it has none */
    union {                              /* by its role */
        const struct sync_driver *sync;
        const struct deflection_driver *deflection;
        const struct decoder_driver *decoder;
    };
};

const char *chip_role_name(enum chip_role role); /* its key in the board file */

/* In any letter case; NULL if it has none. */
const struct control *chip_find_control(const struct chip_type *type, const char *name);

int control_max(const struct control *control);
/* The code that a byte stands for, in a register that the control has to itself. A byte that it
 * would never write gives a code beyond its range. */
int control_code_in(const struct control *control, uint8_t byte);
int control_find_choice(const struct control *control, const char *name); /* any case; -ENOENT */

#define CONTROLS_MAX 96
#define VALUE_UNSET (-1)

/* A code for each of a board's controls, by its id there, or VALUE_UNSET. */
struct values {
    int16_t code[CONTROLS_MAX];
};

void values_clear(struct values *values);
bool values_empty(const struct values *values);
void values_overlay(struct values *restrict values, const struct values *restrict top);
