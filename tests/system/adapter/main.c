/*
 * The simulated board behind a USB I2C adapter, so that the daemon's ioctls go through the kernel's
 * i2c-dev, its I2C core and a stock driver.
 *
 *     usb-adapter PORT
 *
 * The test sends one of these lines to PORT at a time. The reply is the board's state, in JSON.
 *
 *     attach | detach | source H_HZ V_HZ | x-ray | status
 */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "sim/sim.h"
#include "tiny-usb.h"
#include "util/macro.h"

#define H_DRIVE_ON 0x40 /* in the S1D2512's register 00 */

struct rig {
    struct sim *sim;
    struct tiny_usb adapter;
    int usb_fd;
    FILE *commands;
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

static int report(const struct rig *rig) {
    AUTO_FREE char *text = NULL;
    size_t size, n_registers;
    const uint8_t *registers = sim_registers(rig->sim, SIM_S1D2512, &n_registers);
    struct sim_stats stats = sim_stats(rig->sim);

    FILE *out = open_memstream(&text, &size);
    if (!out)
        return -errno;
    fprintf(out,
            "{\"drive\": %d, \"in_sync\": %d, \"transfers\": %" PRIu64
            ", \"drive_on_writes\": %" PRIu64 ", \"breaches\": %zu, \"s1d2512\": [",
            sim_drive_running(rig->sim), sim_picture_in_sync(rig->sim), stats.reads + stats.writes,
            rig->drive_on_writes, sim_breach_count(rig->sim));
    for (size_t i = 0; i < n_registers; i++)
        fprintf(out, "%s%d", i ? ", " : "", registers[i]);
    fputs("]}\n", out);
    if (fclose(out) != 0)
        return -errno;

    for (size_t i = 0; sim_breach(rig->sim, i); i++)
        fprintf(stderr, "Breach: %s\n", sim_breach(rig->sim, i));
    return dprintf(fileno(rig->commands), "%s", text) < 0 ? -errno : 0;
}

static int attach(struct rig *rig) {
    if (rig->usb_fd >= 0)
        return -EALREADY;
    rig->usb_fd = usbip_attach();
    return MIN(rig->usb_fd, 0);
}

static int execute(struct rig *rig, char *line) {
    const char *verb = strsep(&line, " \n");

    if (strcmp(verb, "attach") == 0)
        return attach(rig);

    if (strcmp(verb, "detach") == 0) {
        closep(&rig->usb_fd);
        rig->usb_fd = -1;
    } else if (strcmp(verb, "source") == 0 && line) {
        struct sim_source source = {.h_hz = strtod(line, &line)};

        source.v_hz = strtod(line, NULL);
        sim_plug(rig->sim, SIM_HD3, &source);
    } else if (strcmp(verb, "x-ray") == 0) {
        sim_trip_xray(rig->sim);
    } else if (strcmp(verb, "status") != 0) {
        return -EINVAL;
    }
    return 0;
}

static int serve_command(struct rig *rig) {
    char line[128];

    /* The next line is sent only after the reply, so none can hide from poll() in the buffer. */
    if (!fgets(line, sizeof(line), rig->commands))
        return -ECONNRESET;

    int r = execute(rig, line);
    return r < 0 ? r : report(rig);
}

static int serve(struct rig *rig) {
    int r = attach(rig);

    while (r >= 0) {
        struct pollfd fds[] = {{rig->usb_fd, POLLIN}, {fileno(rig->commands), POLLIN}};

        if (poll(fds, COUNT_OF(fds), -1) < 0)
            return -errno;
        if (fds[0].revents)
            r = usbip_serve(rig->usb_fd, tiny_usb_handle, &rig->adapter);
        if (fds[1].revents && r >= 0)
            r = serve_command(rig);
    }
    return r;
}

int main(int argc, char **argv) {
    struct sim_params params = sim_default_params();
    struct rig rig = {.usb_fd = -1};

    if (argc != 2) {
        fputs("Usage: usb-adapter PORT\n", stderr);
        return 2;
    }
    rig.commands = fdopen(open(argv[1], O_RDWR | O_CLOEXEC), "r");
    rig.sim = rig.commands ? sim_new(&params, 1, monotonic_usec) : NULL;
    if (!rig.sim) {
        perror(argv[1]);
        return 1;
    }
    rig.adapter.bus = sim_bus(rig.sim);
    sim_observe(rig.sim, observe, &rig);

    fprintf(stderr, "usb-adapter: %s\n", strerror(-serve(&rig)));
    sim_free(rig.sim);
    fclose(rig.commands);
    return 1;
}
