/* Modes, as the library and the JSON output have them. */
#pragma once

#include "formats/mode.h"
#include "output.h"

/* Returns what the library did. `title` may be NULL. */
int announce_mode(rasterd_client *client, const struct mode *mode, const char *title);

/* h_hz, v_hz and interlaced; and h_timing and v_timing, if it has them. */
void put_mode(json_object *object, const struct mode *mode);
