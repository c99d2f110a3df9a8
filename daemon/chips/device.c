#include "chips/device.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

#include "i2c/transfer.h"
#include "util/progress.h"

#define ATTEMPTS 3
#define DEAD_AFTER_FAILURES 3
#define DEAD_AFTER_USEC (100 * USEC_PER_MSEC)

/* A new burst costs an address and a sub-address, so a shorter gap is cheaper written through. */
#define GAP_MAX 2

void device_init(struct device *device, const struct chip_type *type, struct i2c_bus *bus,
                 uint8_t address) {
    assert(type->n_registers <= REGISTERS_MAX && type->status_size <= sizeof(device->status));
    *device = (struct device){.type = type, .bus = bus, .address = address};
    for (size_t i = 0; i < type->n_controls; i++)
        device_stage_control(device, &type->controls[i], type->controls[i].initial);
}

uint64_t device_now(const struct device *device) {
    return device->bus->ops->now_usec(device->bus);
}

void device_stage(struct device *device, uint8_t reg, uint8_t mask, int code) {
    assert(reg < device->type->n_registers && mask);
    assert(code >= 0 && code <= mask >> __builtin_ctz(mask));
    device->want[reg] = (device->want[reg] & ~mask) | ((code << __builtin_ctz(mask)) & mask);
}

void device_stage_control(struct device *device, const struct control *control, int code) {
    device_stage(device, control->reg, control->mask,
                 control->reversed ? control_max(control) - code : code);
    device->want[control->reg] |= control->fixed_bits;
}

void device_forget(struct device *device) {
    device->known = 0;
}

static unsigned first_registers(size_t count) {
    return (unsigned)((UINT64_C(1) << count) - 1);
}

unsigned device_control_registers(const struct device *device) {
    unsigned registers = 0;

    for (size_t i = 0; i < device->type->n_controls; i++)
        registers |= 1U << device->type->controls[i].reg;
    return registers;
}

unsigned device_pending(const struct device *device) {
    unsigned pending = ~device->known & first_registers(device->type->n_registers);

    if (memcmp(device->want, device->have, REGISTERS_MAX) == 0)
        return pending;
    for (unsigned reg = 0; reg < device->type->n_registers; reg++)
        if (device->want[reg] != device->have[reg])
            pending |= 1U << reg;
    return pending;
}

/*
 * Counts an attempt that began at `start_usec`, and says whether another is worth making at once.
 * A timeout may be long the next time, and an adapter that is gone stays gone for a while.
 */
static bool try_again(struct device *device, int result, unsigned attempt, uint64_t start_usec) {
    progress_tick();
    device->transfers++;
    if (result >= 0)
        return false;
    device->errors++;
    device->last_error = result;
    device->stalled = device_now(device) - start_usec >= DEAD_AFTER_USEC;
    return attempt < ATTEMPTS && !device->stalled && result != -ETIMEDOUT && result != -ENODEV;
}

static int conclude(struct device *device, struct failures *failures, int result,
                    uint64_t start_usec) {
    if (failures->count == 0)
        failures->since_usec = start_usec;
    if (result >= 0)
        failures->count = 0;
    else if (device->stalled || ++failures->count > DEAD_AFTER_FAILURES)
        failures->count = DEAD_AFTER_FAILURES;
    return result;
}

int device_send(struct device *device, int (*attempt)(struct device *, void *), void *userdata) {
    uint64_t start_usec = device_now(device);
    unsigned count = 0;
    int r;

    if (device->stalled)
        return device->last_error;
    do
        r = attempt(device, userdata);
    while (try_again(device, r, ++count, start_usec));
    return conclude(device, &device->writes, r, start_usec);
}

struct burst {
    uint8_t first;
    const uint8_t *data;
    size_t size;
};

static int write_burst(struct device *device, void *userdata) {
    const struct burst *burst = userdata;

    return i2c_write(device->bus, device->address, burst->first, burst->data, burst->size);
}

int device_write(struct device *device, uint8_t first, const uint8_t *data, size_t size) {
    assert(size > 0 && first < REGISTERS_MAX && first + size <= device->type->n_registers);

    unsigned registers = first_registers(size) << first;
    uint8_t bytes[REGISTERS_MAX];
    int r;

    device->known &= ~registers;
    for (size_t i = 0; i < size; i++)
        bytes[i] = correction_apply(&device->correction, first + i, data[i]);
    r = device_send(device, write_burst, &(struct burst){first, bytes, size});
    if (r >= 0) {
        memcpy(device->have + first, data, size);
        device->known |= registers;
    }
    return r;
}

int device_write_once(struct device *device, uint8_t reg, uint8_t byte) {
    uint64_t start_usec = device_now(device);
    int r;

    byte = correction_apply(&device->correction, reg, byte);
    device->known &= ~(1U << reg);
    r = write_burst(device, &(struct burst){reg, &byte, 1});
    try_again(device, r, ATTEMPTS, start_usec);
    return conclude(device, &device->writes, r, start_usec);
}

int device_flush(struct device *device, unsigned registers) {
    int end = device->type->bursts ? device->type->n_registers : 0;
    unsigned pending;

    while ((pending = device_pending(device) & registers)) {
        int first = __builtin_ctz(pending), last = first, r;

        for (int reg = first + 1; reg < end && (registers >> reg & 1) && reg - last <= GAP_MAX + 1;
             reg++)
            if (pending >> reg & 1)
                last = reg;
        r = device_write(device, first, device->want + first, last - first + 1);
        if (r < 0)
            return r;
    }
    return 0;
}

int device_flush_field(struct device *device, uint8_t reg, uint8_t mask) {
    uint8_t byte = device->want[reg];

    if (device->known >> reg & 1) {
        byte = (device->have[reg] & ~mask) | (byte & mask);
        if (byte == device->have[reg])
            return 0;
    }
    return device_write(device, reg, &byte, 1);
}

int device_read(struct device *device, bool repeatable) {
    uint8_t status[sizeof(device->status) + 1] = {0};
    size_t size = device->type->status_size + !!(device->correction.quirks & QUIRK_LONG_READ);
    uint64_t start_usec = device_now(device);
    unsigned attempt = 0;
    int r;

    if (device->stalled)
        return device->last_error;
    do
        r = i2c_read(device->bus, device->address, status, size);
    while (try_again(device, r, ++attempt, start_usec) && repeatable);

    if (r >= 0)
        memcpy(device->status, status, device->type->status_size);
    return conclude(device, &device->reads, r, start_usec);
}

static bool lasting(const struct device *device, const struct failures *failures) {
    return failures->count >= DEAD_AFTER_FAILURES &&
           device_now(device) - failures->since_usec >= DEAD_AFTER_USEC;
}

bool device_dead(const struct device *device) {
    return lasting(device, &device->reads) || lasting(device, &device->writes);
}
