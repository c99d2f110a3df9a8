/* The profiles of a running daemon: reload, deploy, confirm, roll back, export. */
#pragma once

#include "dbus/server.h"

/* Adds the timer for confirmations. */
int deployment_start(struct server *server);

/* For SIGHUP. A failure stands in the log and in the Warnings property. */
int deployment_reload(struct server *server);
