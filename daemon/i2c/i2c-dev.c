#include "i2c/i2c-dev.h"

#include <errno.h>
#include <fcntl.h>
#include <i2c/smbus.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "i2c/adapter.h"
#include "util/clock.h"

#define I2C_DEV_MAJOR 89 /* fixed, in the kernel's devices.txt */
#define NO_ADDRESS (-1)
#define NODE_PATH_MAX sizeof("/dev/i2c-4294967295")

/* Whoever waits for an adapter may find it at the same moment as the run that makes it safe. */
#define LOCK_TRIES 50
#define LOCK_RETRY_USEC (20 * USEC_PER_MSEC)

/* What we ask of libi2c. The kernel builds all of it from plain I2C where an adapter has that. */
#define SMBUS_NEEDS \
    (I2C_FUNC_SMBUS_READ_BYTE | I2C_FUNC_SMBUS_WRITE_BYTE_DATA | I2C_FUNC_SMBUS_WRITE_I2C_BLOCK)

struct i2c_dev {
    struct i2c_bus bus;           /* first, so that a bus is also its device */
    struct i2c_dev_config config; /* its path or its adapter is `wanted` */
    int fd;                       /* -1 while the adapter is away */
    int selected;                 /* the address that I2C_SLAVE last set on `fd` */
    bool identified;              /* `known` is filled in: we have had it open, and have sysfs */
    struct i2c_known_adapter known;
    char wanted[];
};

static struct i2c_dev *dev_of(struct i2c_bus *bus) {
    return (struct i2c_dev *)bus;
}

/* Transfers */

static int select_address(struct i2c_dev *dev, uint8_t address) {
    if (dev->fd < 0)
        return -ENODEV;
    if (dev->selected == address)
        return 0;
    if (ioctl(dev->fd, I2C_SLAVE, (unsigned long)address) < 0)
        return -errno;
    dev->selected = address;
    return 0;
}

static int dev_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address, const uint8_t *data,
                     size_t size) {
    struct i2c_dev *dev = dev_of(bus);

    if (address == dev->config.read_only)
        return -EROFS;
    /* libi2c would cut a longer write short, and report success. */
    if (size == 0 || size > I2C_SMBUS_BLOCK_MAX)
        return -EINVAL;

    int r = select_address(dev, address);
    if (r < 0)
        return r;
    if (size == 1)
        return i2c_smbus_write_byte_data(dev->fd, sub_address, data[0]);
    return i2c_smbus_write_i2c_block_data(dev->fd, sub_address, size, data);
}

static int read_one_byte(struct i2c_dev *dev, uint8_t address, uint8_t *data) {
    int r = select_address(dev, address);

    if (r < 0 || (r = i2c_smbus_read_byte(dev->fd)) < 0)
        return r;
    *data = r;
    return 0;
}

static int transfer_plain(struct i2c_dev *dev, struct i2c_msg *messages, int count) {
    struct i2c_rdwr_ioctl_data transfer = {.msgs = messages, .nmsgs = count};

    if (dev->fd < 0)
        return -ENODEV;

    int done = ioctl(dev->fd, I2C_RDWR, &transfer);
    if (done < 0)
        return -errno;
    return done == count ? 0 : -EIO;
}

/* SMBus has no longer read that does not first write a command byte. */
static int read_plain(struct i2c_dev *dev, uint8_t address, uint8_t *data, size_t size) {
    struct i2c_msg message = {.addr = address, .flags = I2C_M_RD, .len = size, .buf = data};

    return size == 0 || size > UINT16_MAX ? -EINVAL : transfer_plain(dev, &message, 1);
}

/* A memory would store any second byte of the first message. */
static int dev_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data,
                     size_t size) {
    struct i2c_msg messages[] = {
        {.addr = address, .len = sizeof(offset), .buf = &offset},
        {.addr = address, .flags = I2C_M_RD, .len = size, .buf = data},
    };

    return size == 0 || size > UINT16_MAX ? -EINVAL : transfer_plain(dev_of(bus), messages, 2);
}

static int dev_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    if (size == 1)
        return read_one_byte(dev_of(bus), address, data);
    return read_plain(dev_of(bus), address, data, size);
}

static uint64_t dev_now_usec(struct i2c_bus *bus) {
    return monotonic_usec();
}

/* Opening. Only an adapter that is not there gives -ENODEV. */

