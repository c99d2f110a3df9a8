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
    drmModeModeInfo preferred; /* by that connector, when the mode was set */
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

static const drmModeModeInfo *preferred_mode(const drmModeConnector *connector) {
    for (int i = 0; i < connector->count_modes; i++)
        if (connector->modes[i].type & DRM_MODE_TYPE_PREFERRED)
            return &connector->modes[i];
    return connector->modes;
}

/* `usual`, unless --size names another of the screen's modes. */
static drmModeModeInfo choose_mode(const struct kms *kms, const drmModeConnector *connector,
                                   const drmModeModeInfo *usual) {
    const struct options *options = kms->base.options;

    for (int i = -1; i < connector->count_modes; i++) {
        const drmModeModeInfo *mode = i < 0 ? usual : &connector->modes[i];

        if (mode->hdisplay == options->width && mode->vdisplay == options->height)
            return *mode;
    }
    return *usual;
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
 * new one. Gives -ENODEV, and reports nothing, if no screen is connected. */
static int follow_screen(struct kms *kms) {
    drmModeConnector *connector = find_connector(kms);
    const drmModeModeInfo *preferred;
    drmModeCrtc *crtc;
    bool in_use;
    int r = -ENODEV;

    if (!connector)
        return r;
    preferred = preferred_mode(connector);
    crtc = find_crtc(kms, connector, &in_use);
    if (crtc && connector->connector_id == kms->connector && in_use &&
        memcmp(preferred, &kms->preferred, sizeof(*preferred)) == 0) {
        r = 0;
    } else if (crtc) {
        bool keep = kms->connector == 0 && in_use && crtc->mode_valid;

        kms->preferred = *preferred;
        r = set_mode(kms, crtc->crtc_id, connector->connector_id,
                     choose_mode(kms, connector, keep ? &crtc->mode : preferred));
    }
    drmModeFreeCrtc(crtc);
    drmModeFreeConnector(connector);
    return r;
}

/* Some cards copy the buffer to the screen, and only when told. The others refuse the call. */
static int flush(const struct kms *kms) {
    drmModeDirtyFB(kms->fd, kms->buffer.framebuffer, NULL, 0);
    return 0;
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
    return r == -ENODEV ? 0 : r; /* it may be plugged in again */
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
