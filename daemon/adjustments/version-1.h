/* Version 1 of the state: its file, and the values that release 1.0 gave a source by it. */
#pragma once

#include "adjustments/state-file.h"
#include "profiles/choose.h"

/* It served a set of its format's variants, with a bit for each value of each trait. */
struct v1_adjustment {
    struct adjustment adjustment;
    uint32_t variants;
};

struct v1_adjustments {
    struct v1_adjustment *items;
    size_t count, capacity;
};

/* Start from {0}. An unconfirmed bundle is read as rolled back, as any start would leave it. */
struct v1_state {
    struct v1_adjustments saved, cleared;
    struct calibration rest; /* the selections, the learnt formats, and `saved` as it is written */
    struct deployment deployment;
};

void v1_read(const struct state_reader *reader, struct v1_state *ret);
void v1_clear(struct v1_state *state);

/* The set of traits by which the list tells sources of this format apart. */
unsigned v1_traits(const struct v1_adjustments *list, const char *format);

/* Returns the adjustment that served the source under that selection, or NULL. */
const struct v1_adjustment *v1_resolve(const struct catalog *catalog,
                                       const struct v1_adjustments *list, enum channel channel,
                                       const struct source *source, const char *selection,
                                       struct stated *ret);
