/* The deflection's H lock pin, where it is wired to a line. It is trusted once it has agreed with
 * the status bit, and until it does not. The polls see to the rest. */
#pragma once

#include "display/news.h"
#include "pins/pins.h"

struct lock_line {
    struct pins *pins; /* NULL: it is not wired */
    const struct news_sink *news;
    bool agreed[2]; /* with the status bit, out of lock and in it */
    unsigned strikes;
    uint64_t forgive_usec;
    const char *trouble; /* why it is not trusted, or NULL */
};

static inline bool lock_line_trusted(const struct lock_line *self) {
    return self->agreed[true] && !self->trouble;
}

/* Returns false if the line is of no use. `heeded`: a fall would now take the picture away. */
bool lock_line_sample(struct lock_line *self, uint64_t now_usec, bool heeded,
                      struct lock_sample *ret);

/* Holds the line's level against the status bit. */
void lock_line_compare(struct lock_line *self, uint64_t now_usec, bool line_locked,
                       bool status_locked);
