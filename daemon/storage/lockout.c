/* The X-ray lockout's record. Only the file's existence counts, so damage ends no lockout. */
#include "storage/lockout.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "util/file.h"
#include "util/text.h"

#define LOCKOUT_FILE "lockout"

static const char record[] =
    "# The X-ray protection tripped. After service, run: rasterctl clear-fault\n"
    "version = 1;\n";

/* 1 if there is a record and 0 if there is none; an error if that cannot be told. */
static int find_record(const char *state_dir) {
    AUTO_FREE char *path = path_join(state_dir, LOCKOUT_FILE);
    struct stat status;

    if (!path)
        return -ENOMEM;
    if (lstat(path, &status) == 0)
        return 1;
    return errno == ENOENT || errno == ENOTDIR ? 0 : -errno;
}

bool lockout_read(const char *folder) {
    return folder && find_record(folder) != 0;
}

/* Made in place: even a disk too full for its text usually has room for its name. */
static int create_record(int folder_fd) {
    AUTO_CLOSE int fd =
        openat(folder_fd, LOCKOUT_FILE, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);

    if (fd < 0)
        return errno == EEXIST ? 0 : -errno;
    if (write(fd, record, sizeof(record) - 1) > 0)
        file_sync(fd);
    return 0;
}

static int remove_record(int folder_fd) {
    if (unlinkat(folder_fd, LOCKOUT_FILE, 0) == 0 ||
        (errno == EISDIR && unlinkat(folder_fd, LOCKOUT_FILE, AT_REMOVEDIR) == 0))
        return 0;
    return -errno;
}

static int store_record(const char *state_dir, bool locked_out) {
    if (!locked_out && find_record(state_dir) == 0)
        return 0;

    AUTO_CLOSE int fd = folder_open(state_dir);
    int r = fd < 0 ? fd : locked_out ? create_record(fd) : remove_record(fd);

    return r == 0 ? file_sync(fd) : r;
}

int lockout_store(const char *state_dir, bool locked_out, struct error *error) {
    int r = state_dir ? store_record(state_dir, locked_out) : 0;

    if (r == 0)
        return 0;
    return error_set_errno(error, ERROR_STORAGE, r, "cannot %s %s/" LOCKOUT_FILE ": %m; %s",
                           locked_out ? "write" : "remove", TEXT_ESCAPED(state_dir),
                           locked_out ? "the lockout will not outlast a reboot"
                                      : "the lockout will return at the next start");
}

int lockout_mark(const char *runtime_dir, bool locked_out) {
    char path[PATH_MAX];

    if (!runtime_dir)
        return 0;
    snprintf(path, sizeof(path), "%s/" LOCKOUT_FILE, runtime_dir);
    if (!locked_out)
        return unlink(path) < 0 && errno != ENOENT ? -errno : 0;

    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0644);

    return fd < 0 ? -errno : 0;
}
