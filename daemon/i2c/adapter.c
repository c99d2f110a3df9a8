#include "i2c/adapter.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define ENTRY_PREFIX "i2c-"
#define CHANNEL_NAME "i2c-[0-9]*-mux (chan_id [0-9]*)"
#define LISTING_MAX 1024
#define MCP2221_CLOCK_HZ 400000    /* fixed in the kernel's driver */
#define DESIGNWARE_CLOCK_HZ 400000 /* the driver's choice where a device tree makes none */

struct list {
    struct i2c_adapter *adapters;
    size_t count;
};

static void list_clear(struct list *list) {
    free(list->adapters);
}

DEFINE_CLEANUP(DIR *, closedir)

static int open_class(const char *class_path) {
    int fd = open(class_path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return fd < 0 ? -errno : fd;
}

/* The length of a name without the part that changes with each plugging. */
static int stem_length(const char *name) {
    static const char *const endings[] = {" at bus [0-9]* device [0-9]*", " on hidraw[0-9]*"};
    int length = 0;

    for (; name[length]; length++)
        for (size_t i = 0; i < COUNT_OF(endings); i++)
            if (name[length] == ' ' && fnmatch(endings[i], name + length, 0) == 0)
                return length;
    return length;
}

/* Returns the number of bytes read. */
static ssize_t read_file(int folder_fd, const char *path, void *data, size_t size) {
    AUTO_CLOSE int fd = openat(folder_fd, path, O_RDONLY | O_CLOEXEC);
    ssize_t done = fd < 0 ? -1 : read(fd, data, size);

    return done < 0 ? -errno : done;
}

static int read_name(int folder_fd, const char *path, char name[static I2C_NAME_MAX]) {
    ssize_t size = read_file(folder_fd, path, name, I2C_NAME_MAX - 1);

    name[MAX(size, 0)] = '\0';
    name[strcspn(name, "\n")] = '\0';
    return (int)MIN(size, 0);
}

/* A number in the device tree, or 0. */
static uint32_t read_property(int device_fd, const char *path) {
    uint32_t big_endian = 0;

    return read_file(device_fd, path, &big_endian, sizeof(big_endian)) == sizeof(big_endian)
               ? be32toh(big_endian)
               : 0;
}

static unsigned read_clock_hz(int device_fd, const char *name) {
    uint32_t half_cycle_usec = read_property(device_fd, "of_node/i2c-gpio,delay-us");
    uint32_t clock_hz = read_property(device_fd, "of_node/clock-frequency");

    if (half_cycle_usec)
        return 500000 / half_cycle_usec;
    if (clock_hz)
        return clock_hz;
    if (fnmatch("Synopsys DesignWare *", name, 0) == 0 &&
        faccessat(device_fd, "of_node", F_OK, 0) == 0)
        return DESIGNWARE_CLOCK_HZ;
    return fnmatch("MCP2221 *", name, 0) == 0 ? MCP2221_CLOCK_HZ : 0;
}

/* A multiplexer that is itself on the bus is named for its bus and its address: 3-0070. */
static void append_channel(int device_fd, const char *name, struct i2c_adapter *adapter) {
    char link[256] = "", address[sizeof(" 0x0070")] = "";
    size_t used = strlen(adapter->lasting_name);

    if (readlinkat(device_fd, "mux_device", link, sizeof(link) - 1) > 0 &&
        fnmatch("*[0-9]-00[0-7][0-9a-f]", link, 0) == 0)
        snprintf(address, sizeof(address), " 0x%.2s", link + strlen(link) - 2);
    snprintf(adapter->lasting_name + used, sizeof(adapter->lasting_name) - used,
             ", mux%s channel %lu", address, strtoul(strrchr(name, ' '), NULL, 10));
}

/* A multiplexer's channel lies in its parent's folder, and has its clock and its port. Fills in the
 * lasting name and the clock, and returns the number of multiplexers on the way. */
/* NOLINTNEXTLINE(misc-no-recursion): once for each multiplexer */
static int read_lineage(int device_fd, const char *name, struct i2c_adapter *adapter) {
    AUTO_CLOSE int parent_fd = openat(device_fd, "..", O_PATH | O_CLOEXEC);
    char parent_name[I2C_NAME_MAX];

    if (fnmatch(CHANNEL_NAME, name, 0) != 0 || read_name(parent_fd, "name", parent_name) < 0) {
        snprintf(adapter->lasting_name, sizeof(adapter->lasting_name), "%.*s", stem_length(name),
                 name);
        adapter->clock_hz = read_clock_hz(device_fd, name);
        return 0;
    }

    int muxes = read_lineage(parent_fd, parent_name, adapter) + 1;
    append_channel(device_fd, name, adapter);
    return muxes;
}

/* The entry links to PORT/i2c-N/i2c-dev/i2c-N, with one more level for each multiplexer. A HID
 * bridge adds a level after its port, such as 0003:10C4:EA90.0005, that counts its pluggings. */
static void read_port(int class_fd, const char *entry, int muxes, struct i2c_adapter *adapter) {
    char *slash;

    if (readlinkat(class_fd, entry, adapter->port, sizeof(adapter->port) - 1) < 0)
        return;
    for (int level = 0; level < 3 + muxes && (slash = strrchr(adapter->port, '/')); level++)
        *slash = '\0';
    slash = strrchr(adapter->port, '/');
    if (slash && fnmatch("/????:????:????.????*", slash, 0) == 0)
        *slash = '\0';
}

static int read_at(int class_fd, unsigned number, struct i2c_adapter *ret) {
    char entry[16];
    struct stat status;

    snprintf(entry, sizeof(entry), ENTRY_PREFIX "%u", number);
    AUTO_CLOSE int entry_fd = openat(class_fd, entry, O_PATH | O_CLOEXEC);
    if (entry_fd < 0 || fstat(entry_fd, &status) < 0)
        return -errno;
    *ret = (struct i2c_adapter){.number = number, .inode = status.st_ino};

    int r = read_name(entry_fd, "name", ret->name);
    if (r < 0)
        return r;

    AUTO_CLOSE int device_fd = openat(entry_fd, "../..", O_PATH | O_CLOEXEC);
    read_port(class_fd, entry, read_lineage(device_fd, ret->name, ret), ret);
    return 0;
}

int i2c_adapter_read(const char *class_path, unsigned number, struct i2c_adapter *ret) {
    AUTO_CLOSE int class_fd = open_class(class_path);

    return class_fd < 0 ? class_fd : read_at(class_fd, number, ret);
}

static int by_number(const void *a, const void *b) {
    const struct i2c_adapter *left = a, *right = b;

    return (left->number > right->number) - (left->number < right->number);
}

/* Without the i2c-dev module there is no class, and so an empty list. */
static int list_load(const char *class_path, struct list *list) {
    int class_fd = open_class(class_path);

    if (class_fd < 0)
        return class_fd == -ENOENT ? 0 : class_fd;

    CLEANUP(closedirp) DIR *dir = fdopendir(class_fd);
    if (!dir) {
        close(class_fd);
        return -ENOMEM;
    }
    for (const struct dirent *entry; (entry = readdir(dir));) {
        struct i2c_adapter adapter, *grown;

        if (fnmatch(ENTRY_PREFIX "[0-9]*", entry->d_name, 0) != 0)
            continue;

        int r =
            read_at(class_fd, strtoul(entry->d_name + strlen(ENTRY_PREFIX), NULL, 10), &adapter);
        if (r == -ENOENT || r == -ENODEV) /* it went as we looked */
            continue;
        if (r < 0)
            return r;
        if (!(grown = reallocarray(list->adapters, list->count + 1, sizeof(adapter))))
            return -ENOMEM;
        list->adapters = grown;
        list->adapters[list->count++] = adapter;
    }
    if (list->count > 1)
        qsort(list->adapters, list->count, sizeof(*list->adapters), by_number);
    return 0;
}

static const char *list_describe(const struct list *list, char text[static LISTING_MAX]) {
    size_t used = 0;

    for (size_t i = 0; i < list->count && used < LISTING_MAX; i++)
        used += snprintf(text + used, LISTING_MAX - used, "%s/dev/i2c-%u \"%s\"", i ? ", " : "",
                         list->adapters[i].number, list->adapters[i].lasting_name);
    return list->count > 0 ? text : "none";
}

static enum i2c_likeness likeness(const struct i2c_adapter *a, const struct i2c_adapter *b) {
    if (strcmp(a->lasting_name, b->lasting_name) != 0)
        return I2C_UNLIKE;
    if (strcmp(a->port, b->port) != 0)
        return I2C_SAME_NAME;
    return a->number == b->number ? I2C_SAME_NUMBER : I2C_SAME_PORT;
}

static int load_failed(const char *class_path, int r, struct error *error) {
    return error_set_errno(error, ERROR_BUS, r, "Cannot list the I2C adapters in %s: %m",
                           class_path);
}

int i2c_adapter_find(const char *class_path, const char *name, struct i2c_adapter *ret,
                     struct error *error) {
    CLEANUP(list_clear) struct list list = {0};
    char listing[LISTING_MAX];
    size_t matches = 0;
    int r = list_load(class_path, &list);

    if (r < 0)
        return load_failed(class_path, r, error);
    for (size_t i = 0; i < list.count; i++)
        if (strcmp(list.adapters[i].name, name) == 0 ||
            strcmp(list.adapters[i].lasting_name, name) == 0)
            list.adapters[matches++] = list.adapters[i];
    if (matches == 0)
        return error_set_errno(error, ERROR_BUS, -ENODEV,
                               "No I2C adapter is named \"%s\" (present: %s). Plug it in, load "
                               "i2c-dev (modprobe i2c-dev), or correct `adapter` in the board file",
                               name, list_describe(&list, listing));
    list.count = matches;
    if (matches > 1)
        return error_set_errno(error, ERROR_BUS, -ENOTUNIQ,
                               "Several I2C adapters are named \"%s\": %s. Choose one with `bus` "
                               "in the board file; a udev symlink keeps its path stable",
                               name, list_describe(&list, listing));
    *ret = list.adapters[0];
    return 0;
}

void i2c_adapter_note_twins(const char *class_path, struct i2c_known_adapter *known) {
    CLEANUP(list_clear) struct list list = {0};
    bool present = false;
    enum i2c_likeness closest = I2C_UNLIKE;

    if (list_load(class_path, &list) < 0) {
        known->twin = I2C_SAME_PORT; /* we cannot see, so assume the worst */
        return;
    }
    for (size_t i = 0; i < list.count; i++)
        present |= list.adapters[i].inode == known->adapter.inode;
    for (size_t i = 0; i < list.count; i++) {
        enum i2c_likeness level = likeness(&list.adapters[i], &known->adapter);

        /* Once it has gone, an adapter of its name in its port is no twin: it has come back. */
        if (level == I2C_SAME_NAME || (level == I2C_SAME_PORT && present))
            closest = MAX(closest, level);
    }
    known->twin = MAX(known->twin, closest);
}

int i2c_adapter_find_again(const char *class_path, const struct i2c_known_adapter *known,
                           struct i2c_adapter *ret, struct error *error) {
    CLEANUP(list_clear) struct list list = {0};
    const char *name = known->adapter.lasting_name;
    char listing[LISTING_MAX];
    enum i2c_likeness best = known->twin + 1;
    size_t matches = 0;
    int r = list_load(class_path, &list);

    if (r < 0)
        return load_failed(class_path, r, error);
    for (size_t i = 0; i < list.count; i++)
        best = MAX(best, likeness(&list.adapters[i], &known->adapter));
    for (size_t i = 0; i < list.count; i++)
        if (likeness(&list.adapters[i], &known->adapter) == best)
            list.adapters[matches++] = list.adapters[i];
    if (matches == 1) {
        *ret = list.adapters[0];
        return 0;
    }
    if (matches == 0)
        return error_set_errno(
            error, ERROR_BUS, -ENODEV, "The I2C adapter \"%s\" has gone. Plug it in again%s", name,
            known->twin ? " where it was, since another has its name, or restart rasterd" : "");
    list.count = matches;
    return error_set_errno(error, ERROR_BUS, -ENOTUNIQ,
                           "The I2C adapter \"%s\" has gone, and several could be it: %s. Plug "
                           "it in where it was, or unplug the others",
                           name, list_describe(&list, listing));
}
