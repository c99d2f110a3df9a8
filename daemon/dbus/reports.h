/* Takes what the other threads send back: the display's status and news, and finished jobs. */
#pragma once

#include "dbus/server.h"

/* Has the loop do it. */
int reports_watch(struct server *server);
void reports_take(struct server *server);
