#include "usb-port.h"

#include <endian.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <usbredirparser.h>

#include "util/macro.h"

#define CONTROL_OUT 0 /* places in usbredir's table of endpoints */
#define CONTROL_IN 16
#define INTERRUPT_IN (CONTROL_IN + USB_HID_ENDPOINT)

static void on_log(void *userdata, int level, const char *text) {
    if (level <= usbredirparser_warning)
        fprintf(stderr, "%s\n", text);
}

static int on_read(void *userdata, uint8_t *data, int size) {
    const struct usb_port *port = userdata;
    ssize_t done = recv(port->fd, data, size, MSG_DONTWAIT);

    if (done > 0)
        return (int)done;
    return done < 0 && errno == EAGAIN ? 0 : -1;
}

static int on_write(void *userdata, uint8_t *data, int size) {
    const struct usb_port *port = userdata;

    return (int)send(port->fd, data, size, MSG_NOSIGNAL);
}

static void announce_device(struct usb_port *port) {
    struct usb_redir_interface_info_header interfaces = {
        .interface_count = 1, .interface_class = {usb_model_class(port->model)}};
    struct usb_redir_device_connect_header device = {.speed = usb_redir_speed_full};
    struct usb_redir_ep_info_header endpoints = {
        .interval = {[INTERRUPT_IN] = USB_HID_INTERVAL_MSEC},
        .max_packet_size = {[CONTROL_OUT] = USB_PACKET_SIZE,
                            [CONTROL_IN] = USB_PACKET_SIZE,
                            [INTERRUPT_IN] = USB_PACKET_SIZE}};

    memset(endpoints.type, usb_redir_type_invalid, sizeof(endpoints.type));
    endpoints.type[CONTROL_OUT] = endpoints.type[CONTROL_IN] = usb_redir_type_control;
    if (port->model->hid)
        endpoints.type[INTERRUPT_IN] = usb_redir_type_interrupt;
    usbredirparser_send_interface_info(port->parser, &interfaces);
    usbredirparser_send_ep_info(port->parser, &endpoints);
    usbredirparser_send_device_connect(port->parser, &device);
}

static void on_hello(void *userdata, struct usb_redir_hello_header *hello) {
    struct usb_port *port = userdata;

    port->greeted = true;
    if (port->plugged)
        announce_device(port);
}

static void on_reset(void *userdata) {
}

/* Every request is answered at once, so none is left to cancel. */
static void on_cancel(void *userdata, uint64_t id) {
}

/* Nothing is ever sent on the interrupt endpoint, and QEMU needs no answer to these. */
static void on_listen(void *userdata, uint64_t id,
                      struct usb_redir_start_interrupt_receiving_header *request) {
}

static void on_stop_listening(void *userdata, uint64_t id,
                              struct usb_redir_stop_interrupt_receiving_header *request) {
}

static void on_set_configuration(void *userdata, uint64_t id,
                                 struct usb_redir_set_configuration_header *request) {
    const struct usb_port *port = userdata;
    struct usb_redir_configuration_status_header reply = {usb_redir_success,
                                                          request->configuration};

    usbredirparser_send_configuration_status(port->parser, id, &reply);
}

static void on_set_interface(void *userdata, uint64_t id,
                             struct usb_redir_set_alt_setting_header *request) {
    const struct usb_port *port = userdata;
    struct usb_redir_alt_setting_status_header reply = {usb_redir_success, request->interface,
                                                        request->alt};

    usbredirparser_send_alt_setting_status(port->parser, id, &reply);
}

static void on_control(void *userdata, uint64_t id, struct usb_redir_control_packet_header *packet,
                       uint8_t *sent, int sent_size) {
    const struct usb_port *port = userdata;
    const struct usb_ctrlrequest request = {
        .bRequestType = packet->requesttype,
        .bRequest = packet->request,
        .wValue = htole16(packet->value),
        .wIndex = htole16(packet->index),
        .wLength = htole16(packet->length),
    };
    uint8_t data[UINT16_MAX];

    if (sent)
        memcpy(data, sent, MIN(sent_size, UINT16_MAX));
    usbredirparser_free_packet_data(port->parser, sent);

    int r = usb_model_handle(port->model, port->device, &request, data);
    int reply_size = r > 0 && (packet->endpoint & USB_DIR_IN) ? r : 0;

    packet->status = r < 0 ? usb_redir_stall : usb_redir_success;
    packet->length = MAX(r, 0);
    usbredirparser_send_control_packet(port->parser, id, packet, reply_size ? data : NULL,
                                       reply_size);
}

static int flush(struct usb_port *port) {
    return usbredirparser_do_write(port->parser) == 0 ? 0 : -ECONNRESET;
}

int usb_port_open(struct usb_port *port) {
    struct usbredirparser *parser = port->parser = usbredirparser_create();
    uint32_t abilities[USB_REDIR_CAPS_SIZE] = {0};

    if (!parser)
        return -ENOMEM;
    parser->priv = port;
    parser->log_func = on_log;
    parser->read_func = on_read;
    parser->write_func = on_write;
    parser->hello_func = on_hello;
    parser->reset_func = on_reset;
    parser->cancel_data_packet_func = on_cancel;
    parser->start_interrupt_receiving_func = on_listen;
    parser->stop_interrupt_receiving_func = on_stop_listening;
    parser->set_configuration_func = on_set_configuration;
    parser->set_alt_setting_func = on_set_interface;
    parser->control_packet_func = on_control;

    /* QEMU's xHCI controller takes no device without these. */
    usbredirparser_caps_set_cap(abilities, usb_redir_cap_ep_info_max_packet_size);
    usbredirparser_caps_set_cap(abilities, usb_redir_cap_64bits_ids);
    usbredirparser_caps_set_cap(abilities, usb_redir_cap_32bits_bulk_length);
    usbredirparser_init(parser, "usb-adapter", abilities, USB_REDIR_CAPS_SIZE,
                        usbredirparser_fl_usb_host);
    return flush(port);
}

void usb_port_close(struct usb_port *port) {
    if (port->parser)
        usbredirparser_destroy(TAKE(port->parser));
}

int usb_port_serve(struct usb_port *port) {
    return usbredirparser_do_read(port->parser) == 0 ? flush(port) : -ECONNRESET;
}

int usb_port_plug(struct usb_port *port, bool plugged) {
    if (port->plugged == plugged)
        return -EALREADY;
    if (port->greeted && plugged)
        announce_device(port);
    else if (port->greeted)
        usbredirparser_send_device_disconnect(port->parser);
    port->plugged = plugged;
    return flush(port);
}
