#include "storage/started.h"

#include <string.h>

#include "storage/store.h"

#define STARTED_FILE "started.conf"

void started_store(const char *state_dir, const struct moment *now) {
    moment_store(state_dir, STARTED_FILE, "When the deflection last finished its long start", now);
}

void started_remove(const char *state_dir) {
    store_remove(state_dir, STARTED_FILE);
}

bool started_in_this_boot(const char *state_dir, const struct moment *now) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    CLEANUP(stored_clear) struct stored stored = {0};
    struct moment then;

    return store_read(state_dir, STARTED_FILE, MOMENT_VERSION, NULL, &faults, &stored) >= 0 &&
           !stored.frozen && moment_parse(&stored.content, &then) && *now->boot &&
           strcmp(then.boot, now->boot) == 0;
}
