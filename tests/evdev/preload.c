/*
 * Makes a FIFO pass for an evdev device. tests/daemon/remote.py writes its events, and plays the
 * kernel's part through the files in $FAKE_EVDEV_STATE/INODE.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/input.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

static int transfer(const struct stat *fifo, const char *name, bool out, void *data, size_t size) {
    char path[PATH_MAX];
    int fd, r;

    snprintf(path, sizeof(path), "%s/%ju/%s", getenv("FAKE_EVDEV_STATE"), (uintmax_t)fifo->st_ino,
             name);
    fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd < 0)
        return -1;
    r = (int)(out ? write(fd, data, size) : read(fd, data, size));
    close(fd);
    return r;
}

static int answer(const struct stat *fifo, unsigned long request, void *argument) {
    const struct input_mask *mask = argument;
    size_t size = _IOC_SIZE(request);

    if (request == EVIOCGRAB)
        return transfer(fifo, "grabbed", true, argument ? "1" : "0", 1) < 0 ? -1 : 0;
    if (request == EVIOCSMASK && mask->type == EV_KEY)
        return transfer(fifo, "mask", true, (void *)(uintptr_t)mask->codes_ptr, mask->codes_size);
    if (_IOC_DIR(request) != _IOC_READ)
        return 0;
    memset(argument, 0, size);
    if (request == EVIOCGBIT(0, size))
        *(unsigned long *)argument = 1u << EV_SYN | 1u << EV_KEY | 1u << EV_ABS;
    /* Each has a stick, which counts only beside a game pad's buttons. */
    if (request == EVIOCGBIT(EV_ABS, size))
        *(unsigned long *)argument = 1u << ABS_X | 1u << ABS_Y;
    if (request == EVIOCGABS(ABS_X) || request == EVIOCGABS(ABS_Y))
        *(struct input_absinfo *)argument = (struct input_absinfo){.value = 128, .maximum = 255};
    if (request == EVIOCGBIT(EV_KEY, size))
        return transfer(fifo, "keys", false, argument, size);
    return request == EVIOCGKEY(size) ? transfer(fifo, "down", false, argument, size) : 0;
}

int ioctl(int fd, unsigned long request, ...) {
    int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
    struct stat file;
    void *argument;
    va_list args;

    va_start(args, request);
    argument = va_arg(args, void *);
    va_end(args);
    if (_IOC_TYPE(request) == 'E' && fstat(fd, &file) == 0 && S_ISFIFO(file.st_mode))
        return answer(&file, request, argument);
    return real(fd, request, argument);
}
