/* announce --follow: announces each mode that another program sets on a connector. */
#pragma once

#include "ctl.h"

/* Runs until it fails. `name` may be NULL. Returns the exit status. */
int follow_connector(struct ctl *ctl, const char *name);
