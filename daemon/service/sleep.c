/*
 * Suspend and resume. logind's delay lock buys the time to turn the deflection off. Nothing here
 * waits for logind or starts it, and the daemon runs the same without it.
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "service/context.h"
#include "service/message.h"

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

void sleep_release(struct service *service) {
    service->logind.request = sd_bus_slot_unref(service->logind.request);
    closep(&service->logind.lock_fd);
    service->logind.lock_fd = -1;
}

static void warn_unlocked(struct service *service, const char *why) {
    log_print(service->log, LOG_WARNING,
              "The machine may suspend before the deflection is off: no delay lock (%s).", why);
}

static int on_lock(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    const sd_bus_error *refusal = sd_bus_message_get_error(reply);
    int fd;

    sleep_release(service);
    if (refusal)
        warn_unlocked(service, refusal->message ? refusal->message : refusal->name);
    else if (sd_bus_message_read(reply, "h", &fd) <= 0 ||
             (service->logind.lock_fd = fcntl(fd, F_DUPFD_CLOEXEC, 3)) < 0)
        warn_unlocked(service, "logind's descriptor cannot be kept");
    return 0;
}

static void take_lock(struct service *service) {
    CLEANUP(sd_bus_message_unrefp) sd_bus_message *call = NULL;
    int r = sd_bus_message_new_method_call(service->bus, &call, LOGIND_NAME, LOGIND_PATH,
                                           LOGIND_MANAGER, "Inhibit");

    sleep_release(service);
    if (r >= 0)
        r = sd_bus_message_set_auto_start(call, false);
    if (r >= 0)
        r = sd_bus_message_append(call, "ssss", "sleep", "rasterd", "Turning the deflection off",
                                  "delay");
    if (r >= 0)
        r = sd_bus_call_async(service->bus, &service->logind.request, call, on_lock, service, 0);
    if (r < 0)
        warn_unlocked(service, strerror(-r));
}

static void set_asleep(struct service *service, bool asleep) {
    if (service->logind.asleep == asleep)
        return;
    service->logind.asleep = asleep;
    if (asleep) {
        service_halt(service);
        service_record(service, LOG_INFO, "notice", "Halted for suspend.");
    } else {
        service_record(service, LOG_INFO, "notice", "Resuming after suspend.");
        display_resume(service->display, process_now_usec());
        service_update(service, NULL);
    }
}

static int on_prepare_for_sleep(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    int going;

    if (!sent_by(signal, service->logind.owner) || sd_bus_message_read(signal, "b", &going) <= 0)
        return 0;
    set_asleep(service, going);
    if (going)
        sleep_release(service);
    else
        take_lock(service);
    return 0;
}

static void set_owner(struct service *service, const char *owner) {
    if (strcmp(service->logind.owner, owner) == 0)
        return;
    snprintf(service->logind.owner, sizeof(service->logind.owner), "%s", owner);

    /* The logind that would have announced the resume is gone, and we are plainly running. */
    set_asleep(service, false);
    if (owner[0])
        take_lock(service);
    else
        sleep_release(service);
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
    const struct service *service = userdata;

    if (sd_bus_message_is_method_error(reply, NULL))
        log_print(service->log, LOG_WARNING, "Suspend will go unnoticed: %s.",
                  sd_bus_message_get_error(reply)->name);
    return 0;
}

int sleep_watch(struct service *service) {
    int r = sd_bus_add_match_async(service->bus, NULL,
                                   "type='signal',sender='" DRIVER_NAME "',path='" DRIVER_PATH
                                   "',interface='" DRIVER_NAME
                                   "',member='NameOwnerChanged',arg0='" LOGIND_NAME "'",
                                   on_owner_changed, on_match_added, service);

    if (r >= 0)
        r = sd_bus_match_signal_async(service->bus, NULL, LOGIND_NAME, LOGIND_PATH, LOGIND_MANAGER,
                                      "PrepareForSleep", on_prepare_for_sleep, on_match_added,
                                      service);
    if (r >= 0)
        r = sd_bus_call_method_async(service->bus, NULL, DRIVER_NAME, DRIVER_PATH, DRIVER_NAME,
                                     "GetNameOwner", on_owner, service, "s", LOGIND_NAME);
    return r;
}
