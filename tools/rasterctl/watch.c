/* The commands that follow the daemon's events: monitor, wait and calibrate. */
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/time.h>
#include <sys/timerfd.h>

#include "commands.h"
#include "numbers.h"

#define WAIT_DEFAULT_SECONDS 30

struct watch {
    struct ctl *ctl;
    int signal_fd, timer_fd; /* -1 where the command has no use for one */
    bool needs_stdout;
    bool done;
    int status;
};

enum watch_end {
    WATCH_DONE,
    WATCH_INTERRUPTED,
    WATCH_TIMED_OUT
};

static void watch_clear(struct watch *watch) {
    rasterd_client_subscribe(watch->ctl->client, NULL, NULL);
    closep(&watch->signal_fd);
    closep(&watch->timer_fd);
}

static void finish(struct watch *watch, int status) {
    watch->done = true;
    watch->status = status;
}

static int fail_errno(struct ctl *ctl) {
    return fail(ctl, RASTERD_ERROR("Failed"), "Cannot wait for events: %s.", strerror(errno));
}

static int catch_signals(struct watch *watch) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    watch->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
    return watch->signal_fd < 0 ? fail_errno(watch->ctl) : EXIT_SUCCESS;
}

static enum watch_end watch_run(struct watch *watch) {
    rasterd_client *client = watch->ctl->client;
    struct signalfd_siginfo caught;

    while (!watch->done) {
        struct pollfd fds[] = {
            {watch->signal_fd, POLLIN},
            {watch->timer_fd, POLLIN},
            /* A reader that has left is noticed at once, and not only at the next event. */
            {watch->needs_stdout ? STDOUT_FILENO : -1, 0},
            {rasterd_client_fd(client), (short)rasterd_client_events(client)},
        };

        if (poll(fds, COUNT_OF(fds), rasterd_client_timeout_msec(client)) < 0 && errno != EINTR)
            finish(watch, fail_errno(watch->ctl));
        else if (fds[0].revents && read(watch->signal_fd, &caught, sizeof(caught)) > 0)
            return WATCH_INTERRUPTED;
        else if (fds[1].revents)
            return WATCH_TIMED_OUT;
        else if (fds[2].revents)
            finish(watch, EXIT_FAILURE);
        else
            rasterd_client_dispatch(client);
    }
    return WATCH_DONE;
}

static const char *const event_names[] = {
    [RASTERD_EVENT_APPEARED] = "appeared",
    [RASTERD_EVENT_VANISHED] = "vanished",
    [RASTERD_EVENT_STATUS_CHANGED] = "status_changed",
    [RASTERD_EVENT_FORMAT_CHANGED] = "format_changed",
    [RASTERD_EVENT_CONTROLS_CHANGED] = "controls_changed",
    [RASTERD_EVENT_FAULTED] = "faulted",
    [RASTERD_EVENT_CALIBRATION_PROGRESS] = "calibration_progress",
    [RASTERD_EVENT_CALIBRATION_FINISHED] = "calibration_finished",
};

static char *describe(enum rasterd_event event, json_object *line) {
    json_object *status = member(line, "status");

    switch (event) {
    case RASTERD_EVENT_APPEARED:
        return text_format("state=%s format=%s profile=%s", text_of(status, "state"),
                           text_of(status, "format"), text_of(status, "profile"));
    case RASTERD_EVENT_VANISHED:
        return text_format("rasterd is not running; waiting for it");
    case RASTERD_EVENT_STATUS_CHANGED:
        return join(status, " ");
    case RASTERD_EVENT_CONTROLS_CHANGED:
        return join(member(line, "values"), " ");
    default:
        json_object_object_del(line, "event");
        json_object_object_del(line, "time_usec");
        return join(line, " ");
    }
}

static void on_monitor_event(rasterd_client *client, enum rasterd_event event,
                             const rasterd_value *data, void *userdata) {
    AUTO_JSON json_object *line = new_object();
    struct watch *watch = userdata;
    struct timeval now;

    if ((size_t)event >= COUNT_OF(event_names))
        return;
    gettimeofday(&now, NULL);
    put_string(line, "event", event_names[event]);
    put_int(line, "time_usec", now.tv_sec * (int64_t)USEC_PER_SEC + now.tv_usec);
    if (event == RASTERD_EVENT_APPEARED || event == RASTERD_EVENT_STATUS_CHANGED)
        put_properties(put(line, "status", new_object()), data);
    else
        put_items(line, data);

    if (watch->ctl->option[OPTION_JSON])
        print_json(line);
    else {
        AUTO_FREE char *time = time_text(int_of(line, "time_usec"));
        AUTO_FREE char *text = describe(event, line);

        print_line("%s  %-16s  %s", time, event_names[event], text);
    }
    if (fflush(stdout) != 0)
        finish(watch, EXIT_FAILURE);
}

int run_monitor(struct ctl *ctl) {
    CLEANUP(watch_clear) struct watch watch = {ctl, -1, -1, .needs_stdout = true};
    int r = rasterd_status_read(ctl->client, NULL);

    /* A daemon may yet come, but no bus at all is most likely a mistake. */
    if (r == -ENOTCONN)
        return called(ctl, r);
    if (catch_signals(&watch))
        return EXIT_FAILURE;
    ctl->streamed = true;
    rasterd_client_subscribe(ctl->client, on_monitor_event, &watch);
    watch_run(&watch);
    return watch.status;
}

