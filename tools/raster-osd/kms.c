/*
 * Bare KMS: the whole screen, in a dumb buffer. The kernel brings the console back when the card is
 * closed, so there is nothing to restore, and nothing that a crash could leave behind.
 */
#include <drm_fourcc.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <libudev.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "backend.h"
#include "kms-mode.h"

struct buffer {
    uint32_t handle, framebuffer, stride;
    uint64_t size;
    uint8_t *pixels;
};

struct kms {
    struct backend base;
    int fd;
    struct udev *udev;
    struct udev_monitor *monitor;
    struct buffer buffer;
    uint32_t connector;
    drmModeModeInfo asked_for; /* by that connector, when the mode was set; or all zeros */
};

static bool is_wanted(const struct kms *kms, const drmModeConnector *connector) {
    const char *type = drmModeGetConnectorTypeName(connector->connector_type);
    char name[NAME_SIZE];

    snprintf(name, sizeof(name), "%s-%u", type ? type : "Unknown", connector->connector_type_id);
    /* Composite outputs cannot tell whether anything is connected. */
    return connector->connection != DRM_MODE_DISCONNECTED && connector->count_modes > 0 &&
           (!kms->base.options->output || equal(kms->base.options->output, name));
}

/* The one in use if it is still there, or else the first. */
static drmModeConnector *find_connector(const struct kms *kms) {
    drmModeRes *card = drmModeGetResources(kms->fd);
    drmModeConnector *found = NULL;

    for (int i = 0; card && i < card->count_connectors; i++) {
        drmModeConnector *connector = drmModeGetConnector(kms->fd, card->connectors[i]);

        if (connector && is_wanted(kms, connector) &&
            (!found || connector->connector_id == kms->connector)) {
            drmModeFreeConnector(found);
            found = connector;
        } else {
            drmModeFreeConnector(connector);
        }
    }
    drmModeFreeResources(card);
    return found;
}

/* The one that drives the connector now, or else the first that can. */
static drmModeCrtc *find_crtc(const struct kms *kms, const drmModeConnector *connector,
                              bool *ret_in_use) {
    drmModeEncoder *encoder = drmModeGetEncoder(kms->fd, connector->encoder_id);
    uint32_t possible = drmModeConnectorGetPossibleCrtcs(kms->fd, connector);
    uint32_t id = encoder ? encoder->crtc_id : 0;
    drmModeRes *card = drmModeGetResources(kms->fd);

    *ret_in_use = id != 0;
    for (int i = 0; card && i < card->count_crtcs && id == 0; i++)
        if (possible & 1u << i)
            id = card->crtcs[i];
    drmModeFreeResources(card);
    drmModeFreeEncoder(encoder);
    return drmModeGetCrtc(kms->fd, id);
}

/* `usual`, which may be NULL, unless --size names another of the screen's modes. */
static const drmModeModeInfo *choose_mode(const struct kms *kms, const drmModeConnector *connector,
                                          const drmModeModeInfo *usual) {
    const struct options *options = kms->base.options;
    const drmModeModeInfo *sized = kms_mode_of_size(connector, options->width, options->height);

    if (usual && usual->hdisplay == options->width && usual->vdisplay == options->height)
        return usual;
    return sized ? sized : usual;
}

static void buffer_release(int fd, struct buffer *buffer) {
    if (buffer->pixels)
        munmap(buffer->pixels, buffer->size);
    if (buffer->framebuffer)
        drmModeRmFB(fd, buffer->framebuffer);
    if (buffer->handle)
        drmModeDestroyDumbBuffer(fd, buffer->handle);
}

/* It starts black. Release it even after a failure. */
static int buffer_make(int fd, uint32_t width, uint32_t height, struct buffer *ret) {
    uint64_t offset;
    void *pixels;

    if (drmModeCreateDumbBuffer(fd, width, height, 32, 0, &ret->handle, &ret->stride, &ret->size) ||
        drmModeAddFB2(fd, width, height, DRM_FORMAT_XRGB8888, (uint32_t[4]){ret->handle},
                      (uint32_t[4]){ret->stride}, (uint32_t[4]){0}, &ret->framebuffer, 0) ||
        drmModeMapDumbBuffer(fd, ret->handle, &offset))
        return -errno;
    pixels = mmap(NULL, ret->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)offset);
    if (pixels == MAP_FAILED)
        return -errno;
    ret->pixels = pixels;
    return 0;
}

