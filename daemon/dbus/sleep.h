/*
 * Suspend and resume. logind's delay lock buys the time to turn the deflection off. Nothing here
 * waits for logind or starts it, and the daemon runs the same without it.
 */
#pragma once

#include "dbus/server.h"

int sleep_watch(struct server *server);
void sleep_release(struct server *server);
