/* The device side of an i2c-tiny-usb adapter, for which the stock kernel has a driver. */
#pragma once

#include <stdbool.h>

#include "i2c/i2c.h"
#include "usb-model.h"

struct tiny_usb {
    struct i2c_bus *bus;
    bool acknowledged;    /* the last message; the driver asks in a request of its own */
    uint64_t probed_usec; /* when the driver last set it up, just before it made the I2C adapter */
};

/* The device is a struct tiny_usb. */
extern const struct usb_model tiny_usb_model;
