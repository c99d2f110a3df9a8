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
    CONTROL_RAMPED = 1 << 1,     /* moves to a new value in small steps */
    CONTROL_UNIT_WIDE = 1 << 2,  /* an adjustment holds for every format, and needs no signal */
    CONTROL_NEEDS_MUTE = 1 << 3, /* may switch the deflection's circuit or its sync */
};

struct control {
    const char *name;
    const char *label;
    const char *group; /* the menu page */
    uint8_t reg, mask;
    uint8_t initial; /* the code at power-on */
    unsigned flags;
    const char *unit; /* of the effect, which runs from `low` at code 0 to `high` at the top */
    double low, high;
    const char *const *choices; /* a name for each code, or NULL */
    const char *enable;         /* the control that switches this one on, or NULL */
};

struct chip_type {
    const char *name;
    enum chip_role role;
    uint8_t addresses[4]; /* 7-bit, ending with 0 */
    uint8_t n_registers;
    uint8_t status_size; /* bytes in a read */
    const struct control *controls;
    size_t n_controls;
};

extern const struct chip_type ta1318_type, s1d2512_type, ta1270_type;

const char *chip_role_name(enum chip_role role);    /* its key in the board file */
const struct chip_type *chip_type_at(size_t index); /* NULL past the last */

/* The controls of all chips share one run of ids, from 0 to control_count() - 1. Ids may differ
 * between releases: store names. */
#define CONTROLS_MAX 96

int control_count(void);
const struct control *control_at(int id);
const struct chip_type *control_chip(int id);
int control_first(const struct chip_type *type);
int control_find(const char *name); /* in any letter case; -ENOENT */
int control_max(const struct control *control);
int control_find_choice(const struct control *control, const char *name); /* any case; -ENOENT */

#define VALUE_UNSET (-1)

/* A code for each control id, or VALUE_UNSET. */
struct values {
    int16_t code[CONTROLS_MAX];
};

void values_clear(struct values *values);
bool values_empty(const struct values *values);
void values_overlay(struct values *values, const struct values *top);
