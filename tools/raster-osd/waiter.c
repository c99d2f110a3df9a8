#include "waiter.h"

#include <SDL.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "util.h"

/* Where SDL cannot sleep (KMS/DRM), its own wait would look for keys every millisecond. */
#define KEY_POLL_MSEC 40

enum {
    FD_WATCHED,
    FD_SIGNALS,
    FD_CANCEL,
    FDS
};

struct waiter {
    struct pollfd fds[FDS];
    SDL_Thread *thread; /* NULL where SDL cannot sleep */
    SDL_sem *start, *stopped;
    bool ending;
};

static int watch(void *userdata) {
    struct waiter *waiter = userdata;

    while (SDL_SemWait(waiter->start) == 0 && !waiter->ending) {
        poll(waiter->fds, FDS, -1);
        if (!waiter->fds[FD_CANCEL].revents)
            SDL_PushEvent(&(SDL_Event){.type = SDL_USEREVENT});
        SDL_SemPost(waiter->stopped);
    }
    return 0;
}

static sigset_t ending_signals(void) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

void waiter_block_signals(void) {
    sigset_t signals = ending_signals();

    sigprocmask(SIG_BLOCK, &signals, NULL);
}

static int open_descriptors(struct waiter *waiter) {
    sigset_t signals = ending_signals();

    waiter->fds[FD_SIGNALS] = (struct pollfd){signalfd(-1, &signals, SFD_CLOEXEC), POLLIN};
    waiter->fds[FD_CANCEL] = (struct pollfd){eventfd(0, EFD_CLOEXEC), POLLIN};
    return waiter->fds[FD_SIGNALS].fd < 0 || waiter->fds[FD_CANCEL].fd < 0 ? -errno : 0;
}

static int start_thread(struct waiter *waiter) {
    const char *driver = SDL_GetCurrentVideoDriver();

    if (!equal(driver, "x11") && !equal(driver, "wayland"))
        return 0;
    waiter->start = SDL_CreateSemaphore(0);
    waiter->stopped = SDL_CreateSemaphore(0);
    if (waiter->start && waiter->stopped)
        waiter->thread = SDL_CreateThread(watch, "waiter", waiter);
    return waiter->thread ? 0 : -ENOMEM;
}

int waiter_new(struct waiter **ret) {
    struct waiter *waiter = calloc(1, sizeof(*waiter));
    int r;

    if (!waiter)
        return -ENOMEM;
    r = open_descriptors(waiter);
    if (r >= 0)
        r = start_thread(waiter);
    if (r < 0) {
        waiter_free(waiter);
        return r;
    }
    *ret = waiter;
    return 0;
}

void waiter_free(struct waiter *waiter) {
    if (!waiter)
        return;
    if (waiter->thread) {
        waiter->ending = true;
        SDL_SemPost(waiter->start);
        SDL_WaitThread(waiter->thread, NULL);
    }
    SDL_DestroySemaphore(waiter->start);
    SDL_DestroySemaphore(waiter->stopped);
    for (int i = FD_SIGNALS; i < FDS; i++)
        if (waiter->fds[i].fd >= 0)
            close(waiter->fds[i].fd);
    free(waiter);
}

/* The thread has stopped before this returns, so the caller is free to close the descriptor. */
static void sleep_in_sdl(struct waiter *waiter, int timeout_msec) {
    eventfd_t count;

    SDL_SemPost(waiter->start);
    SDL_WaitEventTimeout(NULL, timeout_msec);
    eventfd_write(waiter->fds[FD_CANCEL].fd, 1);
    SDL_SemWait(waiter->stopped);
    eventfd_read(waiter->fds[FD_CANCEL].fd, &count);
}

void waiter_wait(struct waiter *waiter, struct pollfd fd, int timeout_msec) {
    waiter->fds[FD_WATCHED] = fd;
    if (waiter->thread)
        sleep_in_sdl(waiter, timeout_msec);
    else
        poll(waiter->fds, FDS, timeout_msec < 0 ? KEY_POLL_MSEC : MIN(timeout_msec, KEY_POLL_MSEC));

    if (waiter->fds[FD_SIGNALS].revents)
        SDL_PushEvent(&(SDL_Event){.type = SDL_QUIT});
}
