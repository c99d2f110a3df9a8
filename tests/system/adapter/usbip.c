/* The wire format is that of the kernel's Documentation/usb/usbip_protocol.rst. */
#include "usbip.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/socket.h>

#include "util/macro.h"

enum {
    CMD_SUBMIT = 1,
    CMD_UNLINK = 2,
    RET_SUBMIT = 3,
    RET_UNLINK = 4,
};

/* Big-endian, but for `setup`. */
struct header {
    uint32_t command, sequence, device, direction_in, endpoint;
    uint32_t status; /* the transfer's flags, in a request */
    uint32_t length;
    uint32_t isochronous[3];
    struct usb_ctrlrequest setup;
};
_Static_assert(sizeof(struct header) == 48, "a USB/IP header has 48 bytes");

struct packet {
    struct header header;
    uint8_t data[UINT16_MAX];
};

int usbip_attach(void) {
    int pair[2];

    AUTO_CLOSE int control = open("/sys/devices/platform/vhci_hcd.0/attach", O_WRONLY | O_CLOEXEC);
    if (control < 0 || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) < 0)
        return -errno;

    /* The port, the socket, any device id, the speed. The kernel keeps its own reference. */
    int r = dprintf(control, "0 %d 1 %d", pair[1], USB_SPEED_FULL) < 0 ? -errno : pair[0];
    close(pair[1]);
    if (r < 0)
        close(pair[0]);
    return r;
}

static int receive(int fd, void *data, size_t size) {
    if (size == 0)
        return 0;

    ssize_t n = recv(fd, data, size, MSG_WAITALL);
    if (n < 0)
        return -errno;
    return (size_t)n == size ? 0 : -ECONNRESET;
}

static int reply(int fd, struct packet *packet, uint32_t command, int result, bool with_data) {
    size_t size = sizeof(packet->header) + (with_data && result > 0 ? (size_t)result : 0);

    packet->header = (struct header){
        .command = htobe32(command),
        .sequence = packet->header.sequence,
        .status = htobe32((uint32_t)MIN(result, 0)),
        .length = htobe32((uint32_t)MAX(result, 0)),
    };
    return send(fd, packet, size, MSG_NOSIGNAL) < 0 ? -errno : 0;
}

int usbip_serve(int fd, usbip_handler *handler, void *device) {
    struct packet packet;
    const struct header *header = &packet.header;

    int r = receive(fd, &packet.header, sizeof(packet.header));
    if (r < 0)
        return r;

    /* Every request is answered at once, so one that the kernel withdraws is already done. */
    if (be32toh(header->command) == CMD_UNLINK)
        return reply(fd, &packet, RET_UNLINK, 0, false);

    size_t length = le16toh(header->setup.wLength);
    if (be32toh(header->command) != CMD_SUBMIT || header->endpoint != 0 ||
        be32toh(header->length) != length)
        return -EPROTO;

    bool in = header->direction_in != 0;
    r = receive(fd, packet.data, in ? 0 : length);
    if (r < 0)
        return r;
    return reply(fd, &packet, RET_SUBMIT, handler(device, &header->setup, packet.data), in);
}
