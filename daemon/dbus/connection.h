/*
 * The D-Bus connection. It is not left to sd_bus_attach_event(), since each turn of the loop must
 * also release a held call, and a message that cannot be read must not end the daemon.
 */
#pragma once

#include "dbus/server.h"

/* Connects, adds the objects and takes the name. */
int connection_open(struct server *server, struct error *error);
void connection_close(struct server *server);