static enum rasterd_state awaited_state(const struct ctl *ctl) {
    return ctl->n_args ? rasterd_state_from_name(ctl->args[0]) : RASTERD_STATE_LOCKED;
}

/* `wanted` may be an alias. */
static bool has_format(rasterd_client *client, const char *wanted) {
    const char *name = rasterd_status_get_format(rasterd_status_latest(client));
    rasterd_format_list *formats = NULL;
    const rasterd_format *format;
    bool same;

    if (strcasecmp(name, wanted) == 0)
        return true;
    rasterd_format_list_read(client, &formats);
    format = rasterd_format_list_find(formats, wanted);
    same = format && strcmp(rasterd_format_get_name(format), name) == 0;
    rasterd_format_list_unref(formats);
    return same;
}

static void on_wait_event(rasterd_client *client, enum rasterd_event event,
                          const rasterd_value *data, void *userdata) {
    const rasterd_status *status = rasterd_status_latest(client);
    struct watch *watch = userdata;
    const char *format = watch->ctl->option[OPTION_FORMAT];

    if (watch->done || rasterd_status_get_state(status) != awaited_state(watch->ctl) ||
        (format && !has_format(client, format)))
        return;
    put_properties(watch->ctl->result, rasterd_status_get_dict(status));
    finish(watch, EXIT_SUCCESS);
}

static int fail_timed_out(struct ctl *ctl, uint32_t seconds) {
    const rasterd_status *status = rasterd_status_latest(ctl->client);
    const char *format = rasterd_status_get_format(status);

    if (!status)
        return fail(ctl, RASTERD_ERROR_NO_DAEMON, "Gave up after %u s: rasterd is not running.",
                    seconds);
    return fail(ctl, RASTERD_ERROR("Failed"), "Gave up after %u s: the state is %s%s%s.\n%s",
                seconds, rasterd_status_get_state_name(status), *format ? ", with " : "", format,
                rasterd_status_get_detail(status));
}

int run_wait(struct ctl *ctl) {
    CLEANUP(watch_clear) struct watch watch = {ctl, -1, -1};
    const char *timeout = ctl->option[OPTION_TIMEOUT];
    uint32_t seconds = WAIT_DEFAULT_SECONDS;
    struct itimerspec timer = {0};

    if (awaited_state(ctl) == RASTERD_STATE_UNKNOWN)
        return fail_usage(ctl, "\"%s\" is not one of: " STATES ".", ctl->args[0]);
    if (timeout && argument_uint(ctl, "--timeout", timeout, 0, &seconds))
        return EXIT_USAGE;
    timer.it_value.tv_sec = (time_t)MIN(seconds, INT32_MAX);
    watch.timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (watch.timer_fd < 0 || timerfd_settime(watch.timer_fd, 0, &timer, NULL) < 0)
        return fail_errno(ctl);

    rasterd_client_subscribe(ctl->client, on_wait_event, &watch);
    return watch_run(&watch) == WATCH_DONE ? watch.status : fail_timed_out(ctl, seconds);
}

static void on_calibration_event(rasterd_client *client, enum rasterd_event event,
                                 const rasterd_value *data, void *userdata) {
    struct watch *watch = userdata;
    struct ctl *ctl = watch->ctl;

    if (watch->done)
        return;
    if (event == RASTERD_EVENT_CALIBRATION_PROGRESS)
        fprintf(stderr, "Trying h_free_run=%d, of 0 to %d%c", (int)rasterd_dict_int(data, "value"),
                (int)rasterd_dict_int(data, "max"), isatty(STDERR_FILENO) ? '\r' : '\n');
    if (event != RASTERD_EVENT_CALIBRATION_FINISHED && event != RASTERD_EVENT_VANISHED)
        return;

    if (isatty(STDERR_FILENO))
        fputc('\n', stderr);
    put_items(ctl->result, data);
    if (event == RASTERD_EVENT_VANISHED)
        finish(watch, fail(ctl, RASTERD_ERROR_NO_REPLY, "rasterd ended during the calibration."));
    else if (!rasterd_dict_bool(data, "success"))
        finish(watch,
               fail(ctl, RASTERD_ERROR("Failed"), "%s", rasterd_dict_string(data, "message")));
    else
        finish(watch, EXIT_SUCCESS);
}

int run_calibrate(struct ctl *ctl) {
    CLEANUP(watch_clear) struct watch watch = {ctl, -1, -1};

    /* The bus may have to start the daemon, and that must not be taken for its vanishing. */
    if (called(ctl, rasterd_check_access(ctl->client, RASTERD_LEVEL_SERVICE)) ||
        catch_signals(&watch))
        return EXIT_FAILURE;
    rasterd_client_subscribe(ctl->client, on_calibration_event, &watch);
    if (called(ctl, rasterd_calibrate(ctl->client)))
        return EXIT_FAILURE;
    if (watch_run(&watch) == WATCH_DONE)
        return watch.status;

    /* It may have ended just now, so only its last event tells the outcome. */
    rasterd_cancel(ctl->client);
    if (watch_run(&watch) == WATCH_DONE)
        return watch.status;
    return fail(ctl, RASTERD_ERROR("Failed"), "Interrupted before rasterd had answered.");
}

void show_calibrate(const struct ctl *ctl, json_object *result) {
    print_line("Calibrated and stored: h_free_run=%s", text_of(result, "value"));
    print_line("%s", text_of(result, "message"));
}
