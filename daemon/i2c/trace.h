/*
 * A record of the latest transfers. It is a bus that passes everything on to another.
 *
 * One thread uses the bus and calls i2c_trace_keep(), and never waits for a reader. Any thread may
 * read, also while a transfer is under way. Nothing is allocated after i2c_trace_new().
 */
#pragma once

#include <stdbool.h>

#include "i2c/i2c.h"

#define I2C_TRACE_LENGTH 512
#define I2C_TRACE_DATA_MAX 16

struct i2c_transfer {
    uint64_t usec; /* its start, on the bus's clock */
    uint32_t duration_usec;
    int16_t result; /* 0 or a negative errno; -EINPROGRESS until it ends */
    bool write;
    uint8_t address;
    uint8_t sub_address;
    uint8_t size; /* of `data`: the head of a longer transfer, and nothing of a failed read */
    uint8_t data[I2C_TRACE_DATA_MAX];
};

struct i2c_transfers {
    int reason; /* what i2c_trace_keep() was given, or 0 */
    size_t count;
    struct i2c_transfer at[I2C_TRACE_LENGTH]; /* oldest first, with no gap */
};

struct i2c_trace;

/* Borrows `bus`. Returns NULL when out of memory. */
struct i2c_trace *i2c_trace_new(struct i2c_bus *bus);
struct i2c_bus *i2c_trace_bus(struct i2c_trace *trace); /* freeing it frees the trace */

/* Sets a copy of the record aside, in place of the last one. */
void i2c_trace_keep(struct i2c_trace *trace, int reason);

void i2c_trace_read(const struct i2c_trace *trace, struct i2c_transfers *ret);
void i2c_trace_read_kept(const struct i2c_trace *trace, struct i2c_transfers *ret);