static int open_failed(const char *path, int r, struct error *error) {
    if (r == -ENOENT || r == -ENODEV || r == -ENXIO)
        return error_set_errno(error, ERROR_BUS, -ENODEV,
                               "%s does not exist. Load i2c-dev (modprobe i2c-dev), check that the "
                               "adapter is enabled or plugged in, and compare the board file with "
                               "`i2cdetect -l`",
                               path);
    if (r == -EACCES)
        return error_set_errno(error, ERROR_BUS, r,
                               "No permission to open %s. Run rasterd as a member of the group "
                               "that owns it, usually i2c",
                               path);
    if (r == -EPERM)
        return error_set_errno(error, ERROR_BUS, r,
                               "No permission to open %s: a device policy forbids it. Load i2c-dev "
                               "before the service starts, so that DeviceAllow=char-i2c applies",
                               path);
    return error_set_errno(error, ERROR_BUS, r, "Cannot open %s: %m", path);
}

static int check_functions(const struct i2c_dev *dev, int fd, const char *path,
                           struct error *error) {
    unsigned long functions = 0;

    if (ioctl(fd, I2C_FUNCS, &functions) < 0)
        return error_set_errno(error, ERROR_BUS, -errno, "Cannot ask %s what it can do: %m", path);
    if (functions & I2C_FUNC_I2C)
        return 0;
    if (dev->config.needs_plain_i2c)
        return error_set_errno(error, ERROR_BUS, -EOPNOTSUPP,
                               "%s speaks only SMBus, which cannot express the reads of "
                               "this board's chips. Use an adapter with plain I2C, or i2c-gpio "
                               "with a delay-us of 5",
                               path);
    if ((functions & SMBUS_NEEDS) != SMBUS_NEEDS)
        return error_set_errno(error, ERROR_BUS, -EOPNOTSUPP,
                               "%s speaks too little SMBus: rasterd needs receive byte, write byte "
                               "and I2C block write. Use an adapter with plain I2C, or i2c-gpio "
                               "with a delay-us of 5",
                               path);
    return 0;
}

static int take_lock(int fd, const char *path, struct error *error) {
    if (flock(fd, LOCK_EX | LOCK_NB) == 0)
        return 0;
    if (errno != EWOULDBLOCK)
        return error_set_errno(error, ERROR_BUS, -errno, "Cannot lock %s: %m", path);
    return error_set(error, ERROR_BUSY,
                     "%s is locked by another program, probably another rasterd. Stop it first "
                     "(systemctl stop rasterd); `lslocks` names it",
                     path);
}

/* I2C_RDWR would go past a kernel driver without a word, so ask for each address once. */
static int check_addresses(const struct i2c_dev *dev, int fd, const char *path, unsigned number,
                           struct error *error) {
    for (size_t i = 0; i < dev->config.n_addresses; i++) {
        unsigned address = dev->config.addresses[i];

        if (ioctl(fd, I2C_SLAVE, (unsigned long)address) == 0)
            continue;
        if (errno != EBUSY)
            return error_set_errno(error, ERROR_BUS, -errno, "Cannot use address 0x%02x on %s: %m",
                                   address, path);
        return error_set_errno(error, ERROR_BUS, -EADDRINUSE,
                               "A kernel driver holds address 0x%02x on %s. Check the bus and the "
                               "address in the board file, or unbind the driver: see "
                               "/sys/bus/i2c/devices/%u-%04x/driver",
                               address, path, number, address);
    }
    return 0;
}

static bool still_present(const struct i2c_adapter *adapter) {
    struct i2c_adapter now;

    return i2c_adapter_read(I2C_ADAPTER_CLASS, adapter->number, &now) == 0 &&
           now.inode == adapter->inode;
}

static int take_fd(int *fd) {
    int taken = *fd;

    *fd = -1;
    return taken;
}

