/* The daemon's life: start, the display's timer, signals, and the way out. */
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "build-config.h"
#include "service/context.h"
#include "service/message.h"
#include "settings/last-board.h"

/* sd-event's default is 250 ms. */
#define TIMER_ACCURACY_USEC 1

void service_record(struct service *service, int priority, const char *kind, const char *format,
                    ...) {
    const struct display_status *status = display_status(service->display);
    const struct log_field fields[] = {
        {"RASTERD_EVENT", kind},
        {"RASTERD_STATE", state_name(status->state)},
        {"RASTERD_FAULT", fault_name(status->fault)},
        {"RASTERD_INPUT", input_names[status->input]},
        {"RASTERD_FORMAT", status->format},
        {"RASTERD_PROFILE", status->profile},
        {"RASTERD_BUNDLE", deploy_active_id(service->settings)},
        {0},
    };
    char message[4 * MESSAGE_SIZE];
    va_list args;

    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    history_add(&service->history, kind, message);
    log_write(service->log, priority, message, fields);
}

int service_fail(struct service *service, int negative_errno) {
    if (service->failure == 0)
        service->failure = negative_errno;
    return sd_event_exit(service->event, 0);
}

int service_add_timer(struct service *service, enum priority priority,
                      sd_event_time_handler_t handler, sd_event_source **ret) {
    int r = sd_event_add_time(service->event, ret, CLOCK_MONOTONIC, USEC_NEVER, TIMER_ACCURACY_USEC,
                              handler, service);

    return r < 0 ? r : sd_event_source_set_priority(*ret, priority);
}

int service_set_timer(sd_event_source *timer, uint64_t usec) {
    uint64_t before = USEC_NEVER;
    int r;

    /* A timer that has fired is off, whatever its time. */
    if (sd_event_source_get_enabled(timer, NULL) > 0)
        sd_event_source_get_time(timer, &before);
    if (usec == before)
        return 0;
    r = sd_event_source_set_time(timer, usec);
    return r < 0 ? r : sd_event_source_set_enabled(timer, SD_EVENT_ONESHOT);
}

static void log_breaches(struct service *service) {
    for (; service->breaches_logged < sim_breach_count(service->sim); service->breaches_logged++) {
        const char *text = sim_breach(service->sim, service->breaches_logged);

        if (text)
            service_record(service, LOG_CRIT, "warning", "Simulator breach: %s", text);
    }
}

void service_update(struct service *service, const char *sender) {
    int r = service_set_timer(service->step_timer, display_deadline(service->display));

    /* Without its timer, nothing watches over the tube. */
    if (r < 0)
        service_fail(service, r);
    if (service->sim)
        log_breaches(service);
    announce_changes(service, sender);
}

int service_reply(struct service *service, sd_bus_message *call, int result,
                  const struct error *error) {
    service_update(service, sd_bus_message_get_sender(call));
    if (result < 0) {
        log_print(service->log, LOG_DEBUG, "%s from %s failed: %s", sd_bus_message_get_member(call),
                  message_sender(call), error_text(error));
        return message_reply_error(call, error);
    }
    log_print(service->log, LOG_DEBUG, "%s from %s succeeded.", sd_bus_message_get_member(call),
              message_sender(call));
    return sd_bus_reply_method_return(call, NULL);
}

void service_halt(struct service *service) {
    AUTO_ERROR struct error error = {0};

    if (display_halt(service->display, process_now_usec(), &error) < 0)
        service_record(service, LOG_ERR, "warning", "The display could not be turned off: %s",
                       error_text(&error));
    service_update(service, NULL);
}

static void step(struct service *service) {
    display_step(service->display, process_now_usec());
    service_update(service, NULL);
}

static int on_step_timer(sd_event_source *source, uint64_t usec, void *userdata) {
    step(userdata);
    return 0;
}

static int on_stop_signal(sd_event_source *source, const struct signalfd_siginfo *info,
                          void *userdata) {
    return sd_event_exit(sd_event_source_get_event(source), 0);
}

