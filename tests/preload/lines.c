#include "lines.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>

#include "util/macro.h"

int lines_open(struct lines *chip, int fd, unsigned number) {
    char text[1024] = "", *rest = text;

    if (pread(fd, text, sizeof(text) - 1, 0) < 0)
        return -errno;
    *chip = (struct lines){.open = true, .chip_fd = fd, .number = number};
    snprintf(chip->label, sizeof(chip->label), "%.31s", strsep(&rest, " "));
    while (rest && chip->n_names < CHIP_LINES_MAX)
        snprintf(chip->names[chip->n_names++], GPIO_MAX_NAME_SIZE, "%.31s", strsep(&rest, " "));
    return 0;
}

void lines_close(struct lines *self) {
    if (self->n_held)
        close(self->chip_fd);
    while (self->n_held)
        close(self->locks[--self->n_held]);
    self->open = false;
}

static int open_line(const struct lines *chip, unsigned offset, const char *suffix, int flags) {
    char path[PATH_MAX];

    snprintf(path, sizeof(path), "%s/gpio/%u-%u%s", getenv("FAKE_I2C_ROOT"), chip->number, offset,
             suffix);
    return open(path, flags | O_CLOEXEC, 0644);
}

static int describe(const struct lines *chip, struct gpio_v2_line_info *info) {
    if (info->offset >= chip->n_names)
        return -EINVAL;

    AUTO_CLOSE int fd = open_line(chip, info->offset, "", O_RDONLY);

    memcpy(info->name, chip->names[info->offset], sizeof(info->name));
    if (fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) < 0 &&
        read(fd, info->consumer, sizeof(info->consumer) - 1) >= 0)
        info->flags = GPIO_V2_LINE_FLAG_USED;
    return 0;
}

static int hold(struct lines *self, unsigned offset, const char *consumer) {
    int fd = open_line(self, offset, "", O_WRONLY | O_CREAT);

    self->offsets[self->n_held] = offset;
    self->locks[self->n_held++] = fd;
    if (offset >= self->n_names)
        return -EINVAL;
    if (flock(fd, LOCK_EX | LOCK_NB) < 0)
        return -EBUSY;
    return ftruncate(fd, 0) < 0 || write(fd, consumer, strlen(consumer)) < 0 ? -errno : 0;
}

static int open_edges(const struct lines *self) {
    int fd = open_line(self, self->offsets[0], ".edges", O_RDWR | O_NONBLOCK);
    struct gpio_v2_line_event old;

    if (fd < 0)
        return -ENXIO; /* as from a chip with no interrupt */
    while (read(fd, &old, sizeof(old)) > 0)
        continue;
    fcntl(fd, F_SETFL, 0);
    return fd;
}

static int grant(const struct lines *chip, struct gpio_v2_line_request *request,
                 struct lines *ret) {
    uint64_t flags = request->config.flags;
    int r = 0;

    /* Only what is modelled here. */
    if (request->num_lines < 1 || request->num_lines > CHIP_LINES_MAX ||
        (flags && flags != (GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_FALLING)))
        return -EINVAL;
    *ret = *chip;
    ret->chip_fd = fcntl(chip->chip_fd, F_DUPFD_CLOEXEC, 0);
    for (unsigned i = 0; r >= 0 && i < request->num_lines; i++)
        r = hold(ret, request->offsets[i], request->consumer);
    if (r >= 0)
        r = request->fd = flags ? open_edges(ret) : fcntl(chip->chip_fd, F_DUPFD_CLOEXEC, 0);
    if (r < 0)
        lines_close(ret);
    return MIN(r, 0);
}

static int drive(const struct lines *self, uint64_t bits, uint64_t mask) {
    char path[PATH_MAX];
    struct timespec now;
    FILE *log;

    if (!self->driven)
        return -EPERM;
    snprintf(path, sizeof(path), "%s/gpio/log", getenv("FAKE_I2C_ROOT"));
    if (!(log = fopen(path, "ae")))
        return -EIO;
    clock_gettime(CLOCK_MONOTONIC, &now);
    fprintf(log, "%lld", now.tv_sec * 1000000LL + now.tv_nsec / 1000);
    for (unsigned i = 0; i < self->n_held; i++)
        if (mask >> i & 1)
            fprintf(log, " %s=%d", self->names[self->offsets[i]], (int)(bits >> i & 1));
    fputc('\n', log);
    return fclose(log) == 0 ? 0 : -EIO;
}

static int configure(struct lines *self, const struct gpio_v2_line_config *config) {
    const struct gpio_v2_line_config_attribute *values = &config->attrs[0];

    if (config->flags != GPIO_V2_LINE_FLAG_OUTPUT || config->num_attrs != 1 ||
        values->attr.id != GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES)
        return -EINVAL;
    self->driven = true;
    return drive(self, values->attr.values & values->mask, UINT64_MAX);
}

static int sense(const struct lines *self, struct gpio_v2_line_values *values) {
    AUTO_CLOSE int fd = open_line(self, self->offsets[0], ".level", O_RDONLY);
    char level;

    if (fd < 0 || read(fd, &level, 1) != 1)
        return -EIO;
    values->bits = level == '1';
    return 0;
}

int lines_ioctl(struct lines *self, unsigned long request, void *argument, struct lines *ret) {
    struct gpio_v2_line_values *values = argument;
    struct gpiochip_info *chip = argument;
    struct stat status;

    if (fstat(self->chip_fd, &status) < 0 || status.st_nlink == 0)
        return -ENODEV;
    if (self->n_held)
        return request == GPIO_V2_LINE_SET_CONFIG_IOCTL   ? configure(self, argument)
               : request == GPIO_V2_LINE_SET_VALUES_IOCTL ? drive(self, values->bits, values->mask)
               : request == GPIO_V2_LINE_GET_VALUES_IOCTL ? sense(self, values)
                                                          : -EINVAL;
    if (request != GPIO_GET_CHIPINFO_IOCTL)
        return request == GPIO_V2_GET_LINEINFO_IOCTL ? describe(self, argument)
               : request == GPIO_V2_GET_LINE_IOCTL   ? grant(self, argument, ret)
                                                     : -EINVAL;
    *chip = (struct gpiochip_info){.lines = self->n_names};
    memcpy(chip->label, self->label, sizeof(chip->label));
    return 0;
}
