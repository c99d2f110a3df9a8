#include "dbus/reports.h"

#include "core/jobs.h"
#include "dbus/bench-caller.h"
#include "dbus/call.h"
#include "dbus/health.h"
#include "dbus/loop.h"
#include "dbus/message.h"
#include "dbus/properties.h"
#include "dbus/record.h"
#include "dbus/signals.h"
#include "util/clock.h"

#define LOG_RETRY_USEC (250 * USEC_PER_MSEC)

static const struct step *job_for(const struct dated_news *news) {
    switch (news->news.kind) {
    case NEWS_FAULT:
        return news->fault == FAULT_X_RAY ? trip_job : NULL;
    case NEWS_DEGAUSS_DUE:
        return degauss_job;
    case NEWS_MEMORY_READ:
        return use_memory_job;
    case NEWS_WARM:
        return store_warmth_job;
    case NEWS_CODE_FOUND:
        return store_calibration_job;
    default:
        return NULL;
    }
}

static void take_news(struct server *server, const struct dated_news *news) {
    struct job request = {job_for(news), .number = news->news.value};

    record_news(server, news);
    health_take_news(server, news);
    signals_keep_news(server, news);
    /* A start may fail before there are settings. */
    if (!request.step || !server->core.settings)
        return;
    /* A trip drops the unsaved values before a waiting save or copy can store them. */
    loop_check(server, request.step == trip_job ? call_start_next(server, &request)
                                                : call_start(server, NULL, &request, NULL));
}

/* `job` is what may have changed the values, or NULL. */
static void catch_up(struct server *server, struct job *job) {
    sd_bus_message *message = job ? call_of(job)->message : NULL;
    struct dated_news news;
    bool polled;

    /* The news comes first, so that the status is no older than it. */
    while (seam_take_news(server->seam, &news))
        take_news(server, &news);
    polled = seam_take_status(server->seam, &server->status);
    health_take_status(server);
    if (server->status.activity == ACTIVITY_NONE)
        bench_caller_forget(server);
    signals_send(server, message && !polled ? message_sender(message) : "");
}

/* What has its own time: the lockout's record, the health counts, and a stalled journal. */
static void keep_up(struct server *server) {
    uint64_t now_usec = monotonic_usec();
    uint64_t log_usec = log_flush(server->log) ? now_usec + LOG_RETRY_USEC : USEC_NEVER;
    uint64_t health_usec = health_keep_up(server);

    if (now_usec >= lockout_due(&server->core, &server->status))
        loop_check(
            server,
            call_start_now(server, NULL, &(struct job){store_lockout_job, .usec = now_usec}, NULL));
    loop_set_timer(server, server->upkeep_timer,
                   MIN(MIN(log_usec, health_usec), lockout_due(&server->core, &server->status)));
}

void reports_take(struct server *server) {
    struct job *job = seam_take_finished(server->seam);

    if (!job)
        catch_up(server, seam_current(server->seam));
    for (; job; job = seam_take_finished(server->seam)) {
        struct job *current = seam_current(server->seam);

        if (!current && server->core.settings)
            properties_read_settings(server);
        if (job->warning.text)
            record(server, LOG_WARNING, "warning", "%s", job->warning.text);
        catch_up(server, current ? current : job);
        call_end(call_of(job));
    }
    record_breaches(server);
}

static int on_report(sd_event_source *source, int fd, uint32_t events, void *userdata) {
    reports_take(userdata);
    return 0;
}

static int before_waiting(sd_event_source *source, void *userdata) {
    keep_up(userdata);
    return 0;
}

/* It only has to wake the loop. */
static int on_upkeep_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    return 0;
}

int reports_watch(struct server *server) {
    int r = sd_event_add_io(server->event, &server->seam_io, seam_fd(server->seam),
                            EPOLLIN | EPOLLET, on_report, server);

    if (r >= 0)
        r = sd_event_source_set_priority(server->seam_io, PRIORITY_UPKEEP);
    if (r >= 0)
        r = sd_event_source_set_prepare(server->seam_io, before_waiting);
    return r < 0 ? r
                 : loop_add_timer(server, PRIORITY_UPKEEP, on_upkeep_timer, &server->upkeep_timer);
}
