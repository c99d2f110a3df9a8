#include "remotes.h"

#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libevdev/libevdev.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* udev makes a node first, and lets us read it afterwards. */
#define FOLDER_EVENTS (IN_CREATE | IN_ATTRIB | IN_MOVED_TO)

struct device {
    struct device *next;
    struct libevdev *evdev;
    int fd;
    ino_t inode;
    uint32_t buttons;
    bool taken;
    bool has_stick;
    enum button pushed[2]; /* where the stick is, across and along */
};

struct remotes {
    const char *folder;
    const struct options *options;
    struct keypad *keypad;
    struct device *devices;
    int epoll_fd, inotify_fd;
    int parent_watch; /* while the folder is missing; else -1 */
    bool take;
};

static enum button button_of(const struct remotes *remotes, unsigned code) {
    if (code && code == remotes->options->menu_key)
        return BUTTON_MENU;
    return remotes->options->keys_only ? button_for_cabinet(code) : button_for_key(code, 0);
}

struct bits {
    unsigned long words[KEY_CNT / LONG_BIT];
};

static void set_bit(struct bits *bits, unsigned bit) {
    bits->words[bit / LONG_BIT] |= 1ul << bit % LONG_BIT;
}

static void set_mask(const struct device *device, unsigned type, const struct bits *bits) {
    struct input_mask mask = {type, sizeof(*bits), (uintptr_t)bits};

    ioctl(device->fd, EVIOCSMASK, &mask);
}

/* The kernel drops the rest, so typing and pointing neither wake us nor show here. */
static void listen_to(const struct remotes *remotes, const struct device *device, bool all_keys) {
    struct bits types = {0}, keys = {0};

    set_bit(&types, EV_KEY);
    if (all_keys && device->has_stick)
        set_bit(&types, EV_ABS);
    for (unsigned code = 0; code < KEY_CNT; code++)
        if (all_keys || button_is_hot(button_of(remotes, code)))
            set_bit(&keys, code);
    set_mask(device, EV_SYN, &types); /* which stands for the mask of types */
    set_mask(device, EV_KEY, &keys);
}

static bool is_any_key_down(const struct device *device) {
    struct bits down = {0};

    ioctl(device->fd, EVIOCGKEY(sizeof(down)), &down);
    return memcmp(&down, &(struct bits){0}, sizeof(down)) != 0;
}

/* Never while a key is down: whoever saw it pressed must see it released. */
static void hand_over(struct remotes *remotes, struct device *device) {
    if (device->taken == remotes->take)
        return;
    listen_to(remotes, device, true);
    if (libevdev_has_event_pending(device->evdev) > 0 || is_any_key_down(device))
        return;
    keypad_up(remotes->keypad, device);
    device->taken = remotes->take;
    device->pushed[0] = device->pushed[1] = BUTTON_NONE;
    listen_to(remotes, device, device->taken);
    /* The machine's own power button and volume keys stay with the system. */
    if (device->buttons & (BUTTON_BIT(BUTTON_MENU) | BUTTON_BIT(BUTTON_OK)))
        libevdev_grab(device->evdev, device->taken ? LIBEVDEV_GRAB : LIBEVDEV_UNGRAB);
}

static void device_free(struct device *device) {
    libevdev_free(device->evdev);
    close(device->fd);
    free(device);
}

static void forget(struct remotes *remotes, struct device *device) {
    struct device **link = &remotes->devices;

    while (*link != device)
        link = &(*link)->next;
    *link = device->next;
    keypad_up(remotes->keypad, device);
    device_free(device);
}

static void find_buttons(const struct remotes *remotes, struct device *device) {
    const struct libevdev *evdev = device->evdev;

    for (unsigned code = 0; code < KEY_CNT; code++)
        if (libevdev_has_event_code(evdev, EV_KEY, code))
            device->buttons |= BUTTON_BIT(button_of(remotes, code));
    device->buttons &= ~BUTTON_BIT(BUTTON_NONE);
    /* A touch screen has the same axes, but not these buttons. */
    device->has_stick = remotes->options->keys_only && libevdev_has_event_type(evdev, EV_ABS) &&
                        (libevdev_has_event_code(evdev, EV_KEY, BTN_TRIGGER) ||
                         libevdev_has_event_code(evdev, EV_KEY, BTN_SOUTH));
    if (device->has_stick)
        device->buttons |= BUTTON_BIT(BUTTON_UP) | BUTTON_BIT(BUTTON_LEFT);
}

