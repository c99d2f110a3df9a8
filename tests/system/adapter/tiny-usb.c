#include "tiny-usb.h"

#include <endian.h>
#include <errno.h>
#include <linux/i2c.h>
#include <string.h>

#include "util/macro.h"

/* What the kernel's driver binds to, asks and expects. */
enum {
    VENDOR_ID = 0x0403,
    PRODUCT_ID = 0xc631,

    REQUEST_FUNCTIONS = 1,
    REQUEST_SET_DELAY = 2,
    REQUEST_STATUS = 3,
    REQUEST_MESSAGE = 4,
    MESSAGE_POSITION_MASK = 3, /* first and last of a transfer */

    STATUS_ACK = 1,
    STATUS_NAK = 2,
};

static int answer(const struct usb_ctrlrequest *request, uint8_t *data, const void *value,
                  size_t size) {
    size = MIN(size, le16toh(request->wLength));
    memcpy(data, value, size);
    return (int)size;
}

static int describe_device(const struct usb_ctrlrequest *request, uint8_t *data) {
    const struct usb_device_descriptor device = {
        .bLength = sizeof(device),
        .bDescriptorType = USB_DT_DEVICE,
        .bcdUSB = htole16(0x0110),
        .bDeviceClass = USB_CLASS_VENDOR_SPEC,
        .bMaxPacketSize0 = 64,
        .idVendor = htole16(VENDOR_ID),
        .idProduct = htole16(PRODUCT_ID),
        .bNumConfigurations = 1,
    };

    return answer(request, data, &device, sizeof(device));
}

static int describe_configuration(const struct usb_ctrlrequest *request, uint8_t *data) {
    const struct {
        struct usb_config_descriptor configuration;
        struct usb_interface_descriptor interface;
    } both = {
        .configuration.bLength = sizeof(both.configuration),
        .configuration.bDescriptorType = USB_DT_CONFIG,
        .configuration.wTotalLength = htole16(sizeof(both)),
        .configuration.bNumInterfaces = 1,
        .configuration.bConfigurationValue = 1,
        .configuration.bmAttributes = USB_CONFIG_ATT_ONE,
        .interface.bLength = sizeof(both.interface),
        .interface.bDescriptorType = USB_DT_INTERFACE,
        .interface.bInterfaceClass = USB_CLASS_VENDOR_SPEC,
    };

    return answer(request, data, &both, sizeof(both));
}

static int handle_standard(const struct usb_ctrlrequest *request, uint8_t *data) {
    int type = le16toh(request->wValue) >> 8;

    if (request->bRequest == USB_REQ_GET_STATUS)
        return answer(request, data, &(uint16_t){0}, sizeof(uint16_t));
    if (request->bRequest == USB_REQ_GET_DESCRIPTOR && type == USB_DT_DEVICE)
        return describe_device(request, data);
    if (request->bRequest == USB_REQ_GET_DESCRIPTOR && type == USB_DT_CONFIG)
        return describe_configuration(request, data);
    return -EPIPE;
}

static int pass_message(struct tiny_usb *adapter, const struct usb_ctrlrequest *request,
                        uint8_t *data) {
    struct i2c_bus *bus = adapter->bus;
    uint8_t address = le16toh(request->wIndex);
    size_t size = le16toh(request->wLength);

    /* The simulator knows no write without a sub-address. */
    if (size == 0)
        return -EPIPE;

    if (le16toh(request->wValue) & I2C_M_RD) {
        memset(data, 0xff, size);
        adapter->acknowledged = bus->ops->read(bus, address, data, size) >= 0;
    } else {
        adapter->acknowledged = bus->ops->write(bus, address, data[0], data + 1, size - 1) >= 0;
    }
    return (int)size;
}

int tiny_usb_handle(void *device, const struct usb_ctrlrequest *request, uint8_t *data) {
    struct tiny_usb *adapter = device;
    const uint32_t functions = htole32(I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL);
    const uint8_t status = adapter->acknowledged ? STATUS_ACK : STATUS_NAK;

    if ((request->bRequestType & USB_TYPE_MASK) == USB_TYPE_STANDARD)
        return handle_standard(request, data);
    if ((request->bRequest & ~MESSAGE_POSITION_MASK) == REQUEST_MESSAGE)
        return pass_message(adapter, request, data);

    switch (request->bRequest) {
    case REQUEST_FUNCTIONS:
        return answer(request, data, &functions, sizeof(functions));
    case REQUEST_STATUS:
        return answer(request, data, &status, sizeof(status));
    case REQUEST_SET_DELAY:
        adapter->probed_usec = adapter->bus->ops->now_usec(adapter->bus);
        return 0;
    default:
        return -EPIPE;
    }
}
