#pragma once

#include <malloc.h>

/* Gives freed memory back to the system. Reading a file takes many times what its result keeps,
 * and the daemon would otherwise hold on to that for years. */
static inline void memory_release(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
