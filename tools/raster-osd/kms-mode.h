/* Which of a connector's modes to set. A tube may not bear a wrong one, so none is guessed. */
#pragma once

#include <xf86drmMode.h>

/* The one named by video= on the kernel's command line, else the screen's preferred one, else its
 * only one. NULL if there is none such: a screen with no EDID is offered modes up to 48 kHz. */
const drmModeModeInfo *kms_mode_asked_for(const drmModeConnector *connector);

/* One of that size, and among several the one with the lowest line rate. NULL if there is none. */
const drmModeModeInfo *kms_mode_of_size(const drmModeConnector *connector, int width, int height);
