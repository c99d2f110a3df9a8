#include "util/progress.h"

/* Not an argument, since every layer down to a file's write would have to pass it on. */
static _Thread_local struct progress *current;

void progress_attach(struct progress *progress) {
    current = progress;
}

void progress_tick(void) {
    if (current)
        atomic_fetch_add_explicit(&current->ticks, 1, memory_order_relaxed);
}
