/* Why there is no daemon, as far as files can tell. */
#pragma once

#include "ctl.h"

/* Adds its findings. Opens no device. */
void examine_system(struct ctl *ctl);
