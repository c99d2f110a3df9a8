/* The running daemon: one event loop around the display, with its D-Bus objects. */
#pragma once

#include "service/hardware.h"
#include "service/log.h"
#include "service/options.h"

/* Serves until a signal asks it to stop, or it cannot go on. It changes no file or chip before it
 * has the bus name; once it has taken charge, it leaves the deflection off however it returns. */
int service_run(const struct options *options, const struct board *board,
                const struct hardware *hardware, struct log *log, struct error *error);
