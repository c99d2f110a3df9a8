/* The sources that the number keys plug into a simulated board. */
#pragma once

#include <stddef.h>

struct source {
    const char *key, *label;
    double h_hz, v_hz; /* 0: nothing is plugged in */
};

const struct source *source_at(size_t index); /* NULL past the last */
const struct source *source_for_key(char digit);
