#include "i2c/transfer.h"

#include <assert.h>
#include <string.h>

#include "util/clock.h"

/* Zeros can be a chip's true answer for hours. They are checked when they begin, and then only
 * if nothing else has shown for this long that SDA can rise. */
#define TRUST_USEC USEC_PER_SEC

static void note_sda_free(struct i2c_bus *bus) {
    bus->sda.stuck = false;
    bus->sda.trusted_until_usec = bus->ops->now_usec(bus) + TRUST_USEC;
}

int i2c_check_sda(struct i2c_bus *bus) {
    uint8_t byte = 0;

    if (bus->ops->read(bus, I2C_NOBODY, &byte, 1) < 0 || byte != 0) {
        note_sda_free(bus);
        return 0;
    }
    bus->sda.stickings += !bus->sda.stuck;
    bus->sda.stuck = true;
    return I2C_STUCK;
}

int i2c_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address, const uint8_t *data,
              size_t size) {
    int r = bus->sda.stuck ? i2c_check_sda(bus) : 0;

    return r < 0 ? r : bus->ops->write(bus, address, sub_address, data, size);
}

static int check_answer(struct i2c_bus *bus, uint8_t address, const uint8_t *data, size_t size) {
    assert(address < COUNT_OF(bus->sda.gave_zeros));

    bool zeros = true, zeros_before = bus->sda.gave_zeros[address];
    for (size_t i = 0; i < size; i++)
        zeros &= data[i] == 0;
    bus->sda.gave_zeros[address] = zeros;

    if (!zeros)
        note_sda_free(bus);
    else if (!zeros_before || bus->sda.stuck ||
             bus->ops->now_usec(bus) >= bus->sda.trusted_until_usec)
        return i2c_check_sda(bus);
    return 0;
}

int i2c_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    int r = bus->ops->read(bus, address, data, size);

    return r < 0 ? r : check_answer(bus, address, data, size);
}

int i2c_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data, size_t size) {
    int r = bus->ops->fetch ? bus->ops->fetch(bus, address, offset, data, size) : -EOPNOTSUPP;

    return r < 0 ? r : check_answer(bus, address, data, size);
}

void i2c_wait(struct i2c_bus *bus, uint64_t until_usec) {
    uint64_t now_usec = bus->ops->now_usec(bus);
    struct timespec left = timespec_of(until_usec - MIN(now_usec, until_usec));

    if (bus->ops->wait)
        bus->ops->wait(bus, until_usec);
    else
        while (nanosleep(&left, &left) < 0 && errno == EINTR)
            continue;
}

const char *i2c_strerror(int result) {
    return result == I2C_STUCK ? "the data line, SDA, is stuck low" : strerror(-result);
}
