/*
 * usb-adapter ADAPTER-FD LINES-FD
 *
 * The simulated board behind a USB I2C adapter, so that the daemon's ioctls go through the kernel's
 * i2c-dev, its I2C core and a stock driver. It runs outside the guest, so that, like a real board,
 * it is there at boot and stays awake during a suspend. A second USB device has GPIO lines.
 * Each FD is a socket to QEMU's usb-redir.
 *
 * It answers the requests of preload/protocol.h on standard input, and these of its own:
 *
 *   attach | detach                     plug the adapter in, as it is at the start, or pull it
 *   attach lines | detach lines         the same for the lines, which are not there at the start
 *   state                               ok LINES,DRIVE,B-PLUS; cp2112.h explains the first
 *   history                             ok STATE..., each one since the last call
 *   drive-on-writes                     ok COUNT, of the writes that had H drive on
 *   first-drive-off                     ok USEC, from the driver's probe to that write; -1 for none
 */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "cp2112.h"
#include "protocol.h"
#include "sim/chassis.h"
#include "tiny-usb.h"
#include "usb-port.h"
#include "util/macro.h"

#define H_DRIVE_ON 0x40 /* in the S1D2512's register 00 */
#define B_PLUS_REGISTER 0x04
#define B_PLUS_MASK 0x7f
#define H_LOCK_LINE 7 /* any other input is low */
#define STATE_SIZE 16
#define HISTORY_MAX 1024

struct rig {
    struct sim *sim;
    struct tiny_usb adapter;
    struct cp2112 lines;
    struct usb_port adapter_port, lines_port;
    uint64_t drive_on_writes;
    int64_t first_drive_off_usec;
    char history[HISTORY_MAX][STATE_SIZE];
    size_t n_history;
};

static uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static const char *describe(const struct rig *rig, char buffer[static STATE_SIZE]) {
    size_t size;
    const uint8_t *registers = sim_registers(rig->sim, SIM_S1D2512, &size);
    char levels[CP2112_LINES + 1];

    snprintf(buffer, STATE_SIZE, "%s,%d,%d", cp2112_levels(&rig->lines, levels),
             !!(registers[0] & H_DRIVE_ON), registers[B_PLUS_REGISTER] & B_PLUS_MASK);
    return buffer;
}

static void note_state(struct rig *rig) {
    char state[STATE_SIZE] = "";

    describe(rig, state);
    if (rig->n_history == 0 ||
        (rig->n_history < HISTORY_MAX && strcmp(state, rig->history[rig->n_history - 1]) != 0))
        memcpy(rig->history[rig->n_history++], state, sizeof(state));
}

static void print_history(struct rig *rig) {
    fputs("ok", stdout);
    for (size_t i = 0; i < rig->n_history; i++)
        printf(" %s", rig->history[i]);
    putchar('\n');
    rig->n_history = 0;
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

static void plug(struct usb_port *port, bool plugged) {
    int r = usb_port_plug(port, plugged);

    if (r < 0)
        printf("error %d %s\n", -r, strerror(-r));
    else
        puts("ok");
}

static void answer(struct rig *rig, char *line) {
    if (strcmp(line, "attach") == 0 || strcmp(line, "detach") == 0) {
        plug(&rig->adapter_port, strcmp(line, "attach") == 0);
    } else if (strcmp(line, "attach lines") == 0 || strcmp(line, "detach lines") == 0) {
        rig->lines.outputs = rig->lines.latch = 0; /* it has no supply but the port's */
        plug(&rig->lines_port, strcmp(line, "attach lines") == 0);
    } else if (strcmp(line, "state") == 0) {
        printf("ok %s\n", describe(rig, (char[STATE_SIZE]){0}));
    } else if (strcmp(line, "history") == 0) {
        print_history(rig);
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

static int serve_lines(struct rig *rig) {
    struct pins *pins = sim_pins(rig->sim);
    struct lock_sample sample = {0};

    pins->ops->sample(pins, &sample);
    rig->lines.applied = sample.locked << H_LOCK_LINE;
    return usb_port_serve(&rig->lines_port);
}

static int serve(struct rig *rig) {
    int r = usb_port_open(&rig->adapter_port);

    if (r >= 0)
        r = usb_port_open(&rig->lines_port);
    while (r >= 0) {
        struct pollfd fds[] = {
            {rig->adapter_port.fd, POLLIN}, {rig->lines_port.fd, POLLIN}, {STDIN_FILENO, POLLIN}};

        if (poll(fds, COUNT_OF(fds), -1) < 0)
            return -errno;
        /* The daemon waits for each transfer, so a turn holds one change at most. */
        if (fds[0].revents)
            r = usb_port_serve(&rig->adapter_port);
        if (fds[1].revents && r >= 0)
            r = serve_lines(rig);
        if (fds[2].revents && r >= 0)
            r = serve_request(rig);
        note_state(rig);
    }
    return r;
}

int main(int argc, char **argv) {
    struct sim_params params = sim_default_params();
    struct rig rig = {.first_drive_off_usec = -1};

    if (argc != 3 || !(rig.sim = sim_new(&params, 1, monotonic_usec)))
        return 1;
    rig.adapter.bus = sim_bus(rig.sim);
    rig.adapter_port = (struct usb_port){(int)strtol(argv[1], NULL, 10), &tiny_usb_model,
                                         &rig.adapter, .plugged = true};
    rig.lines_port = (struct usb_port){(int)strtol(argv[2], NULL, 10), &cp2112_model, &rig.lines};
    sim_observe(rig.sim, observe, &rig);

    int r = serve(&rig);
    if (r != -ECONNRESET)
        fprintf(stderr, "usb-adapter: %s\n", strerror(-r));
    usb_port_close(&rig.adapter_port);
    usb_port_close(&rig.lines_port);
    sim_free(rig.sim);
    return r != -ECONNRESET;
}
