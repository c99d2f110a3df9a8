/* Plugs a USB device that this process plays into the kernel's virtual host controller. */
#pragma once

#include <linux/usb/ch9.h>
#include <stdint.h>

/* Answers one control transfer. `data` has room for the request's wLength, and holds what the host
 * sent. Returns the number of bytes moved, or -EPIPE to stall. */
typedef int usbip_handler(void *device, const struct usb_ctrlrequest *request, uint8_t *data);

/* Returns the socket on which the kernel sends requests. Closing it unplugs the device. */
int usbip_attach(void);

/* Reads one request from that socket and replies. */
int usbip_serve(int fd, usbip_handler *handler, void *device);
