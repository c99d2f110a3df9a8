/* A mirror of what the daemon knows, kept fresh by its signals. Nothing here waits. */
#pragma once

#include <rasterd/client.h>

#include "util.h"

/* Others only read it. Its values last until the next dispatch. */
struct model {
    rasterd_client *client;
    bool known, present;          /* whether we can tell that the daemon is there; and is it */
    bool may_adjust, may_service; /* what the bus policy lets this user do */
    rasterd_value *controls, *profiles, *inputs; /* kept while the daemon is away */
    rasterd_value *codes;                        /* by name; newer than the list */

    /* Counters, for others to tell that something happened. */
    unsigned changes;  /* anything */
    unsigned events;   /* the daemon sent a signal, came or went */
    unsigned pictures; /* a picture came up */
    unsigned sources;  /* the controls may now belong to another source */

    int awaited;         /* replies that are still to come */
    int64_t relist_msec; /* when to list the controls again */
};

int model_open(struct model *model, bool session_bus);
void model_close(struct model *model);

/* Runs the client's callbacks, and asks for what is due. Call it again by model->relist_msec. */
int model_update(struct model *model);

/* The daemon is there, and has answered all that we asked. */
bool model_ready(const struct model *model);

/* Properties of the Display interface. "" or false while the daemon is away. */
const char *model_text(const struct model *model, const char *property);
bool model_flag(const struct model *model, const char *property);
const rasterd_value *model_property(const struct model *model, const char *property);

/* Such as "31.5 kHz · 60 Hz", with no more digits than the counter resolves; or "". */
void model_describe_rates(const struct model *model, char text[NAME_SIZE]);

int model_code(const struct model *model, const rasterd_value *control);
void model_note_code(struct model *model, const char *name, int code);
void model_relist_soon(struct model *model);

static inline bool control_is_service(const rasterd_value *control) {
    return !equal(rasterd_dict_string(control, "class"), "viewer");
}
