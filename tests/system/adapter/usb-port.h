/* A port of QEMU's USB controller (usb-redir), for a device that this process plays. The device
 * has one interface, and no endpoint but the control one. */
#pragma once

#include <linux/usb/ch9.h>
#include <stdbool.h>
#include <stdint.h>

/* Answers one control transfer. `data` has room for the request's wLength, and holds what the host
 * sent. Returns the number of bytes moved, or -EPIPE to stall. */
typedef int usb_handler(void *device, const struct usb_ctrlrequest *request, uint8_t *data);

struct usb_port {
    int fd; /* a socket to QEMU */
    usb_handler *handler;
    void *device;
    bool plugged;
    struct usbredirparser *parser;
};

/* Greets QEMU. The device is plugged in once it answers. */
int usb_port_open(struct usb_port *port);
void usb_port_close(struct usb_port *port);

/* Reads what QEMU has sent, and replies. */
int usb_port_serve(struct usb_port *port);

int usb_port_plug(struct usb_port *port, bool plugged);
