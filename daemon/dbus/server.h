/* What the main thread keeps. This header declares no function: each file has its own. */
#pragma once

#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>

#include "core/health.h"
#include "core/seam.h"
#include "dbus/api.h"
#include "dbus/long-list.h"
#include "dbus/order.h"
#include "system/hardware.h"
#include "system/history.h"
#include "system/log.h"

#define BUS_NAME "io.rasterd1"
#define BUS_PATH "/io/rasterd1"
#define INTERFACE_DISPLAY BUS_NAME ".Display"
#define INTERFACE_SERVICE BUS_NAME ".Service"

#define PENDING_SIGNALS_MAX 16

/* What clients were last told. */
struct told {
    struct properties properties;
    struct values values;
    struct dated_news pending[PENDING_SIGNALS_MAX]; /* they wait for the properties to go first */
    size_t n_pending;
    bool behind; /* news is held back, since the bus is not taking it */
};

struct warnings {
    char **all;
    size_t count;
};

struct logind {
    char owner[256]; /* its unique name; empty while it is not on the bus */
    sd_bus_slot *request;
    int lock_fd;
    bool asleep;
};

struct server {
    const struct board *board;
    struct hardware *hardware;
    struct log *log;
    struct core core;
    struct seam *seam;
    struct display_status status; /* as the display last reported */

    sd_event *event;
    sd_event_source *seam_io, *upkeep_timer, *confirm_timer;
    int failure;           /* the negative errno that ended the loop */
    uint64_t confirm_usec; /* when an unconfirmed bundle is rolled back */
    bool reload_waiting;   /* for a SIGHUP */

    bool session; /* the session bus, not the system's */
    sd_bus *bus;
    unsigned bus_failures; /* in a row, at handling a message */
    sd_event_source *bus_io, *bus_timer;
    struct order order;
    struct long_list *long_lists; /* that wait to be written, oldest first */
    struct list_rows list_rows;   /* the latest, for those that have not begun */
    sd_bus_track *bench_caller;

    struct properties properties;
    struct told told;
    struct warnings settings_warnings, warnings;
    char storage_warning[2 * MESSAGE_SIZE]; /* empty if the state folder can be written */
    struct history history;
    struct health health;
    bool may_store_health; /* it has been read, and its file is no newer release's */
    struct logind logind;
    size_t breaches_logged;
};
