/* What the daemon last told us, as plain data. link.c keeps it fresh; the others only read it. */
#pragma once

#include <stddef.h>

#include "util.h"

enum state {
    STATE_UNKNOWN, /* the daemon is away, or of a later release */
    STATE_NO_SIGNAL,
    STATE_DETECTING,
    STATE_LOCKED,
    STATE_OUT_OF_RANGE,
    STATE_STANDBY,
    STATE_FAULT,
    STATE_SERVICE,
};

/* All zero while the daemon is away. */
struct status {
    enum state state;
    char state_name[NAME_SIZE], detail[TEXT_SIZE], fault[NAME_SIZE];
    char format[NAME_SIZE], profile[NAME_SIZE], input[NAME_SIZE], color_system[NAME_SIZE];
    char bundle[NAME_SIZE], version[NAME_SIZE];
    double h_hz, v_hz;
    size_t warnings;
    bool auto_input, unsaved, simulated, can_degauss;
};

struct name {
    char text[NAME_SIZE];
};

struct control {
    char name[NAME_SIZE], label[NAME_SIZE], group[NAME_SIZE];
    int code, min, max, initial;
    bool is_service, unsaved;
    bool adjustable;      /* it has a picture, or needs none */
    struct name *choices; /* one for each code from 0, or none */
    size_t n_choices;
    char unit[NAME_SIZE]; /* of the datasheet's figures; may be empty */
    double low, high;     /* those figures, at code 0 and at code `top` */
    int top;
    int zero; /* if above 0, the code whose figure is 0 */
};

struct input {
    char name[NAME_SIZE], label[NAME_SIZE];
};

struct model {
    bool known, present;          /* whether we can tell that the daemon is there; and is it */
    bool listed;                  /* it has listed its controls, once */
    bool may_adjust, may_service; /* what the bus policy lets this user do */
    struct status status;

    /* These are kept while the daemon is away. */
    struct control *controls;
    struct input *inputs;
    struct name *profiles; /* those that suit this source */
    size_t n_controls, n_inputs, n_profiles;

    /* Counters, for others to tell that something happened. */
    unsigned changes;  /* anything */
    unsigned events;   /* the daemon sent a signal, came or went */
    unsigned arrivals; /* it came */
    unsigned pictures; /* a picture came up */
    unsigned sources;  /* the controls may now belong to another source */
};

void model_release(struct model *model);
void model_clear_controls(struct model *model);
void model_note_code(struct model *model, const char *name, int code);

/* What the board file calls the selected input; "" on a board with no choice of inputs. */
const char *model_input_label(const struct model *model);

/* The input after the selected one, round and round; NULL with no choice. */
const struct input *model_next_input(const struct model *model);

/* Such as "31.5 kHz · 60 Hz", with no more digits than the counter resolves; or "". */
void model_describe_rates(const struct model *model, char text[NAME_SIZE]);
