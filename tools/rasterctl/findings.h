/* What the doctor has found. */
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
