#include "pins/gpio.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

/* The kernel gives a chip the lowest free number. Counting them needs no memory, unlike listing
 * the folder. */
#define CHIPS_MAX 64

#define CONSUMER "rasterd"

/* Its driver finds edges by asking over USB every 10 jiffies, which is 10 to 100 ms. */
#define SLOW_EDGES_LABEL "cp2112_gpio"

struct location {
    unsigned chip, offset;
    unsigned matches;
    bool slow_edges;
    int refused; /* the errno of a chip that could not be opened, or 0 */
};

static int open_chip(const char *root, unsigned number) {
    char path[PATH_MAX];
    int fd;

    snprintf(path, sizeof(path), "%s/dev/gpiochip%u", root, number);
    fd = open(path, O_RDWR | O_CLOEXEC);
    return fd < 0 ? -errno : fd;
}

static bool line_info(int chip_fd, unsigned offset, struct gpio_v2_line_info *ret) {
    *ret = (struct gpio_v2_line_info){.offset = offset};
    return ioctl(chip_fd, GPIO_V2_GET_LINEINFO_IOCTL, ret) == 0;
}

static void search_chip(int fd, unsigned number, const struct line_name *line,
                        struct location *found) {
    struct gpiochip_info chip = {0};
    struct gpio_v2_line_info info;

    if (ioctl(fd, GPIO_GET_CHIPINFO_IOCTL, &chip) < 0)
        return;
    for (unsigned offset = 0; offset < chip.lines; offset++)
        if (*line->name ? line_info(fd, offset, &info) && strcmp(info.name, line->name) == 0
                        : offset == line->offset && strcmp(chip.label, line->chip) == 0)
            *found = (struct location){number, offset, found->matches + 1,
                                       strcmp(chip.label, SLOW_EDGES_LABEL) == 0};
}

static const char *line_text(const struct line_name *line, char *buffer, size_t size) {
    if (*line->name)
        snprintf(buffer, size, "\"%s\"", line->name);
    else
        snprintf(buffer, size, "%u of \"%s\"", line->offset, line->chip);
    return buffer;
}
#define LINE_TEXT(line) line_text(line, (char[64]){0}, 64)

struct seen_chips {
    ino_t inodes[CHIPS_MAX];
    size_t count;
};

/* A chip may have several names: Raspberry Pi OS links gpiochip4 to gpiochip0. */
static bool seen_before(struct seen_chips *seen, int fd) {
    struct stat node;

    if (fstat(fd, &node) < 0)
        return false;
    for (size_t i = 0; i < seen->count; i++)
        if (seen->inodes[i] == node.st_ino)
            return true;
    seen->inodes[seen->count++] = node.st_ino;
    return false;
}

static int find_line(const char *root, const struct line_name *line, struct location *ret,
                     char cause[CAUSE_SIZE]) {
    struct seen_chips seen = {0};

    *ret = (struct location){0};
    for (unsigned number = 0; number < CHIPS_MAX; number++) {
        AUTO_CLOSE int fd = open_chip(root, number);

        if (fd >= 0 && !seen_before(&seen, fd))
            search_chip(fd, number, line, ret);
        else if (fd == -EACCES || fd == -EPERM)
            ret->refused = fd;
    }
    if (ret->matches == 1)
        return 0;
    if (ret->matches > 1) {
        snprintf(cause, CAUSE_SIZE,
                 "%u GPIO lines answer to %s; `gpioinfo` shows other ways to name it", ret->matches,
                 LINE_TEXT(line));
        return -ENOTUNIQ;
    }
    snprintf(cause, CAUSE_SIZE, "there is no GPIO line %s%s", LINE_TEXT(line),
             ret->refused ? " on the chips that rasterd may open; it needs the group gpio"
                          : "; `gpioinfo` lists them");
    return -ENODEV;
}

