/* Each driver's doubtful points, ending with one that has no key. */
#pragma once

#include "chips/doubt.h"

extern const struct doubt s1d2512_doubts[], ta1318_doubts[], ta1270_doubts[];
