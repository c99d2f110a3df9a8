#pragma once

#include <stddef.h>

/* The site's profile folders, in rising priority. The paths are borrowed. */
struct folders {
    const char **items;
    size_t count, capacity;
};
