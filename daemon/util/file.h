/* Whole files: read within a limit, and replaced so that a power cut leaves the old or the new. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* `data` is owned, and has a NUL after its `size` bytes. */
struct bytes {
    char *data;
    size_t size;
};

/* Fails only for want of memory. */
int bytes_copy(const char *data, size_t size, struct bytes *ret);
bool bytes_equal(const struct bytes *a, const struct bytes *b);
void bytes_clear(struct bytes *bytes);

/* To the end of anything that can be read, such as a pipe. -EFBIG beyond `size_max`. */
int file_read_fd(int fd, size_t size_max, struct bytes *ret);

/* For a file that nobody named, which must not be able to block: -EBADFD unless it is regular. */
int file_read_regular(const char *path, size_t size_max, struct bytes *ret);

/* Opens a folder, and makes it and its parents if need be. Returns the descriptor. */
int folder_open(const char *path);

/* fsync(), as a negative errno and a sign of life. */
int file_sync(int fd);

/* Temporary file, checked write, fsync, rename. The caller then syncs the folder. */
int file_replace(int folder_fd, const char *name, const char *data, size_t size);

/* Also removes what a file_replace() that was cut short left. */
void file_remove(int folder_fd, const char *name);

/* The caller frees it; NULL without memory. */
char *path_join(const char *folder, const char *name);
