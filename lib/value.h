/* The tree of values. Each node is counted on its own, so a part can outlive the whole. */
#pragma once

#include <rasterd/client.h>

#include "util/macro.h"

struct value_item {
    char *key; /* NULL in a list */
    rasterd_value *value;
};

struct rasterd_value {
    size_t references;
    enum rasterd_type type;
    char bus_type; /* of an integer */
    union {
        int64_t integer; /* a boolean too */
        double real;
    };
    struct value_item *items;
    size_t count, capacity;
    char string[];
};

#define AUTO_VALUE CLEANUP(rasterd_value_unrefp)
DEFINE_CLEANUP(rasterd_value *, rasterd_value_unref)

/* NULL without memory. */
rasterd_value *value_new(enum rasterd_type type, const char *string);
rasterd_value *value_new_integer(char bus_type, int64_t integer);
rasterd_value *value_new_double(double real);

/* These take `item` over, even when they fail. A NULL item counts as a failed allocation. */
int value_append(rasterd_value *container, const char *key, rasterd_value *item);
int value_replace(rasterd_value *dict, const char *key, rasterd_value *item);
