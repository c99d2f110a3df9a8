/* Searching a list that is in order of a name, in any letter case. */
#pragma once

#include <stddef.h>
#include <strings.h>

struct range {
    size_t first, count;
};

/* The items with this name. With none, `first` is where they would be. */
static inline struct range sorted_range(const void *list, size_t count,
                                        const char *(*name_at)(const void *list, size_t index),
                                        const char *name) {
    size_t low = 0, high = count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (strcasecmp(name_at(list, middle), name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    for (size_t end = count; high < end;) {
        /* Most names have one item or none, so the next is tried before the middle. */
        size_t middle = high - low < 2 ? high : (high + end) / 2;

        if (strcasecmp(name_at(list, middle), name) == 0)
            high = middle + 1;
        else
            end = middle;
    }
    return (struct range){low, high - low};
}
