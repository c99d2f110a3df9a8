/* What the doctor's files share. */
#pragma once

#include "ctl.h"

enum severity {
    SEVERITY_NOTE,
    SEVERITY_WARNING,
    SEVERITY_ERROR
};

/* Adds to the result's findings. `id` is for scripts, and never changes. */
void finding(struct ctl *ctl, enum severity severity, const char *id, const char *format, ...)
    PRINTF(4, 5);

/* Looks at the system's files for the reason why there is no daemon. Opens no device. */
void examine_system(struct ctl *ctl);
