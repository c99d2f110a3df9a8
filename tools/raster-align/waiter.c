#include "waiter.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

int waiter_open(struct waiter *waiter, struct failure *failure) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGQUIT);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN); /* a reader that has gone must not leave the picture half done */
    waiter->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    return waiter->signal_fd < 0 ? fail(failure, -EIO, "Cannot watch for signals: %m.") : 0;
}

void waiter_close(struct waiter *waiter) {
    screen_free(waiter->screen);
    if (waiter->signal_fd >= 0)
        close(waiter->signal_fd);
}

int waiter_wait(struct waiter *waiter, int fd, int64_t due_msec, struct failure *failure) {
    for (;;) {
        struct pollfd fds[] = {{waiter->signal_fd, POLLIN}, {fd, POLLIN}, {-1}};
        int r = waiter->screen ? screen_serve(waiter->screen, &fds[2], failure) : 0;

        if (r < 0)
            return r;
        poll(fds, COUNT_OF(fds), msec_until(due_msec));
        if (fds[0].revents)
            return fail(failure, -ECANCELED, "Interrupted.");
        if (fds[1].revents)
            return 1;
        if (now_msec() >= due_msec)
            return 0;
    }
}
