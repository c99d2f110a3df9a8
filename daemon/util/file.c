#include "util/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "util/array.h"
#include "util/progress.h"

#define READ_STEP 4096

int bytes_copy(const char *data, size_t size, struct bytes *ret) {
    char *copy = calloc(1, size + 1);

    if (!copy)
        return -ENOMEM;
    *ret = (struct bytes){memcpy(copy, data, size), size};
    return 0;
}

bool bytes_equal(const struct bytes *a, const struct bytes *b) {
    return a->size == b->size && memcmp(a->data, b->data, a->size) == 0;
}

void bytes_clear(struct bytes *bytes) {
    free(bytes->data);
    *bytes = (struct bytes){0};
}

int file_read_fd(int fd, size_t size_max, struct bytes *ret) {
    AUTO_FREE char *data = NULL;
    size_t size = 0, capacity = 0;

    for (;;) {
        if (!array_reserve(&data, &capacity, size + READ_STEP, 1))
            return -ENOMEM;

        ssize_t n = read(fd, data + size, capacity - size);

        progress_tick();
        if (n == 0)
            break;
        if (n < 0 && errno != EINTR)
            return -errno;
        size += MAX(n, 0);
        if (size > size_max)
            return -EFBIG;
    }
    data[size] = '\0';
    *ret = (struct bytes){TAKE(data), size};
    return 0;
}

int file_read_regular(const char *path, size_t size_max, struct bytes *ret) {
    struct stat status;

    /* Merely opening a device can have effects. */
    if (stat(path, &status) < 0)
        return -errno;
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? -EISDIR : -EBADFD;

    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);

    return fd < 0 ? -errno : file_read_fd(fd, size_max, ret);
}

int file_sync(int fd) {
    int r = fsync(fd) < 0 ? -errno : 0;

    progress_tick();
    return r;
}

static int open_existing_folder(const char *path) {
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return fd < 0 ? -errno : fd;
}

int folder_open(const char *path) {
    int fd = open_existing_folder(path);

    if (fd != -ENOENT)
        return fd;

    AUTO_FREE char *copy = strdup(path);

    if (!copy)
        return -ENOMEM;

    const char *parent = dirname(copy);
    AUTO_CLOSE int parent_fd = strcmp(parent, path) == 0 ? -ENOENT : folder_open(parent);

    if (parent_fd < 0)
        return parent_fd;
    if ((mkdir(path, 0755) < 0 && errno != EEXIST) || file_sync(parent_fd) < 0)
        return -errno;
    return open_existing_folder(path);
}

static int write_and_sync(int fd, const char *data, size_t size) {
    while (size > 0) {
        ssize_t n = write(fd, data, size);

        if (n < 0 && errno == EINTR)
            continue;
        if (n <= 0)
            return n < 0 ? -errno : -EIO;
        data += n;
        size -= n;
    }
    return file_sync(fd);
}

/* One fixed name for each file, so that power cuts cannot fill the folder with leftovers. */
static const char *temporary_name(const char *name, char buffer[NAME_MAX + 1]) {
    snprintf(buffer, NAME_MAX + 1, ".%s.tmp", name);
    return buffer;
}

void file_remove(int folder_fd, const char *name) {
    char temporary[NAME_MAX + 1];

    unlinkat(folder_fd, temporary_name(name, temporary), 0);
    unlinkat(folder_fd, name, 0);
}

int file_replace(int folder_fd, const char *name, const char *data, size_t size) {
    char temporary[NAME_MAX + 1];

    unlinkat(folder_fd, temporary_name(name, temporary), 0);

    int fd = openat(folder_fd, temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);

    if (fd < 0)
        return -errno;

    int r = write_and_sync(fd, data, size);

    if (close(fd) < 0 && r == 0)
        r = -errno;
    if (r == 0 && renameat(folder_fd, temporary, folder_fd, name) < 0)
        r = -errno;
    if (r < 0)
        unlinkat(folder_fd, temporary, 0);
    return r;
}

char *path_join(const char *folder, const char *name) {
    size_t length = strlen(folder);
    const char *slash = length > 0 && folder[length - 1] == '/' ? "" : "/";
    char *path;

    return asprintf(&path, "%s%s%s", folder, slash, name) < 0 ? NULL : path;
}
