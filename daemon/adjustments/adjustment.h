/* What a unit has been told by hand, each thing with the source that it was told of. */
#pragma once

#include "adjustments/source-name.h"
#include "profiles/entries.h"
#include "util/array.h"

#define ADJUSTMENTS_MAX 4096
#define SELECTIONS_MAX 1024
#define LEARNT_MAX 256

/* A stored value of a control that this board lacks. It waits for the control to return. */
struct foreign {
    const struct foreign *next;
    int code;
    char name[];
};

/* Files never rewrite one. Whom it serves is worked out by the ledger. */
struct adjustment {
    enum channel channel;
    struct source source;    /* with no format if it was made while there was none */
    char profile[NAME_SIZE]; /* the one that served the source then */
    bool selected;           /* by hand */
    bool narrow;             /* only for sources that fit this one; a migration makes these */
    bool unit_wide;          /* for every source; then only the values count */
    struct values values;
    const struct foreign *foreign; /* a list, or NULL */
    uint64_t saved_usec;           /* by the wall clock; 0 if unknown */
};

/* The oldest first. */
struct adjustments {
    struct adjustment *items;
    size_t count, capacity;
};

/* Start from {0}. */
struct calibration {
    struct adjustments saved;
    struct adjustments selections; /* these have no values */
    ARRAY(struct format) learnt;
    ARRAY(struct format) pinned; /* sources that were saved at the edge of the named format */
    struct entries entries;      /* modes and offsets */
};

static inline bool adjustment_is_empty(const struct adjustment *adjustment) {
    return values_empty(&adjustment->values) && !adjustment->foreign;
}

static inline struct format_list calibration_formats(const struct calibration *calibration) {
    return (struct format_list){calibration->learnt.items, calibration->learnt.count};
}

struct format format_as_learnt(const struct format *format);
struct source_name adjustment_name(const struct adjustment *adjustment);

/* Whether they were made on one source, under one selection or none. */
bool adjustments_share_source(const struct adjustment *a, const struct adjustment *b);

/* Unsets each of `values` that is set in `which`, and returns what they were. */
struct values values_take(struct values *values, const struct values *which);

/* The functions that return int fail with -ENOMEM, or with -E2BIG at a limit. */

/* Adds the newest. Its values replace those that the same source had. */
int adjustments_put(struct adjustments *list, const struct adjustment *adjustment);
int adjustments_append(struct adjustments *list, const struct adjustments *newer);
void adjustments_drop_empty(struct adjustments *list);
void adjustments_clear(struct adjustments *list);

/* Does nothing if it has a format of that name. */
int calibration_learn(struct calibration *calibration, const struct format *format);
/* The oldest pin makes room for a new one. */
int calibration_pin(struct calibration *calibration, const struct format *pin);
int calibration_copy(const struct calibration *calibration, struct calibration *ret);
void calibration_clear(struct calibration *calibration);
