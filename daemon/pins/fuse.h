/*
 * A time limit on one output, kept by a thread of its own. The display ends a degauss pulse itself,
 * but one transfer on a failing adapter can hold it up for seconds.
 */
#pragma once

#include <stdint.h>

#include "pins/pins.h"

struct fuse_rating {
    size_t output;
    unsigned off;        /* the only code that the fuse ever sets */
    uint64_t limit_usec; /* for any other */
};

/* Puts a fuse in front of `*pins`, and then owns them. After a failure they are as they were. */
int fuse_fit(struct pins **pins, struct fuse_rating rating);
