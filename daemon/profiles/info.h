/* A profile, as it is shown to people. */
#pragma once

#include "board/source.h"
#include "profiles/match.h"

struct profile_info {
    const char *name, *inherits, *file; /* "" where there is none */
    enum origin origin;                 /* the highest layer that defines it */
    bool automatic;                     /* it has a match, so it can be chosen unasked */
    struct condition {
        const char *key, *value; /* "" for any */
    } match[1 + TRAITS];         /* the format, then each trait */
    bool selectable;             /* for the source that was asked about */
    struct values values;        /* what it and its ancestors state */
    int priority;                /* of its match; 0 unless stated */
};
