/* The device side of an i2c-tiny-usb adapter, for which the stock kernel has a driver. */
#pragma once

#include <stdbool.h>

#include "i2c/i2c.h"
#include "usbip.h"

struct tiny_usb {
    struct i2c_bus *bus;
    bool acknowledged; /* the last message; the driver asks in a request of its own */
};

/* The device is a struct tiny_usb. */
usbip_handler tiny_usb_handle;
