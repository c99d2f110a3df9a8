/* Sends the user's wishes to the daemon without waiting, and keeps the latest answer. */
#pragma once

#include "link.h"

struct notice {
    char text[TEXT_SIZE]; /* empty once it has expired */
    bool is_error;
    int64_t until_msec;
};

struct sender {
    struct link *link;
    struct model *model;
    struct request *requests; /* in flight */
    struct notice notice;
    unsigned failures;
};

void sender_init(struct sender *sender, struct link *link);
void sender_release(struct sender *sender); /* once the link is closed */
void sender_update(struct sender *sender);  /* by sender->notice.until_msec */

/* Stops at the control's limit. Each control has at most one call in flight: steps made meanwhile
 * go out as one, afterwards. */
void sender_step(struct sender *sender, const struct control *control, int delta);

/* The code that the control is on its way to. */
int sender_code(const struct sender *sender, const struct control *control);

bool sender_is_stepping(const struct sender *sender);

void sender_command(struct sender *sender, enum command command, const char *argument);
