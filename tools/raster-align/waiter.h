/* All waiting is done here, so that Ctrl-C is heard and our pattern stays on the screen. */
#pragma once

#include "screen.h"

struct waiter {
    int signal_fd;
    struct screen *screen; /* or NULL */
};

/* From here on, the signals that would end the program only end a wait. */
int waiter_open(struct waiter *waiter, struct failure *failure);
void waiter_close(struct waiter *waiter);

/* 1 once `fd` can be read, 0 at `due_msec`, or -ECANCELED. `fd` may be -1. */
int waiter_wait(struct waiter *waiter, int fd, int64_t due_msec, struct failure *failure);
