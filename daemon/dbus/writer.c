#include "dbus/writer.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "dbus/message.h"
#include "util/macro.h"
#include "util/text.h"

/* dbus-daemon disconnects the sender of a message of over 32 MiB on the system bus. */
#define MESSAGE_MIB_MAX 16
/* A number, the length of a string or the start of a container. Padding may nearly double it. */
#define ITEM_BYTES 8

static bool make_room(struct writer *writer, size_t bytes) {
    writer->size += bytes;
    if (writer->result >= 0 && writer->size > MESSAGE_MIB_MAX << 20)
        writer->result = -EMSGSIZE;
    return writer->result >= 0;
}

/* Measures one complete type of sd_bus_message_append(), and returns what follows it. With NULL
 * for `args` it only skips the type. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as the types that our own code writes.
static const char *measure(const char *types, va_list *args, size_t *size) {
    char type = *types++;

    *size += ITEM_BYTES;
    if (type == '(' || type == '{') {
        while (*types != ')' && *types != '}')
            types = measure(types, args, size);
        return types + 1;
    }
    // NOLINTBEGIN(clang-analyzer-valist.Uninitialized,bugprone-branch-clone): the caller began it.
    if (type == 'a') {
        for (unsigned count = args ? va_arg(*args, unsigned) : 0; count > 0; count--)
            measure(types, args, size);
        return measure(types, NULL, size);
    }
    if (!args)
        return types;
    if (type == 'v') {
        measure(va_arg(*args, const char *), args, size);
    } else if (type == 's') {
        const char *text = va_arg(*args, const char *);

        *size += text ? strlen(text) : 0;
    } else if (type == 'd') {
        (void)va_arg(*args, double);
    } else if (type == 't' || type == 'x') {
        (void)va_arg(*args, uint64_t);
    } else {
        assert(strchr("bynqiu", type));
        (void)va_arg(*args, int);
    }
    // NOLINTEND(clang-analyzer-valist.Uninitialized,bugprone-branch-clone)
    return types;
}

struct writer writer_for_reply(sd_bus_message *message) {
    struct writer writer = {.call = message};

    writer.result = sd_bus_message_new_method_return(message, &writer.message);
    return writer;
}

void writer_append(struct writer *writer, const char *types, ...) {
    size_t size = 0;
    va_list args;

    va_start(args, types);
    for (const char *rest = types; *rest;)
        rest = measure(rest, &args, &size);
    va_end(args);
    if (!make_room(writer, size))
        return;
    va_start(args, types);
    writer->result = sd_bus_message_appendv(writer->message, types, args);
    va_end(args);
}

void writer_open(struct writer *writer, char type, const char *contents) {
    if (make_room(writer, ITEM_BYTES))
        writer->result = sd_bus_message_open_container(writer->message, type, contents);
}

void writer_close(struct writer *writer) {
    if (writer->result >= 0)
        writer->result = sd_bus_message_close_container(writer->message);
}

void writer_text(struct writer *writer, const char *text) {
    AUTO_FREE char *escaped = NULL;

    if (!text_is_clean(text, strlen(text))) {
        escaped = text_escape_lines(text);
        if (!escaped)
            writer->result = -ENOMEM;
    }
    writer_append(writer, "s", escaped ? escaped : text);
}

void writer_bytes(struct writer *writer, const uint8_t *bytes, size_t size) {
    if (make_room(writer, ITEM_BYTES + size))
        writer->result = sd_bus_message_append_array(writer->message, 'y', bytes, size);
}

void writer_values(struct writer *writer, const struct board *board, const struct values *values) {
    writer_open(writer, 'a', "{si}");
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (values->code[id] != VALUE_UNSET)
            writer_append(writer, "{si}", board_control(board, id)->name, values->code[id]);
    writer_close(writer);
}

void writer_facts(struct writer *writer, const struct fact *facts) {
    writer_open(writer, 'a', "{st}");
    for (; facts->name; facts++)
        writer_append(writer, "{st}", facts->name, facts->value);
    writer_close(writer);
}

void writer_open_entry(struct writer *writer, const char *key, const char *type) {
    writer_open(writer, 'e', "sv");
    writer_append(writer, "s", key);
    writer_open(writer, 'v', type);
}

void writer_close_entry(struct writer *writer) {
    writer_close(writer);
    writer_close(writer);
}

void writer_text_entry(struct writer *writer, const char *key, const char *text) {
    writer_open_entry(writer, key, "s");
    writer_text(writer, text);
    writer_close_entry(writer);
}

static int reply_failure(const struct writer *writer) {
    AUTO_ERROR struct error error = {0};

    if (writer->result == -EMSGSIZE)
        error_set(&error, ERROR_TOO_LARGE, "The reply to %s would be over %d MiB.",
                  sd_bus_message_get_member(writer->call), MESSAGE_MIB_MAX);
    else
        error_set_errno(&error, ERROR_FAILED, writer->result, "The reply to %s cannot be made: %m",
                        sd_bus_message_get_member(writer->call));
    return message_reply_error(writer->call, &error);
}

int writer_send(struct writer *writer) {
    if (writer->result >= 0)
        writer->result = sd_bus_send(NULL, writer->message, NULL);
    writer->message = sd_bus_message_unref(writer->message);
    return writer->result < 0 && writer->call ? reply_failure(writer) : writer->result;
}
