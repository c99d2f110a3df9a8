/*
 * Readers take no lock. They copy, and then ask whether the writer came by meanwhile: a stamp is
 * odd during a write, and different after it.
 */
#include "i2c/trace.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "i2c/transfer.h"

#define WORDS (sizeof(struct i2c_transfer) / sizeof(unsigned))

_Static_assert(sizeof(struct i2c_transfer) % sizeof(unsigned) == 0, "a transfer is whole words");
_Static_assert((I2C_TRACE_LENGTH & (I2C_TRACE_LENGTH - 1)) == 0, "serial numbers wrap around");

struct slot {
    atomic_uint words[WORDS];
};

struct ring {
    atomic_uint stamp;
    atomic_uint next;  /* the serial number of the next transfer */
    atomic_uint count; /* of slots in use */
    atomic_int reason;
    struct slot slots[I2C_TRACE_LENGTH];
};

struct i2c_trace {
    struct i2c_bus bus; /* first, so that a bus is also its trace */
    struct i2c_bus *inner;
    struct ring live, kept;
};

static void slot_store(struct slot *slot, const struct i2c_transfer *transfer) {
    unsigned words[WORDS];

    memcpy(words, transfer, sizeof(words));
    for (size_t i = 0; i < WORDS; i++)
        atomic_store_explicit(&slot->words[i], words[i], memory_order_release);
}

static void slot_load(const struct slot *slot, struct i2c_transfer *ret) {
    unsigned words[WORDS];

    for (size_t i = 0; i < WORDS; i++)
        words[i] = atomic_load_explicit(&slot->words[i], memory_order_acquire);
    memcpy(ret, words, sizeof(words));
}

/* `serial` is the ring's next, or the one before. */
static void ring_put(struct ring *ring, unsigned serial, const struct i2c_transfer *transfer) {
    ring->stamp++;
    slot_store(&ring->slots[serial % I2C_TRACE_LENGTH], transfer);
    if (serial == ring->next) {
        ring->next++;
        ring->count += ring->count < I2C_TRACE_LENGTH;
    }
    ring->stamp++;
}

/* A copy takes microseconds, and the writer spends most of its time on the bus or asleep. */
static void ring_read(const struct ring *ring, struct i2c_transfers *ret) {
    for (;; sched_yield()) {
        unsigned stamp = ring->stamp, count = ring->count, first = ring->next - count;

        ret->reason = ring->reason;
        ret->count = count;
        for (unsigned i = 0; i < count; i++)
            slot_load(&ring->slots[(first + i) % I2C_TRACE_LENGTH], &ret->at[i]);
        if (stamp % 2 == 0 && stamp == ring->stamp)
            return;
    }
}

static struct i2c_trace *trace_of(struct i2c_bus *bus) {
    return (struct i2c_trace *)bus;
}

static uint64_t trace_now_usec(struct i2c_bus *bus) {
    struct i2c_bus *inner = trace_of(bus)->inner;

    return inner->ops->now_usec(inner);
}

static void take_data(struct i2c_transfer *transfer, const uint8_t *data, size_t size) {
    transfer->size = MIN(size, sizeof(transfer->data));
    memcpy(transfer->data, data, transfer->size);
}

static void begin(struct i2c_trace *trace, struct i2c_transfer *transfer) {
    transfer->usec = trace_now_usec(&trace->bus);
    transfer->result = -EINPROGRESS;
    ring_put(&trace->live, trace->live.next, transfer);
}

static int end(struct i2c_trace *trace, struct i2c_transfer *transfer, int result) {
    uint64_t duration_usec = trace_now_usec(&trace->bus) - transfer->usec;

    transfer->duration_usec = MIN(duration_usec, UINT32_MAX);
    transfer->result = (int16_t)result;
    ring_put(&trace->live, trace->live.next - 1, transfer);
    return result;
}

static int trace_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                       const uint8_t *data, size_t size) {
    struct i2c_trace *trace = trace_of(bus);
    struct i2c_transfer transfer = {.write = true, .address = address, .sub_address = sub_address};

    take_data(&transfer, data, size);
    begin(trace, &transfer);
    return end(trace, &transfer,
               trace->inner->ops->write(trace->inner, address, sub_address, data, size));
}

static int trace_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    struct i2c_trace *trace = trace_of(bus);
    struct i2c_transfer transfer = {.address = address};

    begin(trace, &transfer);

    int r = trace->inner->ops->read(trace->inner, address, data, size);
    if (r == 0)
        take_data(&transfer, data, size);
    return end(trace, &transfer, r);
}

/* It shows as it does on the wire: a write of the offset alone, and a read. */
static int trace_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data,
                       size_t size) {
    struct i2c_trace *trace = trace_of(bus);
    struct i2c_transfer transfer = {.write = true, .address = address, .sub_address = offset};

    begin(trace, &transfer);

    int r =
        end(trace, &transfer, trace->inner->ops->fetch(trace->inner, address, offset, data, size));
    if (r < 0)
        return r;
    transfer = (struct i2c_transfer){.address = address};
    take_data(&transfer, data, size);
    begin(trace, &transfer);
    return end(trace, &transfer, 0);
}

static int trace_reconnect(struct i2c_bus *bus, struct error *error) {
    struct i2c_bus *inner = trace_of(bus)->inner;
    int r = inner->ops->reconnect(inner, error);

    bus->clock_hz = inner->clock_hz;
    return r;
}

static void trace_release(struct i2c_bus *bus) {
    struct i2c_bus *inner = trace_of(bus)->inner;

    inner->ops->release(inner);
}

static void trace_wait(struct i2c_bus *bus, uint64_t until_usec) {
    i2c_wait(trace_of(bus)->inner, until_usec);
}

static void trace_free(struct i2c_bus *bus) {
    free(bus);
}

static const struct i2c_ops trace_ops = {
    .write = trace_write,
    .read = trace_read,
    .fetch = trace_fetch,
    .now_usec = trace_now_usec,
    .reconnect = trace_reconnect,
    .release = trace_release,
    .free = trace_free,
    .wait = trace_wait,
};

struct i2c_trace *i2c_trace_new(struct i2c_bus *bus) {
    struct i2c_trace *trace = calloc(1, sizeof(*trace));

    if (!trace)
        return NULL;
    trace->bus = (struct i2c_bus){.ops = &trace_ops, .clock_hz = bus->clock_hz};
    trace->inner = bus;
    return trace;
}

struct i2c_bus *i2c_trace_bus(struct i2c_trace *trace) {
    return &trace->bus;
}

void i2c_trace_keep(struct i2c_trace *trace, int reason) {
    const struct ring *live = &trace->live;
    struct ring *kept = &trace->kept;

    kept->stamp++;
    kept->next = live->next;
    kept->count = live->count;
    kept->reason = reason;
    for (size_t i = 0; i < I2C_TRACE_LENGTH; i++) {
        struct i2c_transfer transfer;

        slot_load(&live->slots[i], &transfer);
        slot_store(&kept->slots[i], &transfer);
    }
    kept->stamp++;
}

void i2c_trace_read(const struct i2c_trace *trace, struct i2c_transfers *ret) {
    ring_read(&trace->live, ret);
}

void i2c_trace_read_kept(const struct i2c_trace *trace, struct i2c_transfers *ret) {
    ring_read(&trace->kept, ret);
}
