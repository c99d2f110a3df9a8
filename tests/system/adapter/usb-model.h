/* A kind of USB device with one interface, and the standard requests that describe it. */
#pragma once

#include <linux/usb/ch9.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define USB_PACKET_SIZE 64
#define USB_HID_ENDPOINT 1
#define USB_HID_INTERVAL_MSEC 255

struct usb_model {
    uint16_t vendor, product;
    bool hid; /* then it has an interrupt endpoint beside the control one, and leaves it silent */
    /* Answers a control transfer that is not a standard one. `data` has room for the request's
     * wLength, and holds what the host sent. Returns the bytes moved, or -EPIPE to stall. */
    int (*handle)(void *device, const struct usb_ctrlrequest *request, uint8_t *data);
};

uint8_t usb_model_class(const struct usb_model *model);

/* As `handle`, for any control transfer. */
int usb_model_handle(const struct usb_model *model, void *device,
                     const struct usb_ctrlrequest *request, uint8_t *data);

/* Puts as much of the value in `data` as the host asked for, and returns that size. */
int usb_answer(const struct usb_ctrlrequest *request, uint8_t *data, const void *value,
               size_t size);
