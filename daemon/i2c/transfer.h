/*
 * Transfers that can be believed. While SDA is stuck low, some adapters see every byte acknowledged
 * and read zeros, which a chip may mean as "locked". These fail with I2C_STUCK instead.
 */
#pragma once

#include <errno.h>

#include "i2c/i2c.h"

#define I2C_STUCK (-ENOLINK)

/* I2C reserves it, so no chip acknowledges it. */
#define I2C_NOBODY 0x02

/* As struct i2c_ops describes them. Writes seem to succeed until a read has shown the trouble, so
 * when the bus's `sda.stickings` moves, no chip's registers are known any more. */
int i2c_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address, const uint8_t *data,
              size_t size);
int i2c_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size);
int i2c_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data, size_t size);

/* For after writes that no read will follow. Returns 0 or I2C_STUCK. */
int i2c_check_sda(struct i2c_bus *bus);

/* Blocks until the bus's clock shows this time. Only for where nothing else has to run. */
void i2c_wait(struct i2c_bus *bus, uint64_t until_usec);

/* Words for what they returned. */
const char *i2c_strerror(int result);
