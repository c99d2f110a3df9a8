/*
 * usb-adapter FD
 *
 * The simulated board behind a USB I2C adapter, so that the daemon's ioctls go through the kernel's
 * i2c-dev, its I2C core and a stock driver. It runs outside the guest, so that, like a real board,
 * it is there at boot and stays awake during a suspend. FD is a socket to QEMU's usb-redir.
 *
 * It answers the requests of preload/protocol.h on standard input, and these of its own:
 *
 *   attach | detach                     plug the adapter in, as it is at the start, or pull it
 *   drive-on-writes                     ok COUNT, of the writes that had H drive on
 *   first-drive-off                     ok USEC, from the driver's probe to that write; -1 for none
 */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "protocol.h"
#include "tiny-usb.h"
#include "util/macro.h"

#define H_DRIVE_ON 0x40 /* in the S1D2512's register 00 */

struct rig {
    struct sim *sim;
    struct tiny_usb adapter;
    struct usb_port port;
    uint64_t drive_on_writes;
    int64_t first_drive_off_usec;
};

static uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static void observe(void *userdata, const struct sim_transfer *transfer) {
    struct rig *rig = userdata;

    if (transfer->chip != SIM_S1D2512 || !transfer->write || transfer->sub_address != 0 ||
        transfer->size == 0)
        return;
    if (transfer->data[0] & H_DRIVE_ON)
        rig->drive_on_writes++;
    else if (rig->first_drive_off_usec < 0)
        rig->first_drive_off_usec = (int64_t)(monotonic_usec() - rig->adapter.probed_usec);
}

static void answer(struct rig *rig, char *line) {
    if (strcmp(line, "attach") == 0 || strcmp(line, "detach") == 0) {
        int r = usb_port_plug(&rig->port, strcmp(line, "attach") == 0);

        if (r < 0)
            printf("error %d %s\n", -r, strerror(-r));
        else
            puts("ok");
    } else if (strcmp(line, "first-drive-off") == 0) {
        printf("ok %" PRId64 "\n", rig->first_drive_off_usec);
    } else if (strcmp(line, "drive-on-writes") == 0) {
        printf("ok %" PRIu64 "\n", rig->drive_on_writes);
    } else {
        protocol_answer(rig->sim, line, stdout);
    }
}

static int serve_request(struct rig *rig) {
    char line[PROTOCOL_LINE_MAX];

    /* The next line is sent only after the reply, so none can hide from poll() in the buffer. */
    if (!fgets(line, sizeof(line), stdin))
        return -ECONNRESET;
    line[strcspn(line, "\n")] = '\0';
    answer(rig, line);
    return fflush(stdout) == 0 ? 0 : -errno;
}

static int serve(struct rig *rig) {
    int r = usb_port_open(&rig->port);

    while (r >= 0) {
        struct pollfd fds[] = {{rig->port.fd, POLLIN}, {STDIN_FILENO, POLLIN}};

        if (poll(fds, COUNT_OF(fds), -1) < 0)
            return -errno;
        if (fds[0].revents)
            r = usb_port_serve(&rig->port);
        if (fds[1].revents && r >= 0)
            r = serve_request(rig);
    }
    return r;
}

int main(int argc, char **argv) {
    struct sim_params params = sim_default_params();
    struct rig rig = {.first_drive_off_usec = -1};

    if (argc != 2 || !(rig.sim = sim_new(&params, 1, monotonic_usec)))
        return 1;
    rig.adapter.bus = sim_bus(rig.sim);
    rig.port = (struct usb_port){
        .fd = (int)strtol(argv[1], NULL, 10), .handler = tiny_usb_handle, .device = &rig.adapter};
    sim_observe(rig.sim, observe, &rig);

    int r = serve(&rig);
    if (r != -ECONNRESET)
        fprintf(stderr, "usb-adapter: %s\n", strerror(-r));
    usb_port_close(&rig.port);
    sim_free(rig.sim);
    return r != -ECONNRESET;
}
