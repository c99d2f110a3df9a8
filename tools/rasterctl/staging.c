#include "staging.h"

#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>

void staging_add(struct staging *staging, const char *path, const struct bytes *content) {
    CLEANUP(bytes_clear) struct bytes old = {0};
    struct stat status;
    struct staged staged = {NULL, content, lstat(path, &status) == 0};

    if (content && file_read_regular(path, content->size, &old) == 0 && bytes_equal(&old, content))
        return;
    staged.path = must(strdup(path));
    must(ARRAY_APPEND(staging, staged) ? staging : NULL);
}

static int open_parent(const char *path) {
    AUTO_FREE char *copy = must(strdup(path));

    return folder_open(dirname(copy));
}

/* A file that goes gets an empty one too, which shows that its folder can be written. */
static int prepare(struct staged *staged) {
    const struct bytes *content = staged->content ? staged->content : &(struct bytes){0};
    AUTO_CLOSE int folder = open_parent(staged->path);
    const char *slash = strrchr(staged->path, '/'), *name = slash ? slash + 1 : staged->path;
    AUTO_FREE char *temporary = text_format(".%s.new", name);

    if (folder < 0)
        return folder;
    staged->temporary = text_format("%.*s%s", (int)(name - staged->path), staged->path, temporary);
    return file_replace(folder, temporary, content->data, content->size);
}

int staging_prepare(struct ctl *ctl, struct staging *staging) {
    /* The daemon has a user of its own, and must be able to read what root writes. */
    umask(022);
    ARRAY_FOREACH(staged, staging) {
        int r = prepare(staged);

        if (r < 0)
            return fail(ctl, RASTERD_ERROR("Storage"),
                        "Cannot write %s: %s. Nothing was changed.%s", staged->path, strerror(-r),
                        r == -EACCES ? " Run this as root." : "");
    }
    return EXIT_SUCCESS;
}

static int set_aside(const struct staged *staged) {
    AUTO_FREE char *aside = text_format("%s" SET_ASIDE_SUFFIX, staged->path);
    struct stat status;

    for (unsigned number = 2; lstat(aside, &status) == 0; number++) {
        free(aside);
        aside = text_format("%s" SET_ASIDE_SUFFIX ".%u", staged->path, number);
    }
    /* With a second link, there is no moment without a board file. Not every disk has links. */
    if (staged->content && link(staged->path, aside) == 0)
        return 0;
    return rename(staged->path, aside) < 0 ? -errno : 0;
}

static int commit(const struct staged *staged) {
    AUTO_CLOSE int folder = open_parent(staged->path);
    int r = folder >= 0 && staged->exists ? set_aside(staged) : MIN(folder, 0);

    if (r == 0 && staged->content && rename(staged->temporary, staged->path) < 0)
        r = -errno;
    return r < 0 ? r : file_sync(folder);
}

int staging_commit(struct ctl *ctl, struct staging *staging) {
    ARRAY_FOREACH(staged, staging) {
        int r = commit(staged);

        if (r < 0)
            return fail(ctl, RASTERD_ERROR("Storage"),
                        "Cannot replace %s: %s. Mend that, and run this again.", staged->path,
                        strerror(-r));
    }
    return EXIT_SUCCESS;
}

void staging_clear(struct staging *staging) {
    ARRAY_FOREACH(staged, staging) {
        if (staged->temporary)
            unlink(staged->temporary);
        free(staged->temporary);
        free(staged->path);
    }
    free(staging->items);
    *staging = (struct staging){0};
}
