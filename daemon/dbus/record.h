/* Events go to the history, for GetEvents, and to the log. `kind` is static. */
#pragma once

#include "dbus/server.h"

void record(struct server *server, int priority, const char *kind, const char *format, ...)
    PRINTF(4, 5);
void record_news(struct server *server, const struct dated_news *news);

/* The datasheet rules that a simulated board has seen broken since the last call. */
void record_breaches(struct server *server);
