/*
 * One chip on the bus, and the image of its registers. None can be read back, so the image is all
 * that is known of them, and it holds only what the chip acknowledged.
 */
#pragma once

#include "chips/ambiguity.h"
#include "chips/chip.h"
#include "i2c/i2c.h"

#define REGISTERS_MAX 32 /* a set of them is the bits of an unsigned */
#define ALL_REGISTERS (~0U)

/* Calls that failed in a row, and since when. */
struct failures {
    unsigned count;
    uint64_t since_usec;
};

struct device {
    const struct chip_type *type;
    struct i2c_bus *bus;
    uint8_t address;
    struct correction correction; /* made on the way to the bus; the image is the driver's view */

    uint8_t want[REGISTERS_MAX]; /* what the registers should hold */
    uint8_t have[REGISTERS_MAX]; /* what they do hold, where `known` has the register's bit */
    unsigned known;
    uint8_t status[2];

    struct failures reads, writes;
    int last_error;
    bool stalled; /* a transfer was slow to fail; until this is cleared, the next fail untried */
    uint64_t transfers, errors, resets;
};

void device_init(struct device *device, const struct chip_type *type, struct i2c_bus *bus,
                 uint8_t address);
uint64_t device_now(const struct device *device);

/* These change only what is wanted. */
void device_stage(struct device *device, uint8_t reg, uint8_t mask, int code);
void device_stage_control(struct device *device, const struct control *control, int code);
void device_forget(struct device *device);

/* A bit for each register that may differ from what is wanted. */
unsigned device_pending(const struct device *device);

/* A bit for each register that holds a control. */
unsigned device_control_registers(const struct device *device);

/* Makes a write that is not of the register image, with the same retries and bookkeeping. */
int device_send(struct device *device, int (*attempt)(struct device *, void *), void *userdata);

/* Writes, with retries. After a failure the registers are unknown. */
int device_write(struct device *device, uint8_t first, const uint8_t *data, size_t size);
/* One attempt at one register, for a write that must not arrive twice. */
int device_write_once(struct device *device, uint8_t reg, uint8_t byte);
/* Writes those of `registers` that are pending, in as few bursts as pays if it takes bursts. */
int device_flush(struct device *device, unsigned registers);
/* Writes one field if it is pending, and holds back the others in its register. */
int device_flush_field(struct device *device, uint8_t reg, uint8_t mask);

/* Reads into `status`. Only a read without side effects may be repeated at once. */
int device_read(struct device *device, bool repeatable);

/* Whether the last read or the last write failed. */
static inline bool device_failing(const struct device *device) {
    return device->reads.count || device->writes.count;
}

/* For failures that were to be expected. */
static inline void device_forgive(struct device *device) {
    device->reads = device->writes = (struct failures){0};
}

/* Whether reads or writes have failed for too long to be a glitch. */
bool device_dead(const struct device *device);
