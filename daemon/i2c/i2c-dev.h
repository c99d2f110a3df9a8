/* The transport on Linux's /dev/i2c-N. Its clock is CLOCK_MONOTONIC. */
#pragma once

#include <stdbool.h>

#include "i2c/i2c.h"

#define I2C_DEV_ADDRESSES_MAX 8

struct i2c_dev_config {
    const char *path;    /* either the device node ... */
    const char *adapter; /* ... or the adapter's name, as `i2cdetect -l` prints it */
    uint8_t addresses[I2C_DEV_ADDRESSES_MAX];
    size_t n_addresses;
    uint8_t read_only;    /* one of them, to which each write fails with -EROFS; or 0 */
    bool needs_plain_i2c; /* a chip has a read that SMBus cannot express */
    bool may_be_absent;   /* succeed without the adapter; reconnect() then looks for it. Also gives
                           * another program a second to let go of it */
};

/* Opens and locks the adapter, and checks that it can serve. Touches no chip. Copies `config`. */
int i2c_dev_open(const struct i2c_dev_config *config, struct i2c_bus **ret, struct error *error);
