/* The link to the daemon, through which every call goes. Nothing here waits. */
#pragma once

#include <poll.h>

#include "model.h"
#include "tube.h"

enum command {
    COMMAND_NONE,
    COMMAND_SAVE,
    COMMAND_REVERT,
    COMMAND_UNDO,
    COMMAND_RESET,     /* the viewer's controls */
    COMMAND_RESET_ALL, /* the service controls too */
    COMMAND_CLEAR_FAULT,
    COMMAND_DEGAUSS,
    COMMAND_STANDBY,
    COMMAND_WAKE,
    COMMAND_SELECT_INPUT,
    COMMAND_SELECT_PROFILE,
    COMMAND_PLUG, /* the argument is a source's key */
    COMMANDS
};

/* A call on its way, which the caller keeps in place. `done` runs once, perhaps at once. */
struct call {
    void (*done)(struct call *call);
    const char *error; /* NULL after success; lasts while `done` runs */
    bool timed_out;
    bool needless;    /* the error is that there was nothing to do */
    int code;         /* after link_step() */
    struct tube tube; /* after link_read_tube() */
    const struct model *model;
};

struct link {
    struct rasterd_client *client;
    struct model *model;
    int awaited;         /* replies that the model still lacks */
    int64_t relist_msec; /* when to list the controls again */
};

int link_open(struct link *link, struct model *model, bool session_bus);
void link_close(struct link *link); /* no call is done afterwards */

/* Brings the model up to date, and ends the calls that were answered. */
int link_update(struct link *link);

/* What to wait for before the next update. Returns until when at most. */
int64_t link_prepare(const struct link *link, struct pollfd *ret);

/* The daemon is there, and has answered all that the model needs. */
bool link_ready(const struct link *link);
void link_relist_soon(struct link *link);

void link_step(struct link *link, const char *control, bool is_service, int delta,
               struct call *call);
void link_command(struct link *link, enum command command, const char *argument, struct call *call);
void link_read_tube(struct link *link, struct call *call); /* of a simulated board */
