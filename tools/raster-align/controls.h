/* The controls that may be moved, and what is known of each. */
#pragma once

#include "equations.h"
#include "surface.h"

#define CONTROLS_MAX UNKNOWNS_MAX

enum knowledge {
    EFFECT_UNKNOWN,
    EFFECT_REMEMBERED, /* from an earlier run */
    EFFECT_MEASURED,
    EFFECT_NONE, /* it was tried, and moves nothing */
};

struct control {
    char name[NAME_SIZE];
    int min, max, top; /* the board's limits, and the chip's highest code */
    bool places;       /* it sets a size or a position, and not a shape */
    enum knowledge knowledge;
    struct surface effect; /* of one step up */
};

struct controls {
    int count;
    struct control items[CONTROLS_MAX];
};

/* A code for each of the controls. */
struct codes {
    int of[CONTROLS_MAX];
};

static inline bool control_is_usable(const struct control *control) {
    return control->knowledge == EFFECT_REMEMBERED || control->knowledge == EFFECT_MEASURED;
}

static inline bool codes_equal(const struct codes *a, const struct codes *b) {
    return memcmp(a, b, sizeof(*a)) == 0;
}
