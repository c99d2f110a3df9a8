/* The I2C transport: all that a driver knows of the bus. i2c-dev and the simulator implement it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "util/error.h"

struct i2c_bus;

/* Addresses are 7-bit. Each call is one attempt, and returns 0 or a negative errno. */
struct i2c_ops {
    /* One transfer: the sub-address, then `size` bytes. After a failure, any leading part of
     * them may have reached the chip. */
    int (*write)(struct i2c_bus *bus, uint8_t address, uint8_t sub_address, const uint8_t *data,
                 size_t size);
    /* One transfer of `size` bytes, with no sub-address before it. */
    int (*read)(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size);
    /* The time now. Transfers take time, so a wait that a datasheet demands after one is counted
     * from this, not from the start of the step that made it. */
    uint64_t (*now_usec)(struct i2c_bus *bus);
    /* Finds the adapter again if it went away. Returns 0 at once if it is still there. */
    int (*reconnect)(struct i2c_bus *bus, struct error *error);
    /* Lets go of the adapter until the next reconnect(); transfers fail meanwhile. A suspend
     * removes some adapters, and waits for ever on one that is open. */
    void (*release)(struct i2c_bus *bus);
    void (*free)(struct i2c_bus *bus);
    /* Lets the time pass until then. NULL where the clock is the system's: see i2c_wait(). */
    void (*wait)(struct i2c_bus *bus, uint64_t until_usec);
    /* Reads from a memory: one byte of offset, a repeated start, and then `size` bytes. */
    int (*fetch)(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data, size_t size);
};

struct i2c_bus {
    const struct i2c_ops *ops;
    unsigned clock_hz; /* 0 where it cannot be known; reconnect() may change it */

    /* What transfer.h has learnt of the data line. */
    struct {
        bool stuck;
        unsigned stickings;
        uint64_t trusted_until_usec;
        bool gave_zeros[128]; /* by address, at its last read */
    } sda;
};

static inline void i2c_bus_free(struct i2c_bus *bus) {
    if (bus)
        bus->ops->free(bus);
}
DEFINE_CLEANUP(struct i2c_bus *, i2c_bus_free)
