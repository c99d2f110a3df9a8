/* What the daemon last told us. link.c keeps it fresh; the others only read it. */
#pragma once

#include <rasterd/client.h>

#include "util.h"

#define TITLE_SIZE 80 /* more than a row has room for */

struct control {
    const rasterd_control *listed;
    char name[NAME_SIZE], group[NAME_SIZE]; /* cut to size, as the menu compares them */
    int code;                               /* may be newer than the list */
    bool is_service;
};

struct model {
    bool known, present;          /* whether we can tell that the daemon is there; and is it */
    bool listed;                  /* it has listed its controls, once */
    bool may_adjust, may_service; /* what the bus policy lets this user do */
    rasterd_status *status;       /* NULL while the daemon is away */

    /* These are kept while the daemon is away. */
    rasterd_status *board; /* the last status, for the inputs and the coil */
    rasterd_profile_list *profiles;
    rasterd_control_list *list;
    struct control *controls; /* one for each in the list */
    size_t n_controls;

    /* Counters, for others to tell that something happened. */
    unsigned changes;  /* anything */
    unsigned events;   /* the daemon sent a signal, came or went */
    unsigned arrivals; /* it came */
    unsigned pictures; /* a picture came up */
    unsigned sources;  /* the controls may now belong to another source */
};

void model_release(struct model *model);
void model_set_status(struct model *model, const rasterd_status *status);
void model_set_controls(struct model *model, const rasterd_control_list *list);
void model_set_profiles(struct model *model, const rasterd_profile_list *list);
void model_note_code(struct model *model, const char *name, int code);

/* The codes that one repeat of a held key covers. A PWM output may have thousands. */
int model_stride(const struct control *control);

enum rasterd_state model_state(const struct model *model);

/* How many profiles suit this source. */
size_t model_count_profiles(const struct model *model);

/* What the board file calls the selected input; "" on a board with no choice of inputs. */
const char *model_input_label(const struct model *model);

/* The name of the input after the selected one, round and round; "" with no choice. */
const char *model_next_input(const struct model *model);

/* What is playing, on one line and cut between characters; or "". Returns `text`. */
const char *model_title(const struct model *model, char text[TITLE_SIZE]);

/* The announced mode, such as "240p", or else the format; or "". */
const char *model_source_name(const struct model *model);

/* Such as "31.5 kHz · 60 Hz", with no more digits than the counter resolves; or "". Returns whether
 * they are the announced rates, which are exact and get more digits. */
bool model_describe_rates(const struct model *model, char text[NAME_SIZE]);
