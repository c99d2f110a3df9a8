#include "dbus/sleep.h"

#include <fcntl.h>

#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/loop.h"
#include "dbus/message.h"
#include "dbus/record.h"

#define LOGIND_NAME "org.freedesktop.login1"
#define LOGIND_PATH "/org/freedesktop/login1"
#define LOGIND_MANAGER LOGIND_NAME ".Manager"
#define DRIVER_NAME "org.freedesktop.DBus"
#define DRIVER_PATH "/org/freedesktop/DBus"

/* A match does not settle this: the bus delivers any signal that is addressed to us, and sd-bus
 * cannot hold its sender against a well-known name. */
static bool sent_by(sd_bus_message *message, const char *name) {
    return name[0] && strcmp(message_sender(message), name) == 0;
}

void sleep_release(struct server *server) {
    server->logind.request = sd_bus_slot_unref(server->logind.request);
    closep(&server->logind.lock_fd);
    server->logind.lock_fd = -1;
}

static void warn_unlocked(struct server *server, const char *why) {
    log_print(server->log, LOG_WARNING,
              "The machine may suspend before the deflection is off: no delay lock (%s).", why);
}

static void halted(struct call *call) {
    record(call->server, LOG_INFO, "notice", "Halted for suspend.");
    if (call->server->logind.asleep)
        sleep_release(call->server);
}

static void set_asleep(struct server *server, bool asleep) {
    if (server->logind.asleep == asleep)
        return;
    server->logind.asleep = asleep;
    if (asleep) {
        loop_check(server, call_start_now(server, NULL, &(struct job){halt_job}, halted));
    } else {
        record(server, LOG_INFO, "notice", "Resuming after suspend.");
        loop_check(server, call_start_now(server, NULL, &(struct job){resume_job}, NULL));
    }
}

static int on_lock(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    const sd_bus_error *refusal = sd_bus_message_get_error(reply);
    int fd;

    sleep_release(server);
    /* We started after PrepareForSleep. logind signals the end of this suspend as of any other. */
    if (sd_bus_error_has_name(refusal, LOGIND_NAME ".OperationInProgress"))
        set_asleep(server, true);
    else if (refusal)
        warn_unlocked(server, refusal->message ? refusal->message : refusal->name);
    else if (sd_bus_message_read(reply, "h", &fd) <= 0 ||
             (server->logind.lock_fd = fcntl(fd, F_DUPFD_CLOEXEC, 3)) < 0)
        warn_unlocked(server, "logind's descriptor cannot be kept");
    return 0;
}

static void take_lock(struct server *server) {
    CLEANUP(sd_bus_message_unrefp) sd_bus_message *message = NULL;
    int r = sd_bus_message_new_method_call(server->bus, &message, LOGIND_NAME, LOGIND_PATH,
                                           LOGIND_MANAGER, "Inhibit");

    sleep_release(server);
    if (r >= 0)
        r = sd_bus_message_set_auto_start(message, false);
    if (r >= 0)
        r = sd_bus_message_append(message, "ssss", "sleep", "rasterd", "Turning the deflection off",
                                  "delay");
    if (r >= 0)
        r = sd_bus_call_async(server->bus, &server->logind.request, message, on_lock, server, 0);
    if (r < 0)
        warn_unlocked(server, strerror(-r));
}

static int on_prepare_for_sleep(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    int going;

    if (!sent_by(signal, server->logind.owner) || sd_bus_message_read(signal, "b", &going) <= 0)
        return 0;
    set_asleep(server, going);
    if (!going)
        take_lock(server);
    return 0;
}

static void set_owner(struct server *server, const char *owner) {
    if (strcmp(server->logind.owner, owner) == 0)
        return;
    snprintf(server->logind.owner, sizeof(server->logind.owner), "%s", owner);

    /* The logind that would have announced the resume is gone, and we are plainly running. */
    set_asleep(server, false);
    if (owner[0])
        take_lock(server);
    else
        sleep_release(server);
}

static int on_owner_changed(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
    const char *owner;

    if (sent_by(signal, DRIVER_NAME) && sd_bus_message_read(signal, "sss", NULL, NULL, &owner) > 0)
        set_owner(userdata, owner);
    return 0;
}

static int on_owner(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    const char *owner;

    if (sent_by(reply, DRIVER_NAME) && !sd_bus_message_is_method_error(reply, NULL) &&
        sd_bus_message_read(reply, "s", &owner) > 0)
        set_owner(userdata, owner);
    return 0;
}

/* Without this, sd-bus would close the connection over a match that was refused. */
static int on_match_added(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;

    if (sd_bus_message_is_method_error(reply, NULL))
        log_print(server->log, LOG_WARNING, "Suspend will go unnoticed: %s.",
                  sd_bus_message_get_error(reply)->name);
    return 0;
}

int sleep_watch(struct server *server) {
    if (server->session)
        return 0;

    int r = sd_bus_add_match_async(server->bus, NULL,
                                   "type='signal',sender='" DRIVER_NAME "',path='" DRIVER_PATH
                                   "',interface='" DRIVER_NAME
                                   "',member='NameOwnerChanged',arg0='" LOGIND_NAME "'",
                                   on_owner_changed, on_match_added, server);

    if (r >= 0)
        r = sd_bus_match_signal_async(server->bus, NULL, LOGIND_NAME, LOGIND_PATH, LOGIND_MANAGER,
                                      "PrepareForSleep", on_prepare_for_sleep, on_match_added,
                                      server);
    if (r >= 0)
        r = sd_bus_call_method_async(server->bus, NULL, DRIVER_NAME, DRIVER_PATH, DRIVER_NAME,
                                     "GetNameOwner", on_owner, server, "s", LOGIND_NAME);
    /* After a reconnection, the answer tells whether a suspend began meanwhile. */
    if (r >= 0 && server->logind.owner[0])
        take_lock(server);
    return r;
}
