/* Files in the state folder that say when something happened. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "util/file.h"

#define MOMENT_VERSION 1

/* A time by two clocks, since one may be set and the other starts again at each boot. */
struct moment {
    char boot[40]; /* the kernel's id for it; empty if that cannot be read */
    uint64_t boot_usec, wall_usec;
};

struct moment moment_now(void);

/* Never more than the truth. It is below `now->boot_usec` only for a moment of this boot. */
uint64_t moment_age_usec(const struct moment *then, const struct moment *now);

int moment_store(const char *state_dir, const char *name, const char *subject,
                 const struct moment *now);
bool moment_parse(const struct bytes *content, struct moment *ret);
