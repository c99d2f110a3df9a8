/*
 * Tells clients and the service manager what changed, by comparing with what they were last told.
 * Properties go first, so that a client that hears FormatChanged already has the rest.
 */
#pragma once

#include "dbus/server.h"

/* Keeps the news for signals_send(), if it has a signal. */
void signals_keep_news(struct server *server, const struct dated_news *news);

/* `sender` is the unique name of the client that caused them, or "". */
void signals_send(struct server *server, const char *sender);
