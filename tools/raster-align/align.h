/* The loop: learn what each control does, solve, and repeat until nothing improves. */
#pragma once

#include "bench.h"

struct alignment {
    struct bench bench;
    struct shot before;    /* as it was found */
    struct shot reference; /* the same, with every correction turned on */
    struct shot best;
    double promise; /* what the last plan would still have gained */
    bool lag_checked;
    bool changed; /* false if it was as good as it gets, and `best` is `before` */
};

/* Leaves the display at `best`. Unless that is `changed`, the caller is to put the values back. */
int align(struct alignment *alignment, struct failure *failure);
void alignment_clear(struct alignment *alignment);
