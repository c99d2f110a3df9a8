/* Bench work that must not outlive its caller: a calibration, or verify. */
#pragma once

#include "dbus/call.h"

/* Fails for a caller that has already left, so that its work does not begin. */
int attendant_check(struct server *server, sd_bus_message *message, struct error *error);

/* If the job succeeded, its work is from now on cancelled when its caller leaves the bus. */
void attendant_take(struct call *call);
/* For work that is over, so that its caller's leaving does not cancel another's. */
void attendant_dismiss(struct server *server);
/* Cancels the work of an attendant who can no longer be watched. */
void attendant_lose(struct server *server);

bool attendant_is(const struct server *server, sd_bus_message *message);
