/*
 * An LD_PRELOAD library that lets a test stall an unmodified program. tests/daemon/stalls.py
 * works it, through sockets in the folder $STALL_ROOT:
 *
 *     fsync     a gate before each fsync()
 *     write     a gate before each write() to a file
 *     text      a gate before each open_memstream(), with which an export begins
 *     transfer  a gate before each I2C transfer
 *     journal   takes the place of the journal's socket, which is then out of reach
 *
 * A gate is open while nothing listens there. Otherwise the call connects, and goes on once the
 * other end has closed.
 */
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS

#include <dlfcn.h>
#include <errno.h>
#include <linux/i2c-dev.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define JOURNAL "/run/systemd/journal/socket"

/* The function that we stand in front of. */
#define REAL(name) (__extension__(__typeof__(&(name))) dlsym(RTLD_NEXT, #name))

static struct sockaddr_un socket_named(const char *name) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const char *root = getenv("STALL_ROOT");

    if (!root)
        abort();
    snprintf(address.sun_path, sizeof(address.sun_path), "%s/%s", root, name);
    return address;
}

static void pass_gate(const char *name) {
    struct sockaddr_un gate = socket_named(name);
    int saved_errno = errno;
    char byte;

    if (access(gate.sun_path, F_OK) == 0) {
        int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

        if (connect(fd, (struct sockaddr *)&gate, sizeof(gate)) == 0)
            while (read(fd, &byte, 1) < 0 && errno == EINTR)
                continue;
        close(fd);
    }
    errno = saved_errno;
}

/* The address to use: `address` itself, or `ours` filled in if that was the journal's. */
static void *redirect(const void *address, socklen_t *size, struct sockaddr_un *ours) {
    const struct sockaddr_un *local = address;

    if (!local || *size < offsetof(struct sockaddr_un, sun_path) + strlen(JOURNAL) ||
        local->sun_family != AF_UNIX || memcmp(local->sun_path, JOURNAL, strlen(JOURNAL)) != 0)
        return (void *)address;
    *ours = socket_named("journal");
    *size = sizeof(*ours);
    return ours;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's are reserved names */

int fsync(int fd) {
    pass_gate("fsync");
    return REAL(fsync)(fd);
}

ssize_t write(int fd, const void *data, size_t size) {
    struct stat status;

    if (fd > STDERR_FILENO && fstat(fd, &status) == 0 && S_ISREG(status.st_mode))
        pass_gate("write");
    return REAL(write)(fd, data, size);
}

FILE *open_memstream(char **text, size_t *size) {
    pass_gate("text");
    return REAL(open_memstream)(text, size);
}

int ioctl(int fd, unsigned long request, ...) {
    va_list args;

    va_start(args, request);
    void *argument = va_arg(args, void *);
    va_end(args);
    if (request == I2C_RDWR || request == I2C_SMBUS)
        pass_gate("transfer");
    return REAL(ioctl)(fd, request, argument);
}

int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t size) {
    struct sockaddr_un ours;
    const struct sockaddr *to = redirect(address.__sockaddr__, &size, &ours);

    return REAL(connect)(fd, to, size);
}

ssize_t sendto(int fd, const void *data, size_t length, int flags, __CONST_SOCKADDR_ARG address,
               socklen_t size) {
    struct sockaddr_un ours;
    const struct sockaddr *to = redirect(address.__sockaddr__, &size, &ours);

    return REAL(sendto)(fd, data, length, flags, to, size);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
    struct sockaddr_un ours;
    struct msghdr copy = *message;

    copy.msg_name = redirect(copy.msg_name, &copy.msg_namelen, &ours);
    return REAL(sendmsg)(fd, &copy, flags);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
