#pragma once

#include <malloc.h>
#include <stdbool.h>
#include <stdlib.h>

/* Gives freed memory back to the system. Reading a file takes many times what its result keeps,
 * and the daemon would otherwise hold on to that for years. */
static inline void memory_release(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

/* Whether so much can be had now. For use before code that does not check its own allocations. */
static inline bool memory_available(size_t size) {
    void *volatile block = malloc(size); /* volatile, or the compiler would take it for granted */
    bool available = block != NULL;

    free(block);
    return available;
}
