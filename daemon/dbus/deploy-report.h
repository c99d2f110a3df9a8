/* The result of Deploy. */
#pragma once

#include <systemd/sd-bus.h>

#include "dbus/writer.h"
#include "deploy/deploy.h"

/* Both cut the report's warnings into lines. The first adds entries to an open a{sv}. */
void deploy_report_write(struct writer *writer, const struct board *board,
                         struct deploy_report *report);
int deploy_report_reply(sd_bus_message *message, const struct board *board,
                        struct deploy_report *report);
