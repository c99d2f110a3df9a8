#include "storage/title.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "util/file.h"
#include "util/macro.h"

#define TITLE_FILE "title"

/* The title follows it byte for byte, up to the end of the file. */
#define HEADING "version = 1;\n"

int title_store(const char *runtime_dir, const char *title) {
    char path[PATH_MAX], temporary[PATH_MAX];

    if (!runtime_dir)
        return 0;
    snprintf(path, sizeof(path), "%s/" TITLE_FILE, runtime_dir);
    snprintf(temporary, sizeof(temporary), "%s/." TITLE_FILE ".tmp", runtime_dir);
    if (!*title)
        return unlink(path) < 0 && errno != ENOENT ? -errno : 0;

    FILE *file = fopen(temporary, "we");
    int r = !file || fprintf(file, HEADING "%s", title) < 0 ? -errno : 0;

    if ((file && fclose(file) != 0) || (r == 0 && rename(temporary, path) < 0))
        r = -errno;
    /* No title is better than the last game's. */
    if (r < 0)
        unlink(path);
    return r;
}

void title_recall(const char *runtime_dir, char *buffer, size_t size) {
    CLEANUP(bytes_clear) struct bytes content = {0};
    AUTO_FREE char *path = runtime_dir ? path_join(runtime_dir, TITLE_FILE) : NULL;
    bool found = path && file_read_regular(path, strlen(HEADING) + size - 1, &content) == 0 &&
                 strncmp(content.data, HEADING, strlen(HEADING)) == 0;

    snprintf(buffer, size, "%s", found ? content.data + strlen(HEADING) : "");
}
