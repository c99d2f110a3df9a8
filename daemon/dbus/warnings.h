/* The Warnings property: the lasting trouble of every layer, in one list. */
#pragma once

#include "dbus/server.h"

/* Copies the settings' warnings, and logs those that are new. No job may be using the settings. */
void warnings_read_settings(struct server *server);

/* Gathers them all, and returns whether they changed. */
bool warnings_refresh(struct server *server);
void warnings_clear(struct warnings *warnings);
