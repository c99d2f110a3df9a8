#include "tiny-usb.h"

#include <endian.h>
#include <errno.h>
#include <linux/i2c.h>
#include <string.h>

/* What the kernel's driver asks and expects. */
enum {
    REQUEST_FUNCTIONS = 1,
    REQUEST_SET_DELAY = 2,
    REQUEST_STATUS = 3,
    REQUEST_MESSAGE = 4,
    MESSAGE_POSITION_MASK = 3, /* first and last of a transfer */

    STATUS_ACK = 1,
    STATUS_NAK = 2,
};

/* An MPU-6050 shares the bus. Its gate to a second bus is a multiplexer of one channel, and
 * Debian's kernel has a driver for no plainer one. That driver reads nothing but its identity. */
enum {
    GATE_ADDRESS = 0x68,
    GATE_IDENTITY = 0x68,
};

static int pass_message(struct tiny_usb *adapter, const struct usb_ctrlrequest *request,
                        uint8_t *data) {
    struct i2c_bus *bus = adapter->bus;
    uint8_t address = le16toh(request->wIndex);
    size_t size = le16toh(request->wLength);

    /* The simulator knows no write without a sub-address. */
    if (size == 0)
        return -EPIPE;

    if (address == GATE_ADDRESS) {
        memset(data, GATE_IDENTITY, size);
        adapter->acknowledged = true;
    } else if (le16toh(request->wValue) & I2C_M_RD) {
        memset(data, 0xff, size);
        adapter->acknowledged = bus->ops->read(bus, address, data, size) >= 0;
    } else {
        adapter->acknowledged = bus->ops->write(bus, address, data[0], data + 1, size - 1) >= 0;
    }
    return (int)size;
}

static int handle(void *device, const struct usb_ctrlrequest *request, uint8_t *data) {
    struct tiny_usb *adapter = device;
    const uint32_t functions = htole32(I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL);
    const uint8_t status = adapter->acknowledged ? STATUS_ACK : STATUS_NAK;

    if ((request->bRequest & ~MESSAGE_POSITION_MASK) == REQUEST_MESSAGE)
        return pass_message(adapter, request, data);

    switch (request->bRequest) {
    case REQUEST_FUNCTIONS:
        return usb_answer(request, data, &functions, sizeof(functions));
    case REQUEST_STATUS:
        return usb_answer(request, data, &status, sizeof(status));
    case REQUEST_SET_DELAY:
        adapter->probed_usec = adapter->bus->ops->now_usec(adapter->bus);
        return 0;
    default:
        return -EPIPE;
    }
}

const struct usb_model tiny_usb_model = {.vendor = 0x0403, .product = 0xc631, .handle = handle};
