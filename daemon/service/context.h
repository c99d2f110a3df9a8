/* What the files of this layer share: the one context, and what each does for the others. */
#pragma once

#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>

#include "service/history.h"
#include "service/process.h"
#include "service/service.h"
#include "settings/deploy.h"

#define BUS_NAME "io.rasterd1"
#define BUS_PATH "/io/rasterd1"
#define INTERFACE_DISPLAY BUS_NAME ".Display"
#define INTERFACE_SERVICE BUS_NAME ".Service"

/* What the event loop serves first. No amount of D-Bus traffic comes before the display. */
enum priority {
    PRIORITY_STOP,
    PRIORITY_DISPLAY,
    PRIORITY_UPKEEP,
    PRIORITY_BUS,
};

/* The values behind the Display interface's changing properties. Booleans are ints, as sd-bus
 * wants them. */
struct properties {
    char state[NAME_SIZE], fault[NAME_SIZE], activity[NAME_SIZE], detail[MESSAGE_SIZE];
    char format[NAME_SIZE], profile[NAME_SIZE], input[NAME_SIZE], bundle[NAME_SIZE];
    char color_system[NAME_SIZE], decoder_format[NAME_SIZE], decoder_profile[NAME_SIZE];
    double h_hz, v_hz;
    int auto_input, unsaved, unconfirmed;
    int decoder_locked, decoder_standard, decoder_noisy, decoder_luma_ok, decoder_chroma_ok;
    unsigned warnings_revision;
};

#define PENDING_SIGNALS_MAX 16

/* A signal that waits for the properties to go out first. */
struct pending_signal {
    enum event_kind kind;
    char name[NAME_SIZE], text[MESSAGE_SIZE]; /* a format and a profile, or a fault and why */
    int value, max;
};

/* What clients were last told. */
struct announced {
    struct properties properties;
    struct values values;
    struct pending_signal pending[PENDING_SIGNALS_MAX];
    size_t n_pending;
    bool behind; /* news is held back, since the bus is not taking it */
};

/* A copy of every layer's warnings, as last seen. */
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

struct service {
    const struct board *board;
    struct sim *sim; /* NULL on a real board */
    struct log *log;
    struct settings *settings;
    struct display *display;

    sd_event *event;
    sd_event_source *step_timer, *confirm_timer;
    int failure; /* the negative errno that ended the loop */

    sd_bus *bus;
    sd_event_source *bus_io, *bus_timer;
    sd_bus_track *calibrator;

    struct properties properties;
    struct announced announced;
    struct warnings warnings;
    struct history history;
    struct logind logind;
    size_t breaches_logged;
};

/* service.c */

/* Follows up anything that may have changed the display: sets its timer and tells clients.
 * `sender` is the unique name of the client that caused it, or NULL. */
void service_update(struct service *service, const char *sender);
/* Updates, then answers a call: with `error` if `result` is negative, else with nothing. */
int service_reply(struct service *service, sd_bus_message *call, int result,
                  const struct error *error);
/* Adds an event to the history and the log. `kind` is static. */
void service_record(struct service *service, int priority, const char *kind, const char *format,
                    ...) PRINTF(4, 5);
/* Turns the deflection off; a failure is recorded, since nothing more can be done. */
void service_halt(struct service *service);
/* Ends the loop for a failure. */
int service_fail(struct service *service, int negative_errno);
/* A timer that is off until service_set_timer() gives it a time other than USEC_NEVER. */
int service_add_timer(struct service *service, enum priority priority,
                      sd_event_time_handler_t handler, sd_event_source **ret);
int service_set_timer(sd_event_source *timer, uint64_t usec);

/* connection.c */

int connection_open(struct service *service, bool session, struct error *error);
void connection_close(struct service *service);
bool connection_congested(const struct service *service);

/* announce.c */

void announce_observe(void *userdata, const struct display_event *event); /* a display_observer */
void announce_changes(struct service *service, const char *sender);
void announce_current_values(const struct service *service, struct values *ret);

/* warnings.c */

/* Gathers every layer's warnings, and returns whether they changed. */
bool warnings_refresh(struct service *service);
void warnings_clear(struct warnings *warnings);

/* deployment.c */

int deployment_start(struct service *service);
int deployment_reload(struct service *service, struct error *error);
int method_deploy(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_confirm(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_rollback(sd_bus_message *call, void *userdata, sd_bus_error *unused);

/* sleep.c */

int sleep_watch(struct service *service);
void sleep_release(struct service *service);

/* lists.c */

int method_list_controls(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_list_formats(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_list_profiles(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_list_chips(sd_bus_message *call, void *userdata, sd_bus_error *unused);

/* simulator-faults.c */

int method_inject(sd_bus_message *call, void *userdata, sd_bus_error *unused);

/* The interfaces, one a file. Their userdata is the service, except the log's, which is the log. */

extern const sd_bus_vtable display_vtable[], adjust_vtable[], service_vtable[], simulator_vtable[],
    log_vtable[];

/* The bus policy decides who may call; without this flag sd-bus would admit only root. */
#define BY_POLICY SD_BUS_VTABLE_UNPRIVILEGED
#define PLAIN_METHOD(name, handler) SD_BUS_METHOD(name, "", "", handler, BY_POLICY)
#define QUERY(name, type, result, handler) \
    SD_BUS_METHOD_WITH_NAMES(name, "", "", type, SD_BUS_PARAM(result), handler, BY_POLICY)

/* Begins a function that gets or sets a property, whose value is in `message`. */
#define ACCESSOR(name)                                                                          \
    static int name(sd_bus *bus, const char *path, const char *interface, const char *property, \
                    sd_bus_message *message, void *userdata, sd_bus_error *ret_error)

/* adjust-interface.c: what Adjust and Service share. The interface that was called is the scope. */

int method_set_controls(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_step_control(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_save(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_revert(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_reset(sd_bus_message *call, void *userdata, sd_bus_error *unused);
int method_check_access(sd_bus_message *call, void *userdata, sd_bus_error *unused);

#define ADJUSTMENT_METHODS                                                                  \
    SD_BUS_METHOD_WITH_ARGS("SetControls", SD_BUS_ARGS("a{si}", values), SD_BUS_NO_RESULT,  \
                            method_set_controls, BY_POLICY),                                \
        SD_BUS_METHOD_WITH_ARGS("StepControl", SD_BUS_ARGS("s", name, "i", delta),          \
                                SD_BUS_RESULT("i", value), method_step_control, BY_POLICY), \
        PLAIN_METHOD("Save", method_save), PLAIN_METHOD("Revert", method_revert),           \
        PLAIN_METHOD("Reset", method_reset), PLAIN_METHOD("CheckAccess", method_check_access)
