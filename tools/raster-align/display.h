/* The geometry of the source that is up, through rasterd. It can put back all that it changed. */
#pragma once

#include <rasterd/client.h>

#include "controls.h"
#include "waiter.h"

/* The switch of a correction that was off. */
struct enable {
    char name[NAME_SIZE];
};

struct display {
    rasterd_client *client;
    unsigned client_flags;
    struct waiter *waiter;
    enum rasterd_level level; /* the highest that the user has */

    /* As they were at the start. */
    rasterd_status *status;
    rasterd_control_list *list;
    struct codes first;

    struct controls controls;
    struct codes codes; /* as they are */
    struct enable enables[CONTROLS_MAX];
    int enable_count;

    bool touched, enabled; /* anything was set; the corrections were turned on */
    bool lost_daemon;
    bool interrupted; /* the picture was gone at some time */
};

/* Fails unless there is a picture, and the user may adjust it. It is closed even then. */
int display_open(struct display *display, bool session_bus, struct waiter *waiter,
                 struct failure *failure);
void display_close(struct display *display);

/* -ESTALE if the source has changed, or someone else has moved a control. */
int display_check(struct display *display, struct failure *failure);

/* Turns on the corrections that are off by default. Positive if there were any. */
int display_enable(struct display *display, struct failure *failure);

/* Glides there in small steps. */
int display_move(struct display *display, const struct codes *to, struct failure *failure);

int display_save(struct display *display, struct failure *failure);

/* Returns to the values at the start. It is not interrupted. -ESTALE if the source has gone. */
int display_put_back(struct display *display, struct failure *failure);

/* rasterd sets only the source that is up. This connects anew, and waits for the source of the
 * start to put its values back. It also ends with rasterd, which then forgets them. */
void display_put_back_on_return(struct display *display);
