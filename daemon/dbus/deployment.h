/* The profiles of a running daemon: reload, deploy, confirm, roll back, export. */
#pragma once

#include "dbus/server.h"

/* Adds the timer for confirmations. */
int deployment_start(struct server *server);

/* For SIGHUP. A failure stands in the log and in the Warnings property. */
int deployment_reload(struct server *server);

int method_reload(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_deploy(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_confirm(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_rollback(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_export(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_export_unit(sd_bus_message *message, void *userdata, sd_bus_error *unused);
