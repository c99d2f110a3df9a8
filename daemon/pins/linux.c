#include "pins/linux.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "pins/gpio.h"
#include "pins/pwm.h"
#include "util/clock.h"

/* Between searches for what is gone. An output that comes back sooner has still been without a
 * driver, and must stay away for long enough to count as a fault. */
#define SEARCH_USEC (250 * USEC_PER_MSEC)

/* For udev to open a channel that has just been exported, or a run of --safe-state to end. */
#define UDEV_WAIT_USEC (10 * USEC_PER_MSEC)
#define UDEV_WAITS 100

struct hold {
    const struct wire *wire;
    int fd;
    int code; /* what it is known to be driven to, or -1 */
    uint64_t search_usec;
    char trouble[sizeof((struct wiring){0}.file) + CAUSE_SIZE + 16];
};

struct linux_pins {
    struct pins pins; /* first */
    const char *root;
    const struct wiring *wiring;
    enum tolerance tolerance;
    bool slow_edges; /* of the H lock line */
    struct hold h_lock, outputs[];
};

static struct linux_pins *self_of(struct pins *pins) {
    return (struct linux_pins *)pins;
}

static int take(struct linux_pins *self, struct hold *hold) {
    char cause[CAUSE_SIZE] = "";

    if (hold == &self->h_lock)
        hold->fd = gpio_take_input(self->root, hold->wire, &self->slow_edges, cause);
    else
        hold->fd =
            (hold->wire->n_lines ? gpio_take_outputs : pwm_take)(self->root, hold->wire, cause);
    hold->trouble[0] = '\0';
    if (hold->fd < 0)
        snprintf(hold->trouble, sizeof(hold->trouble), "%s:%u: %s", self->wiring->file,
                 hold->wire->file_line, cause);
    hold->search_usec = monotonic_usec() + SEARCH_USEC;
    return MIN(hold->fd, 0);
}

static bool held(struct linux_pins *self, struct hold *hold) {
    return hold->fd >= 0 || (monotonic_usec() >= hold->search_usec && take(self, hold) >= 0);
}

static int let_go_if_gone(struct hold *hold, int result) {
    if (result == -ENODEV) {
        closep(&hold->fd);
        hold->fd = -1;
        hold->search_usec = monotonic_usec() + SEARCH_USEC;
    }
    return result;
}

/* The same code again is a rewrite, and then the direction, or the period, is set again too. */
static int set(struct pins *pins, size_t output, unsigned code) {
    struct hold *hold = &self_of(pins)->outputs[output];
    bool afresh = hold->code < 0 || hold->code == (int)code;
    int r;

    assert(output < self_of(pins)->wiring->n_outputs && code <= hold->wire->max);
    if (!held(self_of(pins), hold))
        return hold->fd == -EALREADY && self_of(pins)->tolerance == TOLERATE_ALL ? 0 : -ENODEV;
    if (hold->wire->n_lines)
        r = (afresh ? gpio_drive : gpio_change)(hold->fd, hold->wire, code);
    else
        r = (afresh ? pwm_drive : pwm_change)(hold->fd, hold->wire, code);
    hold->code = r < 0 ? -1 : (int)code;
    return let_go_if_gone(hold, r);
}

static int sample(struct pins *pins, struct lock_sample *ret) {
    struct hold *hold = &self_of(pins)->h_lock;
    int r = -ENODEV;

    assert(hold->wire->n_lines == 1);
    if (held(self_of(pins), hold))
        r = let_go_if_gone(hold, gpio_sample(hold->fd, hold->wire, ret));
    ret->slow_edges = self_of(pins)->slow_edges;
    pins->edge_fd = MAX(hold->fd, -1);
    return r;
}

static const char *trouble(struct pins *pins, size_t output) {
    struct linux_pins *self = self_of(pins);

    return output < self->wiring->n_outputs ? self->outputs[output].trouble : self->h_lock.trouble;
}

static void free_pins(struct pins *pins) {
    struct linux_pins *self = self_of(pins);

    closep(&self->h_lock.fd);
    for (size_t i = 0; i < self->wiring->n_outputs; i++)
        closep(&self->outputs[i].fd);
    free(self);
}

static int take_first(struct linux_pins *self, struct hold *hold, enum tolerance tolerance,
                      struct error *error) {
    int r = take(self, hold);

    for (int i = 0; (r == -EACCES || r == -EALREADY) && tolerance != TOLERATE_ALL && i < UDEV_WAITS;
         i++) {
        usleep(UDEV_WAIT_USEC);
        r = take(self, hold);
    }
    if (r >= 0 || tolerance == TOLERATE_ALL || (tolerance == TOLERATE_ABSENT && r == -ENODEV))
        return 0;
    return error_set_errno(error, ERROR_BUS, r, "%s", hold->trouble);
}

int pins_open(const char *root, const struct wiring *wiring, enum tolerance tolerance,
              struct pins **ret, struct error *error) {
    static const struct pins_ops ops = {set, sample, trouble, free_pins};
    struct linux_pins *self = malloc(sizeof(*self) + wiring->n_outputs * sizeof(struct hold));
    int r = 0;

    if (!self)
        return error_set(error, ERROR_FAILED, "Out of memory.");
    *self =
        (struct linux_pins){{&ops, -1}, root, wiring, tolerance, .h_lock = {&wiring->h_lock, -1}};
    for (size_t i = 0; i < wiring->n_outputs; i++)
        self->outputs[i] = (struct hold){&wiring->outputs[i], .fd = -1, .code = -1};

    for (size_t i = 0; r >= 0 && i < wiring->n_outputs; i++)
        r = take_first(self, &self->outputs[i], tolerance, error);
    if (r >= 0 && wiring->h_lock.n_lines)
        r = take_first(self, &self->h_lock, tolerance, error);
    if (r < 0)
        free_pins(&self->pins);
    else
        *ret = &self->pins;
    return r;
}