/* `expected` is what a search found, or NULL to take whatever is at `path`. */
static int attach(struct i2c_dev *dev, const char *path, const struct i2c_adapter *expected,
                  struct error *error) {
    AUTO_CLOSE int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    struct stat status;
    int r;

    if (fd < 0 || fstat(fd, &status) < 0)
        return open_failed(path, -errno, error);
    if (!S_ISCHR(status.st_mode) || major(status.st_rdev) != I2C_DEV_MAJOR)
        return error_set_errno(error, ERROR_BUS, -ENOTTY,
                               "%s is not an I2C adapter. Set `bus` in the board file to one of "
                               "the /dev/i2c-N that `i2cdetect -l` lists",
                               path);

    /* An open adapter keeps its number, but another may have taken it since the search. */
    unsigned number = minor(status.st_rdev);
    if (expected && (number != expected->number || !still_present(expected)))
        return error_set_errno(error, ERROR_BUS, -ENODEV, "%s is no longer the adapter \"%s\"",
                               path, expected->name);

    if ((r = check_functions(dev, fd, path, error)) < 0 || (r = take_lock(fd, path, error)) < 0 ||
        (r = check_addresses(dev, fd, path, number, error)) < 0)
        return r;

    if (expected)
        dev->known.adapter = *expected;
    dev->identified =
        expected || i2c_adapter_read(I2C_ADAPTER_CLASS, number, &dev->known.adapter) == 0;
    if (dev->identified)
        i2c_adapter_note_twins(I2C_ADAPTER_CLASS, &dev->known);
    dev->bus.clock_hz = dev->identified ? dev->known.adapter.clock_hz : 0;
    dev->selected = NO_ADDRESS;
    dev->fd = take_fd(&fd);
    return 0;
}

static int find_and_attach(struct i2c_dev *dev, struct error *error) {
    struct i2c_adapter found;
    char path[NODE_PATH_MAX];
    int r;

    /* Once we know the adapter, its old path no longer counts: another may have its number. */
    if (dev->identified)
        r = i2c_adapter_find_again(I2C_ADAPTER_CLASS, &dev->known, &found, error);
    else if (dev->config.path)
        return attach(dev, dev->config.path, NULL, error);
    else
        r = i2c_adapter_find(I2C_ADAPTER_CLASS, dev->config.adapter, &found, error);
    if (r < 0)
        return r;
    snprintf(path, sizeof(path), "/dev/i2c-%u", found.number);
    return attach(dev, path, &found, error);
}

static void dev_release(struct i2c_bus *bus) {
    struct i2c_dev *dev = dev_of(bus);

    if (dev->fd < 0)
        return;
    close(take_fd(&dev->fd));
    if (dev->identified)
        i2c_adapter_note_twins(I2C_ADAPTER_CLASS, &dev->known);
}

static int dev_reconnect(struct i2c_bus *bus, struct error *error) {
    struct i2c_dev *dev = dev_of(bus);

    if (dev->fd >= 0) {
        /* Without sysfs we could not know it again, so we keep what we have. */
        if (!dev->identified || still_present(&dev->known.adapter))
            return 0;
        /* The kernel cannot finish removing an adapter while anyone has it open. */
        dev_release(bus);
    }
    return find_and_attach(dev, error);
}

static void dev_free(struct i2c_bus *bus) {
    closep(&dev_of(bus)->fd);
    free(bus);
}

static const struct i2c_ops dev_ops = {
    .write = dev_write,
    .read = dev_read,
    .fetch = dev_fetch,
    .now_usec = dev_now_usec,
    .reconnect = dev_reconnect,
    .release = dev_release,
    .free = dev_free,
};

int i2c_dev_open(const struct i2c_dev_config *config, struct i2c_bus **ret, struct error *error) {
    const char *wanted = config->path ? config->path : config->adapter;

    if (!wanted || config->n_addresses > I2C_DEV_ADDRESSES_MAX)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "An I2C bus needs a path or an adapter's name, and at most %d addresses",
                         I2C_DEV_ADDRESSES_MAX);

    size_t size = strlen(wanted) + 1;
    AUTO_FREE struct i2c_dev *dev = calloc(1, sizeof(*dev) + size);
    if (!dev)
        return error_set_errno(error, ERROR_FAILED, -ENOMEM, "Cannot open %s: %m", wanted);
    dev->bus.ops = &dev_ops;
    dev->fd = -1;
    dev->config = *config;
    memcpy(dev->wanted, wanted, size);
    dev->config.path = config->path ? dev->wanted : NULL;
    dev->config.adapter = config->path ? NULL : dev->wanted;

    int r = find_and_attach(dev, error);
    for (int tries = 0; r == -EBUSY && config->may_be_absent && tries < LOCK_TRIES; tries++) {
        usleep(LOCK_RETRY_USEC);
        r = find_and_attach(dev, error);
    }
    if (r < 0 && !(r == -ENODEV && config->may_be_absent))
        return r;
    if (error)
        error_clear(error);
    *ret = &TAKE(dev)->bus;
    return 0;
}
