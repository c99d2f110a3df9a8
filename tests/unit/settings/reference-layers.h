/*
 * "Where a value comes from", written down as plainly as can be, for a small world: five modes and
 * one unannounced source, three titles and six controls. It shares no code with the daemon.
 */
#pragma once

#include <stdbool.h>

#define LAYERS_NONE (-1000)
#define LAYERS_SAFE_B_PLUS 16

enum {
    L_V_SIZE,
    L_V_POSITION,
    L_H_POSITION,
    L_PINCUSHION,
    L_V_FOCUS,
    L_B_PLUS,
    L_CONTROLS
};

/* The last is not announced, and has another line rate. The others share a format. */
#define L_SOURCES 6
#define L_PLAIN (L_SOURCES - 1)
#define L_TITLES 3

struct layers_mode {
    double h_hz;
    int h[4], v[4];
};

extern const struct layers_mode layers_modes[L_SOURCES];

struct layers_saved {
    int calibration[L_SOURCES][L_CONTROLS], offsets[L_SOURCES][L_CONTROLS];
    bool by_service[L_SOURCES];
    int title[L_TITLES][L_CONTROLS];
    int b_plus_of_modes;
};

struct layers_unit {
    struct layers_saved saved;
    int stated[L_TITLES][L_CONTROLS]; /* by the bundle */
    int unsaved[L_SOURCES][L_CONTROLS], unsaved_title[L_TITLES][L_CONTROLS],
        unsaved_b_plus_of_modes;
    bool sealed;
};

/* What is playing. */
struct layers_play {
    int source, title; /* the title may be LAYERS_NONE */
};

void layers_start(struct layers_unit *unit);
void layers_restart(struct layers_unit *unit);
bool layers_is_service(int control);

int layers_shown(const struct layers_unit *unit, struct layers_play play, int control);

void layers_set(struct layers_unit *unit, struct layers_play play, int control, int value);
void layers_save(struct layers_unit *unit, struct layers_play play, bool service);
void layers_revert(struct layers_unit *unit, struct layers_play play, bool service);
void layers_reset(struct layers_unit *unit, struct layers_play play, bool service);
void layers_forget_mode(struct layers_unit *unit, int source);
void layers_forget_title(struct layers_unit *unit, int title);
