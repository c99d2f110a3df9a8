/* GetHealth, and the storing of its counts. */
#pragma once

#include "dbus/server.h"

/* Reads the counts. Call it before any news is taken. */
void health_load(struct server *server);

void health_take_news(struct server *server, const struct dated_news *news);
void health_take_status(struct server *server);

/* Stores the counts if that is due, and returns when it next is. */
uint64_t health_keep_up(struct server *server);
void health_store_at_stop(struct server *server);
