#include "backup/pending.h"

#include <errno.h>
#include <fcntl.h>

#include "storage/store.h"
#include "util/text.h"

static const char *const names[] = {
    [PENDING_RESTORE] = "restore.backup",
    [PENDING_SITE] = "restored-site.backup",
    [PENDING_NEW_UNDO] = "before-restore.backup.new",
    [PENDING_UNDO] = "before-restore.backup",
};

int pending_write(const char *state_dir, enum pending_file file, const struct archive *archive,
                  struct error *error) {
    CLEANUP(bytes_clear) struct bytes text = {0};
    int r = state_dir ? archive_format(archive, &text, error) : 0;

    if (r < 0 || !state_dir)
        return r;
    if ((r = store_write_single(state_dir, names[file], &text)) < 0)
        return error_set_errno(error, ERROR_STORAGE, r, "cannot write %s/%s: %m; nothing changed",
                               TEXT_ESCAPED(state_dir), names[file]);
    return 0;
}

int pending_read(const char *state_dir, enum pending_file file, struct archive *ret,
                 struct error *error) {
    CLEANUP(bytes_clear) struct bytes text = {0};

    if (!state_dir)
        return -ENOENT;

    AUTO_FREE char *path = path_join(state_dir, names[file]);
    int r = path ? file_read_regular(path, ARCHIVE_SIZE_MAX, &text) : -ENOMEM;

    if (r == -ENOENT || r == -ENOTDIR)
        return -ENOENT;
    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r, "cannot read %s: %m", names[file]);
    return archive_parse(names[file], text.data, text.size, ret, error);
}

/* With NULL for `to`, it removes the file. */
static int move(const char *state_dir, const char *from, const char *to) {
    AUTO_CLOSE int fd = state_dir ? open(state_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

    if (!state_dir)
        return 0;
    /* A read-only disk would refuse even to remove what is not there. */
    if (fd < 0 || faccessat(fd, from, F_OK, 0) < 0)
        return errno == ENOENT ? 0 : -errno;
    if ((to ? renameat(fd, from, fd, to) : unlinkat(fd, from, 0)) < 0)
        return -errno;
    return file_sync(fd);
}

int pending_move(const char *state_dir, enum pending_file from, enum pending_file to) {
    return move(state_dir, names[from], names[to]);
}

int pending_remove(const char *state_dir, enum pending_file file) {
    return move(state_dir, names[file], NULL);
}
