#include "subscription.h"

#include <stdio.h>
#include <string.h>

#include "api.h"
#include "wire.h"

#define RETRY_USEC (500 * USEC_PER_MSEC)

#define BUS_DRIVER "org.freedesktop.DBus"
#define OWNER_MATCH                                                     \
    "type='signal',sender='" BUS_DRIVER "',interface='" BUS_DRIVER "'," \
    "member='NameOwnerChanged',arg0='" BUS_NAME "'"
#define SIGNAL_MATCH "type='signal',sender='" BUS_NAME "',path='" OBJECT_PATH "'"

static const struct {
    const char *member;
    enum rasterd_event event;
    const char *keys[4];
} signals[] = {
    {"FormatChanged", RASTERD_EVENT_FORMAT_CHANGED, {"format", "profile"}},
    {"ControlsChanged", RASTERD_EVENT_CONTROLS_CHANGED, {"values", "sender"}},
    {"Faulted", RASTERD_EVENT_FAULTED, {"kind", "message"}},
    {"CalibrationProgress", RASTERD_EVENT_CALIBRATION_PROGRESS, {"value", "max"}},
    {"CalibrationFinished", RASTERD_EVENT_CALIBRATION_FINISHED, {"success", "value", "message"}},
};

static void retry_later(struct subscription *subscription) {
    subscription->retry_usec = monotonic_usec() + RETRY_USEC;
}

/* Takes `data` over. An event that cannot be queued is made up for by a fresh status. */
static void queue_event(struct subscription *subscription, enum rasterd_event event,
                        rasterd_value *data) {
    struct job *job = data ? malloc(sizeof(*job)) : NULL;

    if (!job) {
        rasterd_value_unref(data);
        retry_later(subscription);
        return;
    }
    *job = (struct job){.event = event, .value = data};
    queue_push(&subscription->connection->queues.due, job);
    subscription->told = true;
}

static void daemon_gone(struct subscription *subscription) {
    if (subscription->owner[0] || !subscription->told)
        queue_event(subscription, RASTERD_EVENT_VANISHED, value_new(RASTERD_TYPE_DICT, ""));
    subscription->owner[0] = '\0';
}

static bool sent_by(sd_bus_message *message, const char *name) {
    const char *sender = sd_bus_message_get_sender(message);

    return sender && strcmp(sender, name) == 0;
}

static int on_status(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    const sd_bus_error *error = sd_bus_message_get_error(reply);
    const char *sender = sd_bus_message_get_sender(reply);
    struct subscription *subscription = userdata;
    rasterd_value *status = NULL;

    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
    if (error || !sender || wire_read(reply, &status) < 0) {
        daemon_gone(subscription);
        /* The bus tells when an absent daemon comes. */
        if (!sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN,
                                    SD_BUS_ERROR_NAME_HAS_NO_OWNER))
            retry_later(subscription);
        return 1;
    }
    snprintf(subscription->owner, sizeof(subscription->owner), "%s", sender);
    queue_event(subscription, RASTERD_EVENT_APPEARED, status);
    return 1;
}

static void ask_status(struct subscription *subscription) {
    AUTO_MESSAGE sd_bus_message *message = NULL;

    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
    subscription->retry_usec = 0;
    if (sd_bus_message_new_method_call(subscription->connection->bus, &message, BUS_NAME,
                                       OBJECT_PATH, PROPERTIES, "GetAll") < 0 ||
        sd_bus_message_append(message, "s", DISPLAY) < 0 ||
        sd_bus_message_set_auto_start(message, false) < 0 ||
        connection_call(subscription->connection, message, on_status, subscription,
                        &subscription->status_call, &subscription->status_usec) < 0)
        retry_later(subscription);
}

static int on_owner_changed(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const char *name, *old_owner, *new_owner;
    struct subscription *subscription = userdata;

    if (!sent_by(message, BUS_DRIVER) ||
        sd_bus_message_read(message, "sss", &name, &old_owner, &new_owner) < 0)
        return 0;
    if (old_owner[0])
        daemon_gone(subscription);
    if (new_owner[0])
        ask_status(subscription);
    return 0;
}

