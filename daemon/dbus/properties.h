/* Keeps `server->properties` up to date. */
#pragma once

#include "dbus/server.h"

/* Takes those that come from the settings. No job may be using the settings. */
void properties_read_settings(struct server *server);
/* Takes the rest, from the display's status. */
void properties_refresh(struct server *server);
