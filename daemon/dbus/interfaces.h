/* The interfaces, one a file. Their userdata is the server, except the log's, which is the log. */
#pragma once

#include <systemd/sd-bus.h>

extern const sd_bus_vtable display_vtable[], adjust_vtable[], service_vtable[], source_vtable[],
    simulator_vtable[], log_vtable[];

/* The bus policy decides who may call; without this flag sd-bus would admit only root. */
#define BY_POLICY SD_BUS_VTABLE_UNPRIVILEGED
#define PLAIN_METHOD(name, handler) SD_BUS_METHOD(name, "", "", handler, BY_POLICY)
#define QUERY(name, type, result, handler) \
    SD_BUS_METHOD_WITH_NAMES(name, "", "", type, SD_BUS_PARAM(result), handler, BY_POLICY)

/* Begins a function that gets or sets a property, whose value is in `message`. */
#define ACCESSOR(name)                                                                          \
    static int name(sd_bus *bus, const char *path, const char *interface, const char *property, \
                    sd_bus_message *message, void *userdata, sd_bus_error *ret_error)
