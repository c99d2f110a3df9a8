/*
 * The subscription. The daemon counts as there once its status has come, and only signals from
 * the sender of that status are believed. Earlier ones are already part of the status.
 */
#include <stdio.h>
#include <string.h>

#include "internal.h"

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

static void retry_later(rasterd_client *client) {
    client->subscription.retry_usec = monotonic_usec() + RETRY_USEC;
}

/* Takes `data` over. An event that cannot be queued is made up for by a fresh status. */
static void announce(rasterd_client *client, enum rasterd_event event, rasterd_value *data) {
    struct job *job = data ? malloc(sizeof(*job)) : NULL;

    if (!job) {
        rasterd_value_unref(data);
        retry_later(client);
        return;
    }
    *job = (struct job){.client = client, .event = event, .value = data};
    queue_push(&client->due, job);
    client->subscription.announced = true;
}

static void daemon_gone(rasterd_client *client) {
    struct subscription *subscription = &client->subscription;

    if (subscription->owner[0] || !subscription->announced)
        announce(client, RASTERD_EVENT_VANISHED, value_new(RASTERD_TYPE_DICT, ""));
    subscription->owner[0] = '\0';
}

static bool sent_by(sd_bus_message *message, const char *name) {
    const char *sender = sd_bus_message_get_sender(message);

    return sender && strcmp(sender, name) == 0;
}

static int on_status(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    const sd_bus_error *error = sd_bus_message_get_error(reply);
    const char *sender = sd_bus_message_get_sender(reply);
    rasterd_client *client = userdata;
    rasterd_value *status = NULL;

    if (error || !sender || wire_read(reply, &status) < 0) {
        daemon_gone(client);
        /* The bus tells when an absent daemon comes, but not when a hung one recovers. */
        if (!sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN,
                                    SD_BUS_ERROR_NAME_HAS_NO_OWNER))
            retry_later(client);
        return 1;
    }
    snprintf(client->subscription.owner, sizeof(client->subscription.owner), "%s", sender);
    announce(client, RASTERD_EVENT_APPEARED, status);
    return 1;
}

static void ask_status(rasterd_client *client) {
    struct subscription *subscription = &client->subscription;
    AUTO_MESSAGE sd_bus_message *message = NULL;

    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
    subscription->retry_usec = 0;
    if (sd_bus_message_new_method_call(client->bus, &message, BUS_NAME, OBJECT_PATH, PROPERTIES,
                                       "GetAll") < 0 ||
        sd_bus_message_append(message, "s", DISPLAY) < 0 ||
        sd_bus_message_set_auto_start(message, false) < 0 ||
        sd_bus_call_async(client->bus, &subscription->status_call, message, on_status, client,
                          client->call_timeout_usec) < 0)
        retry_later(client);
}

static int on_owner_changed(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const char *name, *old_owner, *new_owner;
    rasterd_client *client = userdata;

    if (!sent_by(message, BUS_DRIVER) ||
        sd_bus_message_read(message, "sss", &name, &old_owner, &new_owner) < 0)
        return 0;
    if (old_owner[0])
        daemon_gone(client);
    if (new_owner[0])
        ask_status(client);
    return 0;
}

static int on_signal(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    rasterd_client *client = userdata;
    rasterd_value *data = NULL;
    const char *interface;

    if (!sent_by(message, client->subscription.owner))
        return 0;
    if (sd_bus_message_is_signal(message, PROPERTIES, "PropertiesChanged") > 0) {
        if (sd_bus_message_read(message, "s", &interface) > 0 && strcmp(interface, DISPLAY) == 0) {
            wire_read(message, &data);
            announce(client, RASTERD_EVENT_STATUS_CHANGED, data);
        }
        return 0;
    }
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (sd_bus_message_is_signal(message, DISPLAY, signals[i].member) > 0) {
            wire_read_fields(message, signals[i].keys, &data);
            announce(client, signals[i].event, data);
            break;
        }
    return 0;
}

static void detach(struct subscription *subscription) {
    subscription->owner_match = sd_bus_slot_unref(subscription->owner_match);
    subscription->signal_match = sd_bus_slot_unref(subscription->signal_match);
    subscription->status_call = sd_bus_slot_unref(subscription->status_call);
}

void events_attach(rasterd_client *client) {
    struct subscription *subscription = &client->subscription;

    if (!subscription->callback)
        return;
    detach(subscription);
    if (sd_bus_add_match_async(client->bus, &subscription->owner_match, OWNER_MATCH,
                               on_owner_changed, NULL, client) < 0 ||
        sd_bus_add_match_async(client->bus, &subscription->signal_match, SIGNAL_MATCH, on_signal,
                               NULL, client) < 0)
        retry_later(client);
    else
        ask_status(client);
}

void events_bus_lost(rasterd_client *client) {
    if (!client->subscription.callback)
        return;
    detach(&client->subscription);
    daemon_gone(client);
    retry_later(client);
}

static void start(rasterd_client *client) {
    CLEANUP(failure_clear) rasterd_error error = {0};

    if (client->bus)
        events_attach(client);
    else if (client_connect(client, &error) < 0)
        events_bus_lost(client);
}

void events_retry_if_due(rasterd_client *client) {
    if (client->subscription.retry_usec && client->subscription.retry_usec <= monotonic_usec())
        start(client);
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

void events_deliver(rasterd_client *client, const struct job *job) {
    struct subscription *subscription = &client->subscription;
    rasterd_value *merged;

    if (job->event == RASTERD_EVENT_APPEARED)
        replace_status(subscription, rasterd_value_ref(job->value));
    else if (job->event == RASTERD_EVENT_VANISHED)
        replace_status(subscription, NULL);
    else if (job->event == RASTERD_EVENT_STATUS_CHANGED) {
        merged = merge(subscription->status, job->value);
        if (merged)
            replace_status(subscription, merged);
        else
            retry_later(client);
    }
    subscription->callback(client, job->event, job->value, subscription->userdata);
}

static void drop_queued_events(rasterd_client *client) {
    struct job *job = client->due.first;

    client->due = (struct queue){0};
    for (struct job *next; job; job = next) {
        next = job->next;
        if (job->interface)
            queue_push(&client->due, job);
        else
            job_free(job);
    }
}

int rasterd_client_subscribe(rasterd_client *client, rasterd_event_fn callback, void *userdata) {
    detach(&client->subscription);
    replace_status(&client->subscription, NULL);
    drop_queued_events(client);
    client->subscription = (struct subscription){.callback = callback, .userdata = userdata};
    if (callback)
        start(client);
    return 0;
}

const rasterd_value *rasterd_client_status(const rasterd_client *client) {
    return client->subscription.status;
}