static int on_signal(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct subscription *subscription = userdata;
    rasterd_value *data = NULL;
    const char *interface;

    if (!sent_by(message, subscription->owner))
        return 0;
    if (sd_bus_message_is_signal(message, PROPERTIES, "PropertiesChanged") > 0) {
        if (sd_bus_message_read(message, "s", &interface) > 0 && strcmp(interface, DISPLAY) == 0) {
            wire_read(message, &data);
            queue_event(subscription, RASTERD_EVENT_STATUS_CHANGED, data);
        }
        return 0;
    }
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (sd_bus_message_is_signal(message, DISPLAY, signals[i].member) > 0) {
            wire_read_fields(message, signals[i].keys, &data);
            queue_event(subscription, signals[i].event, data);
            break;
        }
    return 0;
}

static void detach(struct subscription *subscription) {
    subscription->owner_match = sd_bus_slot_unref(subscription->owner_match);
    subscription->signal_match = sd_bus_slot_unref(subscription->signal_match);
    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
}

void subscription_bus_found(struct subscription *subscription) {
    if (!subscription->callback)
        return;
    detach(subscription);
    if (sd_bus_add_match_async(subscription->connection->bus, &subscription->owner_match,
                               OWNER_MATCH, on_owner_changed, NULL, subscription) < 0 ||
        sd_bus_add_match_async(subscription->connection->bus, &subscription->signal_match,
                               SIGNAL_MATCH, on_signal, NULL, subscription) < 0)
        retry_later(subscription);
    else
        ask_status(subscription);
}

void subscription_bus_lost(struct subscription *subscription) {
    if (!subscription->callback)
        return;
    detach(subscription);
    daemon_gone(subscription);
    retry_later(subscription);
}

static void start(struct subscription *subscription) {
    CLEANUP(failure_clear) rasterd_error error = {0};

    if (subscription->connection->bus || connection_open(subscription->connection, &error) >= 0)
        subscription_bus_found(subscription);
    else
        subscription_bus_lost(subscription);
}

void subscription_retry_if_due(struct subscription *subscription) {
    if (subscription->retry_usec && subscription->retry_usec <= monotonic_usec())
        start(subscription);
}

/* Nothing tells when a hung daemon or bus recovers, so it is asked again. */
void subscription_end_overdue(struct subscription *subscription) {
    if (!subscription->status_call || subscription->status_usec > monotonic_usec())
        return;
    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
    daemon_gone(subscription);
    retry_later(subscription);
}

uint64_t subscription_deadline_usec(const struct subscription *subscription) {
    return MIN(subscription->retry_usec ? subscription->retry_usec : USEC_NEVER,
               subscription->status_call ? subscription->status_usec : USEC_NEVER);
}

/* Makes a new dictionary, since the caller may hold a reference to the old one. */
static rasterd_value *merge(const rasterd_value *old, const rasterd_value *changes) {
    const rasterd_value *layers[] = {old, changes};
    AUTO_VALUE rasterd_value *merged = NULL;

    if (rasterd_dict_new(&merged) < 0)
        return NULL;
    for (size_t layer = 0; layer < COUNT_OF(layers); layer++)
        for (size_t i = 0; i < rasterd_value_count(layers[layer]); i++)
            if (value_replace(merged, rasterd_value_key(layers[layer], i),
                              rasterd_value_ref(rasterd_value_at(layers[layer], i))) < 0)
                return NULL;
    return TAKE(merged);
}

static void replace_status(struct subscription *subscription, rasterd_value *status) {
    rasterd_value_unref(subscription->status);
    subscription->status = status;
}

void subscription_follow(struct subscription *subscription, const struct job *event) {
    rasterd_value *merged;

    if (event->event == RASTERD_EVENT_APPEARED)
        replace_status(subscription, rasterd_value_ref(event->value));
    else if (event->event == RASTERD_EVENT_VANISHED)
        replace_status(subscription, NULL);
    else if (event->event == RASTERD_EVENT_STATUS_CHANGED) {
        merged = merge(subscription->status, event->value);
        if (merged)
            replace_status(subscription, merged);
        else
            retry_later(subscription);
    }
}

static void drop_events(struct queue *due) {
    struct job *job = due->first;

    *due = (struct queue){0};
    for (struct job *next; job; job = next) {
        next = job->next;
        if (job->interface)
            queue_push(due, job);
        else
            job_free(job);
    }
}

void subscription_set(struct subscription *subscription, rasterd_event_fn callback,
                      void *userdata) {
    detach(subscription);
    replace_status(subscription, NULL);
    drop_events(&subscription->connection->queues.due);
    *subscription = (struct subscription){subscription->connection, callback, userdata};
    if (callback)
        start(subscription);
}