static int set_mode(struct kms *kms, uint32_t crtc, uint32_t connector, drmModeModeInfo mode) {
    struct buffer buffer = {0};
    int r = buffer_make(kms->fd, mode.hdisplay, mode.vdisplay, &buffer);

    if (r >= 0)
        r = drmModeSetCrtc(kms->fd, crtc, buffer.framebuffer, 0, 0, &connector, 1, &mode);
    if (r < 0) {
        warnx("cannot set the mode %s: %s", mode.name, strerror(-r));
        buffer_release(kms->fd, &buffer);
        return r;
    }
    buffer_release(kms->fd, &kms->buffer);
    kms->buffer = buffer;
    kms->connector = connector;
    kms->base.width = mode.hdisplay;
    kms->base.height = mode.vdisplay;
    kms->base.ready = kms->base.stale = true;
    return 0;
}

/* A tube may not bear another mode, so the one that is running stays until the screen asks for a
 * new one. */
static int drive_screen(struct kms *kms, const drmModeConnector *connector, const drmModeCrtc *crtc,
                        bool in_use) {
    const drmModeModeInfo *mode = kms_mode_asked_for(connector);
    drmModeModeInfo asked_for = mode ? *mode : (drmModeModeInfo){0};

    if (connector->connector_id == kms->connector && in_use &&
        memcmp(&asked_for, &kms->asked_for, sizeof(asked_for)) == 0)
        return 0;
    if (in_use && crtc->mode_valid && (kms->connector == 0 || !mode))
        mode = &crtc->mode;
    mode = choose_mode(kms, connector, mode);
    if (!mode) {
        warnx("this screen does not say which mode it bears, and a guess could harm a tube. Name "
              "one with video= on the kernel's command line, or with --size.");
        return -EINVAL;
    }
    kms->asked_for = asked_for;
    return set_mode(kms, crtc->crtc_id, connector->connector_id, *mode);
}

/* Gives -ENODEV, and reports nothing, if no screen is connected. */
static int follow_screen(struct kms *kms) {
    drmModeConnector *connector = find_connector(kms);
    bool in_use;
    drmModeCrtc *crtc = connector ? find_crtc(kms, connector, &in_use) : NULL;
    int r = crtc ? drive_screen(kms, connector, crtc, in_use) : -ENODEV;

    drmModeFreeCrtc(crtc);
    drmModeFreeConnector(connector);
    return r;
}

/* A card that was removed never returns to this descriptor. The early boot's goes when the real
 * driver loads. We end, and the service starts again on the card that is there then. */
static int check_card(const struct kms *kms) {
    if (drmGetCap(kms->fd, DRM_CAP_DUMB_BUFFER, &(uint64_t){0}) == 0 || errno != ENODEV)
        return 0;
    warnx("the graphics card has been removed");
    return -ENODEV;
}

/* Some cards copy the buffer to the screen, and only when told. The others refuse the call. */
static int flush(const struct kms *kms) {
    return drmModeDirtyFB(kms->fd, kms->buffer.framebuffer, NULL, 0) == -ENODEV ? check_card(kms)
                                                                                : 0;
}

static int show(struct backend *backend, cairo_surface_t *frame) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);
    const uint8_t *pixels = cairo_image_surface_get_data(frame);
    size_t length = (size_t)backend->width * 4;

    for (size_t y = 0; y < (size_t)backend->height; y++)
        memcpy(kms->buffer.pixels + y * kms->buffer.stride, pixels + y * length, length);
    return flush(kms);
}

