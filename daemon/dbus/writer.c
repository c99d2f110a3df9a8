#include "dbus/writer.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "util/macro.h"
#include "util/text.h"

struct writer writer_for_reply(sd_bus_message *message) {
    struct writer writer = {0};

    writer.result = sd_bus_message_new_method_return(message, &writer.message);
    return writer;
}

void writer_append(struct writer *writer, const char *types, ...) {
    va_list args;

    if (writer->result < 0)
        return;
    va_start(args, types);
    writer->result = sd_bus_message_appendv(writer->message, types, args);
    va_end(args);
}

void writer_open(struct writer *writer, char type, const char *contents) {
    if (writer->result >= 0)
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
    if (writer->result >= 0)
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

int writer_send(struct writer *writer) {
    if (writer->result >= 0)
        writer->result = sd_bus_send(NULL, writer->message, NULL);
    writer->message = sd_bus_message_unref(writer->message);
    return writer->result;
}
