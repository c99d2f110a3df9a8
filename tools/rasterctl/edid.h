/* An EDID 1.4 base block, which tells a graphics driver the modes of an analogue display. */
#pragma once

#include "board/reach.h"

#define EDID_SIZE 128

/* False if no mode that an EDID can hold is within reach. */
bool edid_make(const struct reach *reach, uint8_t ret[static EDID_SIZE]);