static int follow_presence(struct backend *backend) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);

    if (backend->presence != PRESENCE_HIDDEN)
        return 0;
    memset(kms->buffer.pixels, 0, kms->buffer.size);
    return flush(kms);
}

static bool prepare(struct backend *backend, struct pollfd *ret) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);

    *ret = (struct pollfd){kms->monitor ? udev_monitor_get_fd(kms->monitor) : -1, POLLIN};
    return true;
}

static int dispatch(struct backend *backend) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);
    struct udev_device *device;
    bool changed = false;
    int r;

    while (kms->monitor && (device = udev_monitor_receive_device(kms->monitor))) {
        udev_device_unref(device);
        changed = true;
    }
    r = changed ? follow_screen(kms) : 0;
    return r == -ENODEV ? check_card(kms) : r; /* a screen may be plugged in again */
}

static void watch_screens(struct kms *kms) {
    kms->udev = udev_new();
    kms->monitor = kms->udev ? udev_monitor_new_from_netlink(kms->udev, "udev") : NULL;
    if (kms->monitor &&
        udev_monitor_filter_add_match_subsystem_devtype(kms->monitor, "drm", NULL) >= 0 &&
        udev_monitor_enable_receiving(kms->monitor) >= 0)
        return;
    warnx("cannot listen to udev, so a change of screen will go unnoticed");
    kms->monitor = udev_monitor_unref(kms->monitor);
}

/* Whoever opens a card that has no master becomes its master. */
static int try_card(struct kms *kms, const char *path) {
    drmModeConnector *connector;
    int r;

    kms->fd = open(path, O_RDWR | O_CLOEXEC);
    if (kms->fd < 0)
        return errno == EACCES || errno == EPERM ? -EACCES : -ENODEV;
    connector = find_connector(kms);
    r = !connector ? -ENODEV : drmIsMaster(kms->fd) ? 0 : -EBUSY;
    drmModeFreeConnector(connector);
    if (r < 0) {
        close(kms->fd);
        kms->fd = -1;
    }
    return r;
}

static int open_card(struct kms *kms) {
    const struct options *options = kms->base.options;
    bool busy = false, denied = false;
    glob_t cards = {0};

    glob(DRM_DIR_NAME "/card*", 0, NULL, &cards);
    for (size_t i = 0; i < cards.gl_pathc && kms->fd < 0; i++) {
        int r = try_card(kms, cards.gl_pathv[i]);

        busy |= r == -EBUSY;
        denied |= r == -EACCES;
    }
    globfree(&cards);
    if (kms->fd >= 0)
        return 0;
    if (busy)
        warnx("cannot %s: another program owns the screen, and on bare KMS nothing can draw over "
              "it. Run both under sway or X11, with WAYLAND_DISPLAY or DISPLAY set.",
              options->overlay ? "draw over the picture" : "open a display");
    else if (denied)
        warnx("cannot open a display: %s takes the group \"video\"", DRM_DIR_NAME);
    else if (options->output)
        warnx("cannot open a display: no screen is connected to \"%s\"", options->output);
    else
        warnx("cannot open a display: found no X11, Wayland or KMS/DRM (--snapshot needs none)");
    return -ENODEV;
}

static int kms_open(struct backend *backend) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);
    int r;

    kms->fd = -1;
    r = open_card(kms);
    if (r < 0)
        return r;
    watch_screens(kms);
    r = follow_screen(kms);
    if (r == -ENODEV)
        warnx("cannot open a display: the card cannot drive this screen");
    return r;
}

static void kms_close(struct backend *backend) {
    struct kms *kms = CONTAINER_OF(backend, struct kms, base);

    udev_monitor_unref(kms->monitor);
    udev_unref(kms->udev);
    buffer_release(kms->fd, &kms->buffer);
    if (kms->fd >= 0)
        close(kms->fd);
}

const struct backend_ops kms_backend = {
    .size = sizeof(struct kms),
    .open = kms_open,
    .close = kms_close,
    .prepare = prepare,
    .dispatch = dispatch,
    .follow_presence = follow_presence,
    .show = show,
};
