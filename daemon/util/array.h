/* Arrays that grow: any struct with `items`, `count` and `capacity`. */
#pragma once

#include <stdbool.h>
#include <string.h>

#include "util/macro.h"

#define ARRAY(type)             \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

static inline bool array_reserve(void *items_pointer, size_t *capacity, size_t wanted,
                                 size_t item_size) {
    void *items;

    if (wanted <= *capacity)
        return true;
    wanted = MAX(wanted, *capacity + *capacity / 2);
    memcpy(&items, items_pointer, sizeof(items));
    items = reallocarray(items, wanted, item_size);
    if (!items)
        return false;
    memcpy(items_pointer, &items, sizeof(items));
    *capacity = wanted;
    return true;
}

// NOLINTBEGIN(bugprone-sizeof-expression): an item may be a pointer.
/* Both are false without memory. */
#define ARRAY_RESERVE(array, wanted) \
    array_reserve(&(array)->items, &(array)->capacity, (wanted), sizeof((array)->items[0]))
#define ARRAY_APPEND(array, item) \
    (ARRAY_RESERVE(array, (array)->count + 1) && ((array)->items[(array)->count++] = (item), true))

#define ARRAY_REMOVE(array, item) \
    memmove((item), (item) + 1,   \
            (--(array)->count - (size_t)((item) - (array)->items)) * sizeof(*(item)))
// NOLINTEND(bugprone-sizeof-expression)

// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared cannot have them.
#define ARRAY_FOREACH(item, array)                                                              \
    for (__auto_type item = (array)->items; (item) && (item) < (array)->items + (array)->count; \
         (item)++)

/* Removes the items for which the condition is false, and keeps the order of the rest. */
#define ARRAY_KEEP(item, array, condition)         \
    do {                                           \
        size_t kept_ = 0;                          \
        ARRAY_FOREACH(item, array)                 \
            if (condition)                         \
                (array)->items[kept_++] = *(item); \
        (array)->count = kept_;                    \
    } while (0)
// NOLINTEND(bugprone-macro-parentheses)
