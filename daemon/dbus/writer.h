/* Builds replies and signals. */
#pragma once

#include <systemd/sd-bus.h>

#include "display/display.h"

/* It keeps the first failure for writer_send(), so only that needs checking. */
struct writer {
    sd_bus_message *message;
    int result;
    sd_bus_message *call; /* that it answers, if any; borrowed */
    size_t size;          /* about the bytes so far */
};

struct writer writer_for_reply(sd_bus_message *message);
void writer_append(struct writer *writer, const char *types, ...);
void writer_open(struct writer *writer, char type, const char *contents);
void writer_close(struct writer *writer);

/* For text that a person or a file had a hand in: D-Bus takes only valid UTF-8. */
void writer_text(struct writer *writer, const char *text);
void writer_bytes(struct writer *writer, const uint8_t *bytes, size_t size);
void writer_values(struct writer *writer, const struct board *board,
                   const struct values *values);                    /* a{si} of those set */
void writer_facts(struct writer *writer, const struct fact *facts); /* a{st} */

/* Entries of an a{sv}. */
#define writer_entry(writer, key, type, value) writer_append(writer, "{sv}", key, type, value)
void writer_text_entry(struct writer *writer, const char *key, const char *text);
void writer_open_entry(struct writer *writer, const char *key, const char *type);
void writer_close_entry(struct writer *writer);

/* Sends and frees the message. A reply that is too large for the bus, or could not be made, is
 * replaced by an error. */
int writer_send(struct writer *writer);