static int refuse_held(int chip_fd, const struct wire *wire, const uint32_t *offsets,
                       char cause[CAUSE_SIZE]) {
    struct gpio_v2_line_info info;

    for (size_t i = 0; i < wire->n_lines; i++)
        if (line_info(chip_fd, offsets[i], &info) && info.flags & GPIO_V2_LINE_FLAG_USED) {
            snprintf(cause, CAUSE_SIZE, "the GPIO line %s is held by %s%s",
                     LINE_TEXT(&wire->lines[i]), *info.consumer ? info.consumer : "the kernel",
                     strcmp(info.consumer, CONSUMER) == 0
                         ? ": another one runs, or the board file has the line under two names"
                         : "");
            return strcmp(info.consumer, CONSUMER) == 0 ? -EALREADY : -EBUSY;
        }
    return 0;
}

static int take(const char *root, const struct wire *wire, uint64_t flags, bool *ret_slow_edges,
                char cause[CAUSE_SIZE]) {
    struct gpio_v2_line_request request = {
        .consumer = CONSUMER, .config.flags = flags, .num_lines = (uint32_t)wire->n_lines};
    struct location location;
    unsigned chip = 0;
    int r;

    for (size_t i = 0; i < wire->n_lines; i++) {
        r = find_line(root, &wire->lines[i], &location, cause);
        if (r < 0)
            return r;
        if (i > 0 && location.chip != chip) {
            snprintf(cause, CAUSE_SIZE,
                     "the GPIO lines %s and %s are on two chips, so they cannot change together",
                     LINE_TEXT(&wire->lines[0]), LINE_TEXT(&wire->lines[i]));
            return -EXDEV;
        }
        chip = location.chip;
        *ret_slow_edges = location.slow_edges;
        request.offsets[i] = location.offset;
    }

    AUTO_CLOSE int fd = open_chip(root, chip);

    r = fd < 0 ? fd : refuse_held(fd, wire, request.offsets, cause);
    if (r == -EBUSY || r == -EALREADY)
        return r;
    if (r == 0 && ioctl(fd, GPIO_V2_GET_LINE_IOCTL, &request) == 0)
        return request.fd;
    r = r < 0 ? r : -errno;
    errno = -r;
    snprintf(cause, CAUSE_SIZE, "the GPIO line %s cannot be had as %s: %m",
             LINE_TEXT(&wire->lines[0]), flags ? "an input that reports edges" : "an output");
    return r;
}

int gpio_take_outputs(const char *root, const struct wire *wire, char cause[CAUSE_SIZE]) {
    return take(root, wire, 0, &(bool){0}, cause);
}

int gpio_take_input(const char *root, const struct wire *wire, bool *ret_slow_edges,
                    char cause[CAUSE_SIZE]) {
    uint64_t edge =
        wire->active_low ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING;
    int fd = take(root, wire, GPIO_V2_LINE_FLAG_INPUT | edge, ret_slow_edges, cause);

    if (fd >= 0)
        fcntl(fd, F_SETFL, O_NONBLOCK);
    return fd;
}

static struct gpio_v2_line_values levels(const struct wire *wire, unsigned code) {
    unsigned all = (1U << wire->n_lines) - 1;

    return (struct gpio_v2_line_values){.bits = wire->active_low ? code ^ all : code, .mask = all};
}

int gpio_drive(int fd, const struct wire *wire, unsigned code) {
    struct gpio_v2_line_values values = levels(wire, code);
    struct gpio_v2_line_config config = {
        .flags = GPIO_V2_LINE_FLAG_OUTPUT,
        .num_attrs = 1,
        .attrs = {{{.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = values.bits}, values.mask}},
    };

    return ioctl(fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config) < 0 ? -errno : 0;
}

int gpio_change(int fd, const struct wire *wire, unsigned code) {
    struct gpio_v2_line_values values = levels(wire, code);

    return ioctl(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0 ? -errno : 0;
}

int gpio_sample(int fd, const struct wire *wire, struct lock_sample *ret) {
    struct gpio_v2_line_event events[16]; /* all that the kernel keeps for one line */
    struct gpio_v2_line_values values = {.mask = 1};
    ssize_t size = read(fd, events, sizeof(events));

    if ((size < 0 && errno != EAGAIN) || ioctl(fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0)
        return -errno;
    *ret = (struct lock_sample){.locked = (values.bits & 1) != wire->active_low, .fell = size > 0};
    return 0;
}
