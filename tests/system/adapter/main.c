/*
 * The simulated board behind a USB I2C adapter, so that the daemon's ioctls go through the kernel's
 * i2c-dev, its I2C core and a stock driver.
 *
 * It answers the requests of preload/protocol.h on standard input, and three of its own:
 *
 *   attach | detach                     plug the adapter in, as it is at the start, or pull it
 *   drive-on-writes                     ok COUNT, of the writes that had H drive on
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
    int usb_fd;
    uint64_t drive_on_writes;
};

static uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static void observe(void *userdata, const struct sim_transfer *transfer) {
    struct rig *rig = userdata;

    if (transfer->chip == SIM_S1D2512 && transfer->write && transfer->sub_address == 0 &&
        transfer->size > 0 && (transfer->data[0] & H_DRIVE_ON))
        rig->drive_on_writes++;
}

static int attach(struct rig *rig) {
    if (rig->usb_fd >= 0)
        return -EALREADY;
    rig->usb_fd = usbip_attach();
    return MIN(rig->usb_fd, 0);
}

static void answer(struct rig *rig, char *line) {
    if (strcmp(line, "attach") == 0) {
        int r = attach(rig);

        if (r < 0)
            printf("error %d %s\n", -r, strerror(-r));
        else
            puts("ok");
    } else if (strcmp(line, "detach") == 0) {
        closep(&rig->usb_fd);
        rig->usb_fd = -1;
        puts("ok");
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
    int r = attach(rig);

    while (r >= 0) {
        struct pollfd fds[] = {{rig->usb_fd, POLLIN}, {STDIN_FILENO, POLLIN}};

        if (poll(fds, COUNT_OF(fds), -1) < 0)
            return -errno;
        if (fds[0].revents)
            r = usbip_serve(rig->usb_fd, tiny_usb_handle, &rig->adapter);
        if (fds[1].revents && r >= 0)
            r = serve_request(rig);
    }
    return r;
}

int main(void) {
    struct sim_params params = sim_default_params();
    struct rig rig = {.sim = sim_new(&params, 1, monotonic_usec), .usb_fd = -1};

    if (!rig.sim)
        return 1;
    rig.adapter.bus = sim_bus(rig.sim);
    sim_observe(rig.sim, observe, &rig);

    fprintf(stderr, "usb-adapter: %s\n", strerror(-serve(&rig)));
    sim_free(rig.sim);
    return 1;
}
