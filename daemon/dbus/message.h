/* Reading the arguments of calls, within limits, and refusing calls. */
#pragma once

#include <systemd/sd-bus.h>

#include "board/board.h"

/* The longest name, of anything, that a call may carry. */
#define ARGUMENT_NAME_MAX 255
#define ARGUMENT_PATH_MAX 4095

/* About the memory that a call takes; any figure above `max` if it is more, or cannot be read.
 * Reading starts over afterwards. */
size_t message_size(sd_bus_message *message, size_t max);

const char *message_sender(sd_bus_message *message); /* never NULL */

/* sd_bus_message_read(), with an error for people. */
int message_read(sd_bus_message *message, struct error *error, const char *types, ...);

/* The next argument, a string of at most ARGUMENT_NAME_MAX bytes. */
int message_read_name(sd_bus_message *message, const char **ret, struct error *error);

/* An a{si} of this board's controls, each at most once, and each with a code in its range. */
int message_read_values(sd_bus_message *message, const struct board *board, struct values *ret,
                        struct error *error);

struct message_option {
    const char *name; /* NULL ends a list */
    char type;        /* b (an int), u or s */
    void *value;      /* left alone unless the option is given */
    bool given;
};

/* An a{sv}. An unknown or repeated key, or a value of another type, is an error. */
int message_read_options(sd_bus_message *message, struct message_option *options,
                         struct error *error);

int message_reply_error(sd_bus_message *message, const struct error *error);
