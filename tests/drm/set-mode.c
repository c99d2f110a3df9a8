/*
 * set-mode WIDTH HEIGHT LINE_HZ LINES: plays an emulator in the guest of tests/system/qemu. It sets
 * that mode on the first card's first connector, which takes DRM master, and holds it until killed.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

int main(int argc, char **argv) {
    struct drm_mode_create_dumb buffer = {.bpp = 32};
    int fd = open("/dev/dri/card0", O_RDWR | O_CLOEXEC);
    drmModeRes *card = drmModeGetResources(fd);
    drmModeModeInfo mode = {.name = "emulator"};
    uint32_t framebuffer;

    if (argc != 5)
        errx(2, "Usage: set-mode WIDTH HEIGHT LINE_HZ LINES");
    if (!card || !drmIsMaster(fd))
        errx(EXIT_FAILURE, "There is no card, or another program is its master");

    buffer.width = mode.hdisplay = strtoul(argv[1], NULL, 10);
    buffer.height = mode.vdisplay = strtoul(argv[2], NULL, 10);
    mode.hsync_start = mode.hdisplay + 8;
    mode.hsync_end = mode.hdisplay + 16;
    mode.htotal = 1000;
    mode.clock = strtoul(argv[3], NULL, 10); /* in kHz, for 1000 pixels a line */
    mode.vsync_start = mode.vdisplay + 1;
    mode.vsync_end = mode.vdisplay + 2;
    mode.vtotal = strtoul(argv[4], NULL, 10);

    if (drmIoctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &buffer) < 0 ||
        drmModeAddFB(fd, buffer.width, buffer.height, 24, 32, buffer.pitch, buffer.handle,
                     &framebuffer) < 0 ||
        drmModeSetCrtc(fd, card->crtcs[0], framebuffer, 0, 0, card->connectors, 1, &mode) < 0)
        err(EXIT_FAILURE, "Cannot set the mode");
    return pause();
}
