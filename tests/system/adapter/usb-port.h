/* A port of QEMU's USB controller (usb-redir), for a device that this process plays. */
#pragma once

#include <stdbool.h>

#include "usb-model.h"

struct usb_port {
    int fd; /* a socket to QEMU */
    const struct usb_model *model;
    void *device;
    bool plugged, greeted;
    struct usbredirparser *parser;
};

/* Greets QEMU. A device that is plugged in appears once it answers. */
int usb_port_open(struct usb_port *port);
void usb_port_close(struct usb_port *port);

/* Reads what QEMU has sent, and replies. */
int usb_port_serve(struct usb_port *port);

int usb_port_plug(struct usb_port *port, bool plugged);
