#include "system/watchdog.h"

#include <systemd/sd-daemon.h>

#define PINGS_PER_TIMEOUT 4

/* Silence is counted in checks, not by the clock, so that a frozen process does not look hung. */
static bool hangs(struct watched *thread, uint64_t period_usec) {
    unsigned ticks = thread->progress->ticks;
    bool silent = !thread->progress->idle && ticks == thread->ticks;

    thread->ticks = ticks;
    thread->silent_usec = silent ? thread->silent_usec + period_usec : 0;
    return thread->silent_usec >= MAX(thread->patience_usec, PINGS_PER_TIMEOUT * period_usec);
}

static int on_timer(sd_event_source *timer, uint64_t usec, void *userdata) {
    struct watchdog *watchdog = userdata;
    int r;

    for (size_t i = 0; i < COUNT_OF(watchdog->threads); i++)
        if (hangs(&watchdog->threads[i], watchdog->period_usec)) {
            log_print(watchdog->log, LOG_CRIT, "%s has hung for %.0f s.", watchdog->threads[i].name,
                      (double)watchdog->threads[i].silent_usec / USEC_PER_SEC);
            sd_notify(false, "WATCHDOG=trigger");
            return 0;
        }
    sd_notify(false, "WATCHDOG=1");
    r = sd_event_source_set_time_relative(timer, watchdog->period_usec);
    return r < 0 ? r : sd_event_source_set_enabled(timer, SD_EVENT_ONESHOT);
}

int watchdog_start(struct watchdog *watchdog, sd_event *event) {
    uint64_t timeout_usec;
    int r = sd_watchdog_enabled(false, &timeout_usec);

    if (r <= 0)
        return r;
    watchdog->period_usec = timeout_usec / PINGS_PER_TIMEOUT;
    r = sd_event_add_time(event, &watchdog->timer, CLOCK_MONOTONIC, 0,
                          watchdog->period_usec / 10 + 1, on_timer, watchdog);
    return r < 0 ? r : sd_event_source_set_priority(watchdog->timer, SD_EVENT_PRIORITY_IMPORTANT);
}

void watchdog_stop(struct watchdog *watchdog) {
    watchdog->timer = sd_event_source_disable_unref(watchdog->timer);
}
