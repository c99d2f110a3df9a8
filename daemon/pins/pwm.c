#include "pins/pwm.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>

/* Before Linux 6.8 a chip has the number of its first channel, so there are gaps. */
#define CHIP_NUMBERS 128

static int write_number(int folder_fd, const char *name, unsigned number) {
    AUTO_CLOSE int fd = openat(folder_fd, name, O_WRONLY | O_TRUNC | O_CLOEXEC);
    char text[16];
    int size = snprintf(text, sizeof(text), "%u\n", number);

    if (fd < 0)
        return errno == ENOENT ? -ENODEV : -errno;
    return write(fd, text, size) < 0 ? -errno : 0;
}

/* The numbers change between boots; the name of the device behind each does not. */
static int open_chip(const char *root, const char *device) {
    char path[PATH_MAX], target[PATH_MAX];

    for (unsigned number = 0; number < CHIP_NUMBERS; number++) {
        snprintf(path, sizeof(path), "%s/sys/class/pwm/pwmchip%u", root, number);

        int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        ssize_t size = fd < 0 ? -1 : readlinkat(fd, "device", target, sizeof(target) - 1);

        target[MAX(size, 0)] = '\0';
        if (size > 0 && strcmp(basename(target), device) == 0)
            return fd;
        closep(&fd);
    }
    return -ENODEV;
}

static int open_channel(int chip_fd, unsigned channel) {
    char name[16];
    int fd, r = 0;

    snprintf(name, sizeof(name), "pwm%u", channel);
    if (faccessat(chip_fd, name, F_OK, 0) < 0)
        r = write_number(chip_fd, "export", channel);
    if (r < 0)
        return r;
    fd = openat(chip_fd, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return errno == ENOENT ? -ENODEV : -errno;
    if (flock(fd, LOCK_EX | LOCK_NB) < 0)
        r = -EALREADY;
    else if (faccessat(fd, "duty_cycle", W_OK, 0) < 0)
        r = -errno;
    if (r < 0)
        close(fd);
    return r < 0 ? r : fd;
}

int pwm_take(const char *root, const struct wire *wire, char cause[CAUSE_SIZE]) {
    const struct pwm_name *pwm = &wire->pwm;
    AUTO_CLOSE int chip_fd = open_chip(root, pwm->chip);
    int fd = chip_fd < 0 ? chip_fd : open_channel(chip_fd, pwm->channel);

    errno = -fd;
    if (chip_fd < 0)
        snprintf(cause, CAUSE_SIZE,
                 "there is no PWM chip \"%s\"; `ls -l /sys/class/pwm/*/device` shows the names",
                 pwm->chip);
    else if (fd == -ENODEV)
        snprintf(cause, CAUSE_SIZE, "the PWM chip \"%s\" has no channel %u", pwm->chip,
                 pwm->channel);
    else if (fd == -EBUSY || fd == -EALREADY)
        snprintf(cause, CAUSE_SIZE, "channel %u of \"%s\" is held by another program or a driver",
                 pwm->channel, pwm->chip);
    else if (fd < 0)
        snprintf(cause, CAUSE_SIZE, "channel %u of \"%s\" cannot be had: %m%s", pwm->channel,
                 pwm->chip, fd == -EACCES ? "; it must be open to the group gpio" : "");
    return fd;
}

/* Empty if it cannot be read. */
static const char *read_text(int folder_fd, const char *name, char text[static 24]) {
    AUTO_CLOSE int fd = openat(folder_fd, name, O_RDONLY | O_CLOEXEC);
    ssize_t size = fd < 0 ? -1 : read(fd, text, 23);

    text[MAX(size, 0)] = '\0';
    return text;
}
#define READ_TEXT(folder_fd, name) read_text(folder_fd, name, (char[24]){0})

/* Some drivers start so, and not all let it be changed. */
static bool inversed(int folder_fd) {
    return READ_TEXT(folder_fd, "polarity")[0] == 'i';
}

int pwm_change(int fd, const struct wire *wire, unsigned code) {
    uint64_t high = wire->active_low != inversed(fd) ? wire->max - code : code;

    return write_number(fd, "duty_cycle", (unsigned)(high * wire->pwm.period_ns / wire->max));
}

/* The kernel applies each write at once, and refuses a duty that is longer than the period. So the
 * duty goes before a period that shrinks, and after any other. Between the two writes the output is
 * then high for no greater a share than before or after them. */
int pwm_drive(int fd, const struct wire *wire, unsigned code) {
    bool shrinks = strtoull(READ_TEXT(fd, "period"), NULL, 10) > wire->pwm.period_ns;
    int r = shrinks ? pwm_change(fd, wire, code) : 0;

    if (r >= 0)
        r = write_number(fd, "period", wire->pwm.period_ns);
    if (r >= 0 && !shrinks)
        r = pwm_change(fd, wire, code);
    return r < 0 ? r : write_number(fd, "enable", 1);
}
