/*
 * Tells the service manager that the daemon lives, for as long as every thread does. A thread is
 * slow while its transfers or disk calls still end, however late, and hung once none does.
 */
#pragma once

#include <systemd/sd-event.h>

#include "system/log.h"
#include "util/progress.h"

struct watched {
    const char *name;
    struct progress *progress;
    uint64_t patience_usec; /* or the service manager's WatchdogSec, if that is longer */
    unsigned ticks;
    uint64_t silent_usec;
};

/* Start from {.log, .threads}. */
struct watchdog {
    struct log *log;
    struct watched threads[3];
    sd_event_source *timer;
    uint64_t period_usec;
};

/* Does nothing unless the service manager asks for a watchdog. */
int watchdog_start(struct watchdog *watchdog, sd_event *event);
void watchdog_stop(struct watchdog *watchdog);
