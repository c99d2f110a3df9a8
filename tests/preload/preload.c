/*
 * An LD_PRELOAD library that gives an unmodified program I2C adapters with simulated boards.
 *
 * /dev/i2c* and /sys/class/i2c-dev are opened under $FAKE_I2C_ROOT instead, so the machine's own
 * adapters are out of reach. sysfs is an ordinary tree there, and flock() is the real one. A
 * node is a file dev/i2c-N that holds one line:
 *
 *     NUMBER FUNCTIONS HELD_ADDRESS OPEN_ERRNO SOCKET
 *
 * FUNCTIONS answers I2C_FUNCS. A kernel driver holds HELD_ADDRESS, and open() fails with
 * OPEN_ERRNO, unless they are 0. SOCKET is a sim-server. Deleting the file unplugs the adapter.
 * The same goes for /dev/gpiochip*, which lines.h describes, and for /sys/class/pwm, which is plain
 * files. tests/daemon/fake_adapter.py builds such trees.
 */

/* Both the plain and the 64-bit names are defined here, so neither may be an alias. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#undef _FORTIFY_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "lines.h"
#include "node.h"
#include "util/macro.h"

#define EXPORT __attribute__((visibility("default")))
#define I2C_DEV_MAJOR 89
#define FDS_MAX 1024

/* The function that we stand in front of. */
#define REAL(name)                                                \
    __extension__({                                               \
        static __typeof__(&(name)) real_;                         \
        if (!real_)                                               \
            real_ = (__typeof__(&(name)))dlsym(RTLD_NEXT, #name); \
        real_;                                                    \
    })

static struct node nodes[FDS_MAX]; /* by file descriptor: libc's calls carry no other context */

static struct node *node_of(int fd) {
    return fd >= 0 && fd < FDS_MAX && nodes[fd].board ? &nodes[fd] : NULL;
}

static struct lines lines[FDS_MAX];

static struct lines *lines_of(int fd) {
    return fd >= 0 && fd < FDS_MAX && lines[fd].open ? &lines[fd] : NULL;
}

static int to_errno(int r) {
    if (r >= 0)
        return r;
    errno = -r;
    return -1;
}

static const char *after(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

/* By where it led, so that a symlink to a node is a node. */
static bool is_node(int fd, const char *root) {
    char link[32], target[PATH_MAX] = "";

    snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
    if (readlink(link, target, sizeof(target) - 1) < 0)
        return false;

    const char *inside = after(target, root);
    return inside && after(inside, "/dev/i2c-");
}

static int open_path(const char *path, int flags, mode_t mode) {
    const char *root = getenv("FAKE_I2C_ROOT");
    const char *gpio_number = after(path, "/dev/gpiochip");
    char moved[PATH_MAX];

    if (gpio_number || after(path, "/sys/class/pwm") || after(path, "/dev/i2c") ||
        after(path, "/sys/class/i2c-dev")) {
        if (!root)
            return to_errno(-ENOENT);
        snprintf(moved, sizeof(moved), "%s%s", root, path);
        path = moved;
    }

    int fd = REAL(open64)(path, flags, mode);
    if (fd >= 0 && fd < FDS_MAX && gpio_number)
        lines_open(&lines[fd], fd, strtoul(gpio_number, NULL, 10));
    if (fd < 0 || !root || (flags & O_ACCMODE) != O_RDWR || !is_node(fd, root))
        return fd;

    int r = fd < FDS_MAX ? node_open(&nodes[fd], fd) : -EMFILE;
    if (r < 0)
        close(fd);
    return to_errno(r < 0 ? r : fd);
}

static int gpio_ioctl(struct lines *self, unsigned long request, void *argument) {
    const struct gpio_v2_line_request *asked = argument;
    struct lines granted = {0};
    int r = lines_ioctl(self, request, argument, &granted);

    if (granted.open && asked->fd < FDS_MAX)
        lines[asked->fd] = granted;
    return r;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved names */

EXPORT int open64(const char *path, int flags, ...) {
    mode_t mode = 0;

    if ((flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE) {
        va_list args;

        va_start(args, flags);
        mode = va_arg(args, mode_t);
        va_end(args);
    }
    return open_path(path, flags, mode);
}

EXPORT int open(const char *path, int flags, ...) __attribute__((alias("open64")));

/* What _FORTIFY_SOURCE makes of open() when its flags are not constant. */
EXPORT int __open64_2(const char *path, int flags);
EXPORT int __open_2(const char *path, int flags) __attribute__((alias("__open64_2")));

int __open64_2(const char *path, int flags) {
    return open_path(path, flags, 0);
}

EXPORT int close(int fd) {
    if (node_of(fd))
        node_close(node_of(fd));
    if (lines_of(fd))
        lines_close(lines_of(fd));
    return REAL(close)(fd);
}

EXPORT int fstat64(int fd, struct stat64 *status) {
    int r = REAL(fstat64)(fd, status);

    if (r == 0 && node_of(fd)) {
        status->st_mode = S_IFCHR | (status->st_mode & ~S_IFMT);
        status->st_rdev = makedev(I2C_DEV_MAJOR, node_of(fd)->number);
    }
    return r;
}

EXPORT int ioctl(int fd, unsigned long request, ...) {
    va_list args;

    va_start(args, request);
    void *argument = va_arg(args, void *);
    va_end(args);
    if (lines_of(fd))
        return to_errno(gpio_ioctl(lines_of(fd), request, argument));
    if (!node_of(fd))
        return REAL(ioctl)(fd, request, argument);
    return to_errno(node_ioctl(node_of(fd), fd, request, argument));
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
