/* The client that a program holds, and its place in that program's event loop. */
#pragma once

#include "subscription.h"

struct rasterd_client {
    struct connection connection;
    struct subscription subscription;
    rasterd_error error;
    bool dispatching, freed;
};

/* Does nothing while there is a connection. A failure is the client's error. */
int handle_connect(rasterd_client *client);
void handle_disconnect(rasterd_client *client);

/* Handles what has arrived, up to a bound, and what is overdue. Runs no callback. True if anything
 * had arrived. */
bool handle_pump(rasterd_client *client);
