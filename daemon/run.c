#include "run.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <systemd/sd-daemon.h>

#include "backup/restore.h"
#include "build-config.h"
#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/connection.h"
#include "dbus/deployment.h"
#include "dbus/health.h"
#include "dbus/loop.h"
#include "dbus/record.h"
#include "dbus/reports.h"
#include "dbus/sleep.h"
#include "dbus/warnings.h"
#include "storage/last-board.h"
#include "system/process.h"
#include "system/watchdog.h"
#include "util/memory.h"
#include "util/text.h"

/* The longest that one transfer or one disk call may take before it counts as a hang. */
#define TRANSFER_MAX_USEC (5 * USEC_PER_SEC)
#define DISK_CALL_MAX_USEC (20 * USEC_PER_SEC)

static int on_stop_signal(sd_event_source *source, const struct signalfd_siginfo *info,
                          void *userdata) {
    return sd_event_exit(sd_event_source_get_event(source), 0);
}

static int on_reload_signal(sd_event_source *source, const struct signalfd_siginfo *info,
                            void *userdata) {
    return loop_check(userdata, deployment_reload(userdata));
}

static int add_signal(struct server *server, int number, enum priority priority,
                      sd_event_signal_handler_t handler) {
    CLEANUP(sd_event_source_unrefp) sd_event_source *source = NULL;
    int r = sd_event_add_signal(server->event, &source, number, handler, server);

    if (r >= 0)
        r = sd_event_source_set_priority(source, priority);
    return r < 0 ? r : sd_event_source_set_floating(source, true);
}

static int make_loop(struct server *server) {
    int r = sd_event_new(&server->event);

    for (const int *number = process_stop_signals; r >= 0 && *number; number++)
        r = add_signal(server, *number, PRIORITY_STOP, on_stop_signal);
    if (r >= 0)
        r = add_signal(server, SIGHUP, PRIORITY_UPKEEP, on_reload_signal);
    if (r >= 0)
        r = reports_watch(server);
    return r < 0 ? r : deployment_start(server);
}

/* For before and after the loop. */
static void finish_jobs(struct server *server) {
    while (!seam_idle(server->seam)) {
        seam_wait(server->seam);
        reports_take(server);
    }
}

static void check_storage(struct server *server, const char *folder) {
    int r = folder ? process_may_write(folder) : 0;

    if (r == 0)
        return;
    snprintf(server->storage_warning, sizeof(server->storage_warning),
             "Nothing can be saved, and an X-ray lockout would not outlast a reboot: cannot write "
             "to %s (%s). Make it writable, and restart rasterd.",
             TEXT_ESCAPED(folder), strerror(-r));
    record(server, LOG_WARNING, "warning", "%s", server->storage_warning);
}

static void keep_board(struct server *server, const struct options *options) {
    const char *folder = options->paths.state_dir;
    int r = options->simulate ? 0 : last_board_keep(folder, options->board_file);

    if (r < 0)
        record(server, LOG_WARNING, "warning",
               "Cannot keep a copy of the board file in %s, for --safe-state: %s", folder,
               strerror(-r));
}

static void lock_code(struct server *server) {
    int r = process_lock_code();

    if (r < 0)
        log_print(server->log, LOG_NOTICE,
                  "The program cannot be locked in memory (%s), so a slow disk may delay a fault's "
                  "handling when memory is short. Raise LimitMEMLOCK.",
                  strerror(-r));
}

/* However long this takes, the display's thread keeps the drive off meanwhile. */
static int start(struct server *server, const struct options *options, struct error *error) {
    /* The name comes before the settings, since loading them may roll a bundle back. Calls wait
     * in the socket until the loop runs. */
    int r = connection_open(server, error);

    if (r < 0)
        return r;
    r = sleep_watch(server);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot watch for suspend: %m");
    r = settings_new(server->board, &options->paths, &server->core.settings, error);
    if (r < 0)
        return r;
    r = unit_init(&server->core.unit, server->core.settings, options->board_file,
                  options->backend->board_text);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot read the board file: %m");

    record(server, LOG_INFO, "notice", "Version " RASTERD_VERSION " started%s.",
           options->simulate ? ", with a simulated board" : "");
    if (restore_resume(&server->core.unit))
        record(server, LOG_NOTICE, "settings", "Restored a backup.");
    check_storage(server, options->paths.state_dir);
    keep_board(server, options);
    health_load(server);
    lock_code(server);
    r = call_start(server, NULL, &(struct job){start_job}, NULL);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot start the display: %m");
    finish_jobs(server);
    return 0;
}

static int serve(struct server *server, struct error *error) {
    CLEANUP(watchdog_stop)
    struct watchdog watchdog = {
        server->log,
        {{"The I2C bus", seam_progress(server->seam, ON_DISPLAY), TRANSFER_MAX_USEC},
         {"Work on the disk", seam_progress(server->seam, ON_WORKER), DISK_CALL_MAX_USEC},
         {"Storing the X-ray lockout", seam_progress(server->seam, ON_RECORDER),
          DISK_CALL_MAX_USEC}},
    };
    int r = watchdog_start(&watchdog, server->event);

    if (r >= 0) {
        sd_notify(false, "READY=1");
        memory_release();
        r = sd_event_loop(server->event);
    }
    if (r >= 0)
        r = server->failure;
    if (r == -ECONNRESET)
        return error_set_errno(error, ERROR_FAILED, r, "Stopped: the D-Bus connection was lost.");
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Stopped: the event loop failed: %m");
    return 0;
}

/* The drive goes off first. A job that has begun is then finished, and the rest are refused. */
static void stop(struct server *server) {
    call_start_now(server, NULL, &(struct job){halt_job}, NULL);
    for (struct job *job; (job = seam_withdraw(server->seam));) {
        job->result = error_set(&job->error, ERROR_BUSY, "The daemon is stopping.");
        call_end(call_of(job));
    }
    finish_jobs(server);
    health_store_at_stop(server);
    finish_jobs(server);
}

static void server_clear(struct server *server) {
    if (server->seam)
        seam_free(server->seam);
    sleep_release(server);
    connection_close(server);
    sd_event_source_unref(server->seam_io);
    sd_event_source_unref(server->upkeep_timer);
    sd_event_source_unref(server->confirm_timer);
    sd_event_unref(server->event);
    snapshot_unref(server->core.snapshot);
    unit_clear(&server->core.unit);
    settings_freep(&server->core.settings);
    warnings_clear(&server->settings_warnings);
    warnings_clear(&server->warnings);
}

int run_daemon(const struct options *options, const struct board *board, struct hardware *hardware,
               struct log *log, struct error *error) {
    CLEANUP(server_clear)
    struct server server = {
        .board = board,
        .hardware = hardware,
        .log = log,
        .session = options->session,
        .core = {board, options->paths.state_dir, .runtime_dir = options->runtime_dir},
        .logind.lock_fd = -1,
    };
    int r;

    /* A failure shows as the bus fault. */
    core_make_safe(&server.core, hardware->bus, hardware->pins, NULL);
    r = seam_new(&server.core, hardware->bus, hardware->pins, &server.seam);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot set up the display: %m");
    r = make_loop(&server);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot make the event loop: %m");
    values_clear(&server.told.values);

    r = start(&server, options, error);
    if (r >= 0)
        r = serve(&server, error);
    stop(&server);
    sd_notify(false, "STOPPING=1");
    if (r >= 0)
        log_print(log, LOG_INFO, "Stopped.");
    return r;
}
