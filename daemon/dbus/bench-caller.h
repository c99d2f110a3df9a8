/* Bench work that must not outlive its caller: a calibration, or verify. */
#pragma once

#include "dbus/call.h"

/* Fails for a caller that has already left, so that its work does not begin. */
int bench_caller_check(struct server *server, sd_bus_message *message, struct error *error);

/* If the job succeeded, its work is from now on cancelled when its caller leaves the bus. */
void bench_caller_watch(struct call *call);
/* For work that is over, so that its caller's leaving does not cancel another's. */
void bench_caller_forget(struct server *server);
/* Cancels the work of a caller who can no longer be watched. */
void bench_caller_lost(struct server *server);

bool bench_caller_is(const struct server *server, sd_bus_message *message);
