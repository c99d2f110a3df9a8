/*
 * A factory memory: an EEPROM beside a chip, which holds the only copy of its unit's calibration.
 * It is only ever read, and the transport refuses a write to its address.
 */
#pragma once

#include "chips/chip.h"
#include "i2c/i2c.h"

#define MEMORY_SIZE_MAX 128
#define MEMORY_REMARK_SIZE 192

/* A byte of the memory that is meant for a register. */
struct memory_value {
    uint8_t offset, reg;
    bool for_mode; /* each mode has its own, and the offset is within that mode's block */
};

enum memory_state {
    MEMORY_UNREAD,
    MEMORY_GOOD,
    MEMORY_UNREADABLE,
    MEMORY_REFUSED, /* it is blank, damaged, or another machine's */
};

/* Plain data. */
struct memory_image {
    enum memory_state state;
    uint8_t bytes[MEMORY_SIZE_MAX];  /* if it is good or refused */
    char remark[MEMORY_REMARK_SIZE]; /* why it is not good, or what is odd about it; may be empty */
};

struct factory_memory {
    uint8_t address, size;
    uint8_t read_size;     /* the most bytes in one read */
    uint8_t read_gap_msec; /* the pause after each */
    uint8_t block_size;    /* the modes' blocks lie one after another, from offset 0 */
    const struct memory_value *values;
    size_t n_values;
    /* Whether the unit may be run by these bytes. Leaves a remark, or an empty one. */
    bool (*judge)(const uint8_t *bytes, char remark[MEMORY_REMARK_SIZE]);
};

/* Reads a memory piece by piece, and twice over, since it has no checksum. */
struct memory_reader {
    const struct factory_memory *memory;
    struct memory_image image; /* the result of the last whole attempt */
    uint8_t passes[2][MEMORY_SIZE_MAX];
    unsigned pass, offset, failures;
};

/* Makes one read. Returns true when that ends an attempt, whose result is then in `image`. */
bool memory_read_next(struct memory_reader *reader, struct i2c_bus *bus);

static inline bool memory_reading(const struct memory_reader *reader) {
    return reader->pass || reader->offset || reader->failures;
}

/* Drops the result, and any attempt that is under way. */
void memory_forget(struct memory_reader *reader);
