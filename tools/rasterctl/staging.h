/* Changes to several files. All that can fail for want of room or rights comes before the first. */
#pragma once

#include "ctl.h"
#include "util/array.h"
#include "util/file.h"

/* No file is overwritten or removed: it gets this suffix, and a number if that name is taken. */
#define SET_ASIDE_SUFFIX ".replaced"

struct staged {
    char *path;
    const struct bytes *content; /* borrowed; NULL takes the file away */
    bool exists;
    char *temporary; /* once it is prepared */
};

/* Start from {0}. */
struct staging {
    struct staged *items;
    size_t count, capacity;
};

/* Does nothing if the file already is so. */
void staging_add(struct staging *staging, const char *path, const struct bytes *content);

/* Each returns the exit status. The first writes temporary files, and the second renames them. */
int staging_prepare(struct ctl *ctl, struct staging *staging);
int staging_commit(struct ctl *ctl, struct staging *staging);

/* Removes the temporary files that are left. */
void staging_clear(struct staging *staging);
