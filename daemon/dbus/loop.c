#include "dbus/loop.h"

/* sd-event's default is 250 ms. */
#define TIMER_ACCURACY_USEC 1

int loop_check(struct server *server, int result) {
    if (result < 0 && server->failure == 0) {
        server->failure = result;
        sd_event_exit(server->event, 0);
    }
    return 0;
}

int loop_add_timer(struct server *server, enum priority priority, sd_event_time_handler_t handler,
                   sd_event_source **ret) {
    int r = sd_event_add_time(server->event, ret, CLOCK_MONOTONIC, USEC_NEVER, TIMER_ACCURACY_USEC,
                              handler, server);

    return r < 0 ? r : sd_event_source_set_priority(*ret, priority);
}

void loop_set_timer(struct server *server, sd_event_source *timer, uint64_t usec) {
    uint64_t before = USEC_NEVER;

    /* A timer that has fired is off, whatever its time. */
    if (sd_event_source_get_enabled(timer, NULL) > 0)
        sd_event_source_get_time(timer, &before);
    if (usec == before || sd_event_get_state(server->event) == SD_EVENT_FINISHED)
        return;
    loop_check(server, sd_event_source_set_time(timer, usec));
    loop_check(server, sd_event_source_set_enabled(timer, SD_EVENT_ONESHOT));
}

uint64_t loop_backlog(const struct server *server) {
    uint64_t count = 0;

    sd_bus_get_n_queued_write(server->bus, &count);
    return count;
}

bool loop_congested(const struct server *server) {
    return loop_backlog(server) >= BACKLOG_MAX;
}
