/* Reading where outputs are wired to. */
#pragma once

#include "config/document.h"
#include "pins/wiring.h"

/* Adds the output that `group` describes, with its `max` still to be set. NULL after a fault. */
struct wire *wiring_read_output(struct document *document, const config_setting_t *group,
                                struct wiring *wiring);

/* From the deflection's group, which may be NULL. */
void wiring_read_h_lock(struct document *document, const config_setting_t *group,
                        struct wiring *wiring);
