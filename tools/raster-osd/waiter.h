/*
 * Sleeps until SDL has an event or a descriptor is ready. SDL cannot wait for a descriptor, so a
 * thread does, and wakes SDL with an event. That thread touches nothing else.
 */
#pragma once

#include <poll.h>

struct waiter;

/* Call before any thread starts. A wait then turns SIGINT and SIGTERM into SDL_QUIT. */
void waiter_block_signals(void);

/* Needs SDL's video to be running. */
int waiter_new(struct waiter **ret);
void waiter_free(struct waiter *waiter);

/* `timeout_msec` is -1 for no limit. It may return early. */
void waiter_wait(struct waiter *waiter, struct pollfd fd, int timeout_msec);
