#include "usb-model.h"

#include <endian.h>
#include <errno.h>
#include <linux/hid.h>
#include <string.h>

#include "util/macro.h"

/* A collection on the vendor's usage page, with one feature report of one byte. The kernel wants a
 * descriptor that it can parse, but a driver that sends raw reports does not consult it. */
static const uint8_t reports[] = {0x06, 0x00, 0xff, 0x09, 0x01, 0xa1, 0x01, 0x85, 0x01,
                                  0x75, 0x08, 0x95, 0x01, 0x09, 0x01, 0xb1, 0x02, 0xc0};

struct descriptors {
    struct usb_config_descriptor configuration;
    struct usb_interface_descriptor interface;
    uint8_t hid[9];
    struct usb_endpoint_descriptor endpoint;
};

int usb_answer(const struct usb_ctrlrequest *request, uint8_t *data, const void *value,
               size_t size) {
    size = MIN(size, le16toh(request->wLength));
    memcpy(data, value, size);
    return (int)size;
}

uint8_t usb_model_class(const struct usb_model *model) {
    return model->hid ? USB_CLASS_HID : USB_CLASS_VENDOR_SPEC;
}

static int describe_device(const struct usb_model *model, const struct usb_ctrlrequest *request,
                           uint8_t *data) {
    const struct usb_device_descriptor device = {
        .bLength = sizeof(device),
        .bDescriptorType = USB_DT_DEVICE,
        .bcdUSB = htole16(0x0110),
        .bMaxPacketSize0 = USB_PACKET_SIZE,
        .idVendor = htole16(model->vendor),
        .idProduct = htole16(model->product),
        .bNumConfigurations = 1,
    };

    return usb_answer(request, data, &device, sizeof(device));
}

static int describe_configuration(const struct usb_model *model,
                                  const struct usb_ctrlrequest *request, uint8_t *data) {
    size_t size = model->hid ? offsetof(struct descriptors, endpoint) + USB_DT_ENDPOINT_SIZE
                             : offsetof(struct descriptors, hid);
    const struct descriptors all = {
        .configuration.bLength = sizeof(all.configuration),
        .configuration.bDescriptorType = USB_DT_CONFIG,
        .configuration.wTotalLength = htole16(size),
        .configuration.bNumInterfaces = 1,
        .configuration.bConfigurationValue = 1,
        .configuration.bmAttributes = USB_CONFIG_ATT_ONE,
        .interface.bLength = sizeof(all.interface),
        .interface.bDescriptorType = USB_DT_INTERFACE,
        .interface.bNumEndpoints = model->hid,
        .interface.bInterfaceClass = usb_model_class(model),
        /* Version 1.01, no country, and one descriptor of reports. */
        .hid = {sizeof(all.hid), HID_DT_HID, 1, 1, 0, 1, HID_DT_REPORT, sizeof(reports), 0},
        .endpoint.bLength = USB_DT_ENDPOINT_SIZE,
        .endpoint.bDescriptorType = USB_DT_ENDPOINT,
        .endpoint.bEndpointAddress = USB_DIR_IN | USB_HID_ENDPOINT,
        .endpoint.bmAttributes = USB_ENDPOINT_XFER_INT,
        .endpoint.wMaxPacketSize = htole16(USB_PACKET_SIZE),
        .endpoint.bInterval = USB_HID_INTERVAL_MSEC,
    };

    return usb_answer(request, data, &all, size);
}

int usb_model_handle(const struct usb_model *model, void *device,
                     const struct usb_ctrlrequest *request, uint8_t *data) {
    if ((request->bRequestType & USB_TYPE_MASK) != USB_TYPE_STANDARD)
        return model->handle(device, request, data);
    if (request->bRequest == USB_REQ_GET_STATUS)
        return usb_answer(request, data, &(uint16_t){0}, sizeof(uint16_t));
    if (request->bRequest != USB_REQ_GET_DESCRIPTOR)
        return -EPIPE;

    switch (le16toh(request->wValue) >> 8) {
    case USB_DT_DEVICE:
        return describe_device(model, request, data);
    case USB_DT_CONFIG:
        return describe_configuration(model, request, data);
    case HID_DT_REPORT:
        return usb_answer(request, data, reports, sizeof(reports));
    default:
        return -EPIPE;
    }
}
