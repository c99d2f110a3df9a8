/* Between D-Bus messages and values. Any type is read, so a later daemon may send new ones. */
#pragma once

#include <systemd/sd-bus.h>

#include "value.h"

#define AUTO_MESSAGE CLEANUP(sd_bus_message_unrefp)

int wire_read(sd_bus_message *message, rasterd_value **ret); /* NULL at the end of the message */
/* Reads one value for each of `keys`, which end with NULL, into a dictionary. */
int wire_read_fields(sd_bus_message *message, const char *const *keys, rasterd_value **ret);
int wire_append_options(sd_bus_message *message, const rasterd_value *options);
