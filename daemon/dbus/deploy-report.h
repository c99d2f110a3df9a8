/* The result of Deploy. */
#pragma once

#include <systemd/sd-bus.h>

#include "deploy/deploy.h"

/* It cuts the report's warnings into lines. */
int deploy_report_reply(sd_bus_message *message, const struct board *board,
                        struct deploy_report *report);
