/* Signs of life from a thread, by which the watchdog tells slow work from a hang. */
#pragma once

#include <stdatomic.h>

struct progress {
    atomic_uint ticks;
    atomic_bool idle; /* it is waiting for work, so silence means nothing */
};

/* Gives the calling thread somewhere to report to. */
void progress_attach(struct progress *progress);

/* Call after anything that may be slow, such as a transfer or an fsync, however it ended. */
void progress_tick(void);
