/* Reading the state at start, and taking over what older releases have left in their own files. */
#pragma once

#include "adjustments/version-1.h"
#include "settings/internal.h"

/* An older release's file. A copy of it is kept, to tell what that release changes later. */
struct old_file {
    struct stored stored;
    char digest[DIGEST_SIZE]; /* empty if there is nothing to take over */
};

/* Start from {0}. */
struct upgrade {
    struct old_file v1, v2;
    struct v1_state v1_now, v1_base;
};

void upgrade_clear(struct upgrade *upgrade);

/* These two fail only for want of memory. The second needs the catalog, which depends on the first.
 */
int upgrade_load_state(struct settings *settings, struct upgrade *upgrade);
int upgrade_calibration(struct settings *settings, const struct upgrade *upgrade,
                        struct catalog *catalog);

/* Stores the state if anything was taken over, or if it `has_changed` otherwise. */
void upgrade_store(struct settings *settings, const struct upgrade *upgrade, bool has_changed);
