#include "dbus/readers.h"

#include <assert.h>
#include <time.h>

/* dbus-daemon stops reading from us at 127 MiB, for all clients together. */
#define UNREAD_BYTES_MAX (4 << 20)

/* We ask about the sender of one call in this many. A prime, so that clients that take turns all
 * come up. */
#define CALLS_PER_QUESTION 61
#define ASK_AGAIN_USEC (100 * USEC_PER_MSEC)

struct reader {
    struct readers *readers;
    char *name;
    enum reader_state state;
    sd_bus_slot *question;
    sd_event_source *timer;
};

static void reader_free(struct reader *reader) {
    sd_event_source_disable_unref(reader->timer);
    sd_bus_slot_unref(reader->question);
    free(reader->name);
    free(reader);
}

DEFINE_CLEANUP(struct reader *, reader_free)

static struct reader **find(const struct readers *readers, const char *name) {
    ARRAY_FOREACH(reader, &readers->watched)
        if (strcmp((*reader)->name, name) == 0)
            return reader;
    return NULL;
}

static int stop_watching(struct reader *reader) {
    struct reader **place = find(reader->readers, reader->name);

    assert(place);
    ARRAY_REMOVE(&reader->readers->watched, place);
    reader_free(reader);
    return 0;
}

/* 0 if the answer does not say, as for a client that has left. */
static uint32_t unread_bytes(sd_bus_message *answer) {
    uint32_t bytes = 0;
    const char *key;

    if (sd_bus_message_enter_container(answer, 'a', "{sv}") <= 0)
        return 0;
    while (sd_bus_message_enter_container(answer, 'e', "sv") > 0 &&
           sd_bus_message_read(answer, "s", &key) > 0) {
        if (strcmp(key, "OutgoingBytes") == 0)
            return sd_bus_message_read(answer, "v", "u", &bytes) > 0 ? bytes : 0;
        sd_bus_message_skip(answer, "v");
        sd_bus_message_exit_container(answer);
    }
    return 0;
}

static int on_answer(sd_bus_message *answer, void *userdata, sd_bus_error *unused);

static int ask(struct reader *reader) {
    reader->question = sd_bus_slot_unref(reader->question);
    return sd_bus_call_method_async(reader->readers->bus, &reader->question, "org.freedesktop.DBus",
                                    "/org/freedesktop/DBus", "org.freedesktop.DBus.Debug.Stats",
                                    "GetConnectionStats", on_answer, reader, "s", reader->name);
}

static int ask_again(sd_event_source *source, uint64_t usec, void *userdata) {
    return ask(userdata) < 0 ? stop_watching(userdata) : 0;
}

static int on_answer(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
    struct reader *reader = userdata;

    if (sd_bus_error_has_names(sd_bus_message_get_error(answer), SD_BUS_ERROR_ACCESS_DENIED,
                               SD_BUS_ERROR_UNKNOWN_INTERFACE, SD_BUS_ERROR_UNKNOWN_METHOD))
        reader->readers->bus_cannot_tell = true;
    if (unread_bytes(answer) <= UNREAD_BYTES_MAX)
        return stop_watching(reader);

    reader->state = READER_BEHIND;
    reader->timer = sd_event_source_disable_unref(reader->timer);
    if (sd_event_add_time_relative(reader->readers->event, &reader->timer, CLOCK_MONOTONIC,
                                   ASK_AGAIN_USEC, ASK_AGAIN_USEC, ask_again, reader) < 0)
        return stop_watching(reader);
    return 0;
}

/* If this fails, the sender is trusted until it next comes up. */
static void begwatched(struct readers *readers, const char *name) {
    CLEANUP(reader_freep) struct reader *reader = calloc(1, sizeof(*reader));

    if (!reader)
        return;
    *reader =
        (struct reader){.readers = readers, .name = strdup(name), .state = READER_ASKED_ABOUT};
    if (reader->name && ask(reader) >= 0 && ARRAY_APPEND(&readers->watched, reader))
        reader = NULL;
}

/* These replies grow with the profiles, to megabytes. */
static bool has_long_reply(sd_bus_message *call) {
    const char *member = sd_bus_message_get_member(call);

    return strncmp(member, "List", strlen("List")) == 0 ||
           strncmp(member, "Export", strlen("Export")) == 0;
}

static int on_message(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct readers *readers = userdata;
    const char *sender = sd_bus_message_get_sender(call);

    if (sender && !readers->bus_cannot_tell &&
        sd_bus_message_is_method_call(call, NULL, NULL) > 0 && !find(readers, sender) &&
        (has_long_reply(call) || ++readers->calls % CALLS_PER_QUESTION == 0))
        begwatched(readers, sender);
    return 0;
}

enum reader_state readers_state(const struct readers *readers, const char *name) {
    struct reader **reader = find(readers, name);

    return reader ? (*reader)->state : READER_TRUSTED;
}

int readers_attach(struct readers *readers, sd_bus *bus, sd_event *event) {
    assert(bus && event && !readers->filter);

    *readers = (struct readers){.bus = bus, .event = event};
    return sd_bus_add_filter(bus, &readers->filter, on_message, readers);
}

void readers_clear(struct readers *readers) {
    ARRAY_FOREACH(reader, &readers->watched)
        reader_free(*reader);
    free(readers->watched.items);
    sd_bus_slot_unref(readers->filter);
    *readers = (struct readers){0};
}
