/* What the interfaces share. Ours are made from the XML, by generate.py. */
#pragma once

#include <systemd/sd-bus.h>

/* Its userdata is the log. That of the others is the server. */
extern const sd_bus_vtable log_vtable[];

/* Begins a function that gets or sets a property, whose value is in `message`. */
#define ACCESSOR(name)                                                                          \
    static int name(sd_bus *bus, const char *path, const char *interface, const char *property, \
                    sd_bus_message *message, void *userdata, sd_bus_error *ret_error)
