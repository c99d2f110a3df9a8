/* The running daemon. */
#pragma once

#include "system/hardware.h"
#include "system/log.h"
#include "system/options.h"

/* Serves until a signal asks it to stop, or it cannot go on. It makes the tube safe before anything
 * else, changes no file before it has the bus name, and leaves the deflection off however it
 * returns. */
int run_daemon(const struct options *options, const struct board *board, struct hardware *hardware,
               struct log *log, struct error *error);