static int on_reload_signal(sd_event_source *source, const struct signalfd_siginfo *info,
                            void *userdata) {
    AUTO_ERROR struct error error = {0};

    /* A failure stands in the log and in the Warnings property. */
    deployment_reload(userdata, &error);
    service_update(userdata, NULL);
    return 0;
}

static int add_signal(struct service *service, int number, enum priority priority,
                      sd_event_signal_handler_t handler) {
    CLEANUP(sd_event_source_unrefp) sd_event_source *source = NULL;
    int r = sd_event_add_signal(service->event, &source, number, handler, service);

    if (r >= 0)
        r = sd_event_source_set_priority(source, priority);
    return r < 0 ? r : sd_event_source_set_floating(source, true);
}

static int make_loop(struct service *service) {
    int r = sd_event_new(&service->event);

    for (const int *number = process_stop_signals; r >= 0 && *number; number++)
        r = add_signal(service, *number, PRIORITY_STOP, on_stop_signal);
    if (r >= 0)
        r = add_signal(service, SIGHUP, PRIORITY_UPKEEP, on_reload_signal);
    if (r >= 0)
        r = service_add_timer(service, PRIORITY_DISPLAY, on_step_timer, &service->step_timer);
    if (r >= 0)
        r = deployment_start(service);
    return r < 0 ? r : sd_event_set_watchdog(service->event, true);
}

static int start(struct service *service, const struct options *options, struct i2c_bus *i2c,
                 struct error *error) {
    int r = make_loop(service);

    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot make the event loop: %m");

    /* The name comes before the settings, since loading them may roll a bundle back. Calls wait
     * in the socket until the loop runs. */
    r = connection_open(service, options->session, error);
    if (r < 0)
        return r;
    r = options->session ? 0 : sleep_watch(service);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot watch for suspend: %m");

    r = settings_new(service->board, &options->paths, &service->settings, error);
    if (r < 0)
        return r;
    r = display_new(service->board, service->settings, i2c, announce_observe, service,
                    &service->display);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot set up the display: %m");
    return 0;
}

static void keep_board(struct service *service, const struct options *options) {
    const char *folder = options->paths.state_dir;
    int r = options->simulate ? 0 : last_board_keep(folder, options->board_file);

    if (r < 0)
        service_record(service, LOG_WARNING, "warning",
                       "Cannot keep a copy of the board file in %s, for --safe-state: %s", folder,
                       strerror(-r));
}

static void service_clear(struct service *service) {
    sleep_release(service);
    connection_close(service);
    sd_event_source_unref(service->step_timer);
    sd_event_source_unref(service->confirm_timer);
    sd_event_unref(service->event);
    display_freep(&service->display);
    settings_freep(&service->settings);
    warnings_clear(&service->warnings);
}

int service_run(const struct options *options, const struct board *board,
                const struct hardware *hardware, struct log *log, struct error *error) {
    CLEANUP(service_clear)
    struct service service = {
        .board = board, .sim = hardware->sim, .log = log, .logind.lock_fd = -1};
    int r;

    values_clear(&service.announced.values);
    r = start(&service, options, hardware->bus, error);
    if (r < 0)
        return r;

    service_record(&service, LOG_INFO, "notice", "Version " RASTERD_VERSION " started%s.",
                   service.sim ? ", with a simulated board" : "");
    keep_board(&service, options);
    step(&service);
    sd_notify(false, "READY=1");
    process_trim_memory();

    r = sd_event_loop(service.event);
    if (r >= 0)
        r = service.failure;

    service_halt(&service);
    sd_notify(false, "STOPPING=1");
    if (r == -ECONNRESET)
        return error_set_errno(error, ERROR_FAILED, r, "Stopped: the D-Bus connection was lost.");
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Stopped: the event loop failed: %m");
    log_print(log, LOG_INFO, "Stopped.");
    return 0;
}