static int try_device(struct remotes *remotes, int folder_fd, const char *name) {
    struct device *device;
    struct stat file;

    if (fstatat(folder_fd, name, &file, 0) < 0)
        return -errno;
    for (device = remotes->devices; device; device = device->next)
        if (device->inode == file.st_ino)
            return 0;
    int fd = openat(folder_fd, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return -errno;
    device = malloc(sizeof(*device));
    if (!device) {
        close(fd);
        return -ENOMEM;
    }
    *device = (struct device){remotes->devices, .fd = fd, .inode = file.st_ino};
    if (libevdev_new_from_fd(fd, &device->evdev) >= 0)
        find_buttons(remotes, device);
    if (!device->buttons || epoll_ctl(remotes->epoll_fd, EPOLL_CTL_ADD, fd,
                                      &(struct epoll_event){EPOLLIN, {device}}) < 0) {
        device_free(device);
        return 0;
    }
    listen_to(remotes, device, false);
    remotes->devices = device;
    return 0;
}

/* udev removes a folder of links with its last device, and makes it again for the next. */
static void watch_folder(struct remotes *remotes) {
    char path[PATH_MAX];

    COPY_TEXT(path, remotes->folder);
    if (inotify_add_watch(remotes->inotify_fd, path, FOLDER_EVENTS) < 0) {
        remotes->parent_watch = inotify_add_watch(remotes->inotify_fd, dirname(path), IN_CREATE);
        if (inotify_add_watch(remotes->inotify_fd, remotes->folder, FOLDER_EVENTS) < 0)
            return;
    }
    if (remotes->parent_watch >= 0)
        inotify_rm_watch(remotes->inotify_fd, remotes->parent_watch);
    remotes->parent_watch = -1;
}

/* Returns whether a device was closed to us. */
static bool scan(struct remotes *remotes) {
    const struct dirent *entry;
    bool denied = false;
    DIR *folder;

    watch_folder(remotes);
    folder = opendir(remotes->folder);
    if (!folder)
        return errno == EACCES;
    while ((entry = readdir(folder)))
        if (strstr(entry->d_name, "event"))
            denied |= try_device(remotes, dirfd(folder), entry->d_name) == -EACCES;
    closedir(folder);
    return denied;
}

/* A stick counts as an arrow key while it is over half way to an end. */
static void move_stick(struct remotes *remotes, struct device *device,
                       const struct input_event *event) {
    static const enum button arrows[2][2] = {{BUTTON_LEFT, BUTTON_RIGHT}, {BUTTON_UP, BUTTON_DOWN}};
    bool along = event->code == ABS_Y || event->code == ABS_HAT0Y;

    if (!along && event->code != ABS_X && event->code != ABS_HAT0X)
        return;

    double low = libevdev_get_abs_minimum(device->evdev, event->code);
    double high = libevdev_get_abs_maximum(device->evdev, event->code);
    double off = event->value - (low + high) / 2;
    enum button now = fabs(off) > (high - low) / 4 ? arrows[along][off > 0] : BUTTON_NONE;

    if (now == device->pushed[along])
        return;
    device->pushed[along] = now;
    if (now == BUTTON_NONE)
        keypad_up(remotes->keypad, device);
    else
        keypad_down(remotes->keypad, device, device->buttons, now);
}

static void read_device(struct remotes *remotes, struct device *device) {
    struct input_event event;
    int r;

    while ((r = libevdev_next_event(device->evdev, LIBEVDEV_READ_FLAG_NORMAL, &event)) >= 0) {
        /* After an overflow, the release of a held key may be among what was lost. */
        if (r == LIBEVDEV_READ_STATUS_SYNC || (event.type == EV_KEY && event.value == 0))
            keypad_up(remotes->keypad, device);
        else if (event.type == EV_KEY && event.value == 1)
            keypad_down(remotes->keypad, device, device->buttons, button_of(remotes, event.code));
        else if (event.type == EV_ABS && device->has_stick)
            move_stick(remotes, device, &event);
    }
    if (r != -EAGAIN)
        forget(remotes, device);
}

void remotes_dispatch(struct remotes *remotes) {
    struct epoll_event event;
    char notes[4096];

    while (remotes && epoll_wait(remotes->epoll_fd, &event, 1, 0) > 0) {
        if (event.events & (EPOLLHUP | EPOLLERR))
            forget(remotes, event.data.ptr); /* unplugged */
        else if (event.data.ptr)
            read_device(remotes, event.data.ptr);
        else if (read(remotes->inotify_fd, notes, sizeof(notes)) > 0)
            scan(remotes);
    }
}

void remotes_take(struct remotes *remotes, bool take) {
    if (!remotes)
        return;
    remotes->take = take;
    for (struct device *device = remotes->devices; device; device = device->next)
        hand_over(remotes, device);
}

int remotes_fd(const struct remotes *remotes) {
    return remotes ? remotes->epoll_fd : -1;
}

int remotes_new(const char *folder, const struct options *options, struct keypad *keypad,
                struct remotes **ret) {
    struct remotes *remotes = malloc(sizeof(*remotes));

    if (remotes)
        *remotes = (struct remotes){folder,
                                    options,
                                    keypad,
                                    .epoll_fd = epoll_create1(EPOLL_CLOEXEC),
                                    .inotify_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC),
                                    .parent_watch = -1};
    if (!remotes || remotes->epoll_fd < 0 || remotes->inotify_fd < 0 ||
        epoll_ctl(remotes->epoll_fd, EPOLL_CTL_ADD, remotes->inotify_fd,
                  &(struct epoll_event){EPOLLIN}) < 0) {
        warn("cannot watch %s", folder);
        remotes_free(remotes);
        return -EIO;
    }
    if (scan(remotes) && !remotes->devices)
        warnx("may not read the remotes and keyboards in %s; that takes the group \"input\"",
              folder);
    *ret = remotes;
    return 0;
}

void remotes_free(struct remotes *remotes) {
    if (!remotes)
        return;
    while (remotes->devices)
        forget(remotes, remotes->devices);
    if (remotes->epoll_fd >= 0)
        close(remotes->epoll_fd);
    if (remotes->inotify_fd >= 0)
        close(remotes->inotify_fd);
    free(remotes);
}
