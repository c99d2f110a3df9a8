/* Sends the user's wishes to the daemon without waiting, and keeps the latest answer. */
#pragma once

#include "model.h"

enum command {
    COMMAND_NONE,
    COMMAND_SAVE,
    COMMAND_REVERT,
    COMMAND_RESET,     /* the viewer's controls */
    COMMAND_RESET_ALL, /* the service controls too */
    COMMAND_CLEAR_FAULT,
    COMMAND_SELECT_INPUT,
    COMMAND_SELECT_PROFILE,
    COMMAND_PLUG, /* the argument is a source's key */
};

struct notice {
    char text[TEXT_SIZE]; /* empty once it has expired */
    bool is_error;
    int64_t until_msec;
};

struct sender {
    struct model *model;
    struct request *requests; /* in flight */
    struct notice notice;
    unsigned failures;
};

void sender_init(struct sender *sender, struct model *model);
void sender_release(struct sender *sender); /* once the model is closed */
void sender_update(struct sender *sender);  /* by sender->notice.until_msec */

/* Each control has at most one call in flight. Steps made meanwhile go out as one, afterwards. */
void sender_step(struct sender *sender, const rasterd_value *control, int delta);

/* The code that the control is on its way to. */
int sender_code(const struct sender *sender, const rasterd_value *control);

bool sender_is_stepping(const struct sender *sender);

void sender_command(struct sender *sender, enum command command, const char *argument);
