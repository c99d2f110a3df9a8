/* I2C adapters as sysfs shows them, and how to know one again after it was unplugged. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#include "util/error.h"

#define I2C_ADAPTER_CLASS "/sys/class/i2c-dev"

#define I2C_NAME_MAX 64

struct i2c_adapter {
    unsigned number; /* of /dev/i2c-N */
    char name[I2C_NAME_MAX];
    char lasting_name[256]; /* with nothing in it that changes from one plugging to the next */
    unsigned clock_hz;      /* 0 where the kernel does not tell */
    char port[256]; /* the device that it hangs from: for USB, the socket that it is plugged into */
    ino_t inode;    /* of its sysfs folder, which is new each time that it appears */
};

/* How far two adapters agree. Each level includes those before it. */
enum i2c_likeness {
    I2C_UNLIKE,
    I2C_SAME_NAME,
    I2C_SAME_PORT,
    I2C_SAME_NUMBER,
};

/* An adapter that we have used. */
struct i2c_known_adapter {
    struct i2c_adapter adapter;
    enum i2c_likeness twin; /* the closest that any other adapter has been seen to come to it */
};

/* `class_path` is I2C_ADAPTER_CLASS. The searches return -ENODEV when nothing matches, and
 * -ENOTUNIQ when several do. */

int i2c_adapter_read(const char *class_path, unsigned number, struct i2c_adapter *ret);

/* USB adapters end their names with "at bus 001 device 005" or "on hidraw2", which changes with
 * each plugging. `name` may leave that out. A multiplexer's channel is named for its parent's
 * number, so `name` may also be a lasting name, such as "i2c-tiny-usb, mux 0x70 channel 2". */
int i2c_adapter_find(const char *class_path, const char *name, struct i2c_adapter *ret,
                     struct error *error);

/* Notes the adapters present that could later be mistaken for `known`. */
void i2c_adapter_note_twins(const char *class_path, struct i2c_known_adapter *known);

/* Finds the adapter that is most like `known`, and more like it than any of its twins. */
int i2c_adapter_find_again(const char *class_path, const struct i2c_known_adapter *known,
                           struct i2c_adapter *ret, struct error *error);
