/* Each driver's ambiguous points, ending with one that has no key. */
#pragma once

#include "chips/ambiguity.h"

extern const struct ambiguity s1d2512_ambiguities[], ta1318_ambiguities[], ta1270_ambiguities[];
