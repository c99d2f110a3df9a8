/*
 * The D-Bus connection. It is not left to sd_bus_attach_event(), which goes on reading calls while
 * their replies pile up. Here, no call is waited for until the bus has taken what was written.
 */
#pragma once

#include "dbus/server.h"

/* Connects, adds the objects and takes the name. */
int connection_open(struct server *server, bool session, struct error *error);
void connection_close(struct server *server);
