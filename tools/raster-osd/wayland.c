/* Wayland: a window, or a surface in the overlay layer that exists only while it shows. */
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "backend.h"
#include "layer-shell.h"
#include "wayland-seat.h"
#include "xdg-shell.h"

#define LAYER_OVERLAY 3 /* above full-screen windows too */
#define ALL_EDGES 0xf
#define IGNORE_PANELS (-1)
#define OUTPUTS_MAX 16

struct wayland {
    struct backend base;
    struct wl_display *display;
    struct wl_registry *registry;
    struct wl_compositor *compositor;
    struct wl_shm *shm;
    struct xdg_wm_base *shell;
    struct zwlr_layer_shell_v1 *layers;
    struct seat seat;
    struct output {
        struct wl_output *proxy; /* NULL: a free place */
        uint32_t id;
        int scale;
        char name[NAME_SIZE];
    } outputs[OUTPUTS_MAX];

    struct wl_surface *surface;
    struct zwlr_layer_surface_v1 *layer;
    struct xdg_surface *window;
    struct xdg_toplevel *toplevel;
    struct wl_buffer *buffer;
    struct wl_callback *drawn;   /* until the compositor wants another frame */
    const struct output *output; /* that the surface is on, or NULL */
    int width, height;           /* before scaling */
    bool configured;
};

#define DESTROY(type, proxy) ((proxy) ? type##_destroy(proxy) : (void)0, (proxy) = NULL)

static void on_geometry(void *data, struct wl_output *output, int x, int y, int width_mm,
                        int height_mm, int subpixel, const char *make, const char *model,
                        int transform) {
}

static void on_mode(void *data, struct wl_output *output, uint32_t flags, int width, int height,
                    int refresh) {
}

static void on_done(void *data, struct wl_output *output) {
}

static void on_scale(void *data, struct wl_output *output, int scale) {
    ((struct output *)data)->scale = scale;
}

static void on_name(void *data, struct wl_output *output, const char *name) {
    COPY_TEXT(((struct output *)data)->name, name);
}

static void on_description(void *data, struct wl_output *output, const char *description) {
}

static void add_output(struct wayland *w, uint32_t id, uint32_t version) {
    static const struct wl_output_listener listener = {on_geometry, on_mode, on_done,
                                                       on_scale,    on_name, on_description};

    for (struct output *output = w->outputs; output < w->outputs + OUTPUTS_MAX; output++) {
        if (output->proxy)
            continue;
        *output = (struct output){
            wl_registry_bind(w->registry, id, &wl_output_interface, MIN(version, 4)), id, 1};
        wl_output_add_listener(output->proxy, &listener, output);
        return;
    }
}

/* The one that --output names, or with no name any. */
static struct wl_output *find_output(const struct wayland *w) {
    const char *name = w->base.options->output;

    for (const struct output *output = w->outputs; output < w->outputs + OUTPUTS_MAX; output++)
        if (output->proxy && (!name || equal(output->name, name)))
            return output->proxy;
    return NULL;
}

static void on_ping(void *data, struct xdg_wm_base *shell, uint32_t serial) {
    xdg_wm_base_pong(shell, serial);
}

static void on_global(void *data, struct wl_registry *registry, uint32_t id, const char *interface,
                      uint32_t version) {
    static const struct xdg_wm_base_listener listener = {on_ping};
    struct wayland *w = data;
    bool overlay = w->base.options->overlay;

    if (equal(interface, wl_compositor_interface.name) && version >= 3) {
        w->compositor = wl_registry_bind(registry, id, &wl_compositor_interface, 3);
    } else if (equal(interface, wl_shm_interface.name)) {
        w->shm = wl_registry_bind(registry, id, &wl_shm_interface, 1);
    } else if (equal(interface, wl_seat_interface.name) && version >= 3 && !w->seat.seat) {
        seat_attach(&w->seat, wl_registry_bind(registry, id, &wl_seat_interface, 3));
    } else if (equal(interface, wl_output_interface.name)) {
        add_output(w, id, version);
    } else if (equal(interface, zwlr_layer_shell_v1_interface.name) && overlay) {
        w->layers = wl_registry_bind(registry, id, &zwlr_layer_shell_v1_interface, 1);
    } else if (equal(interface, xdg_wm_base_interface.name) && !overlay) {
        w->shell = wl_registry_bind(registry, id, &xdg_wm_base_interface, 1);
        xdg_wm_base_add_listener(w->shell, &listener, w);
    }
}

static void on_global_gone(void *data, struct wl_registry *registry, uint32_t id) {
    struct wayland *w = data;

    for (struct output *output = w->outputs; output < w->outputs + OUTPUTS_MAX; output++)
        if (output->id == id)
            DESTROY(wl_output, output->proxy);
}

static void drop_surface(struct wayland *w) {
    DESTROY(wl_callback, w->drawn);
    DESTROY(zwlr_layer_surface_v1, w->layer);
    DESTROY(xdg_toplevel, w->toplevel);
    DESTROY(xdg_surface, w->window);
    DESTROY(wl_surface, w->surface);
    DESTROY(wl_buffer, w->buffer);
    w->output = NULL;
    w->configured = w->base.ready = false;
}

static void on_surface_enter(void *data, struct wl_surface *surface, struct wl_output *output) {
    ((struct wayland *)data)->output = output ? wl_output_get_user_data(output) : NULL;
}

static void on_surface_leave(void *data, struct wl_surface *surface, struct wl_output *output) {
}

static void on_window_size(void *data, struct xdg_toplevel *toplevel, int width, int height,
                           struct wl_array *states) {
    struct wayland *w = data;

    if (width > 0 && height > 0) {
        w->width = width;
        w->height = height;
    }
}

static void on_window_close(void *data, struct xdg_toplevel *toplevel) {
    ((struct wayland *)data)->base.closed = true;
}

static void on_window_configure(void *data, struct xdg_surface *window, uint32_t serial) {
    struct wayland *w = data;

    xdg_surface_ack_configure(window, serial);
    w->configured = w->base.stale = true;
}

static void on_layer_configure(void *data, struct zwlr_layer_surface_v1 *layer, uint32_t serial,
                               uint32_t width, uint32_t height) {
    struct wayland *w = data;

    zwlr_layer_surface_v1_ack_configure(layer, serial);
    on_window_size(w, NULL, (int)width, (int)height, NULL);
    w->configured = w->base.stale = true;
}

static void on_layer_closed(void *data, struct zwlr_layer_surface_v1 *layer) {
    drop_surface(data); /* its output has gone; it is made again once there is one */
}

static void make_window(struct wayland *w, struct wl_output *output) {
    static const struct xdg_surface_listener window = {on_window_configure};
    static const struct xdg_toplevel_listener toplevel = {on_window_size, on_window_close};

    w->window = xdg_wm_base_get_xdg_surface(w->shell, w->surface);
    xdg_surface_add_listener(w->window, &window, w);
    w->toplevel = xdg_surface_get_toplevel(w->window);
    xdg_toplevel_add_listener(w->toplevel, &toplevel, w);
    xdg_toplevel_set_title(w->toplevel, "raster-osd");
    xdg_toplevel_set_app_id(w->toplevel, "raster-osd");
    xdg_toplevel_set_min_size(w->toplevel, WIDTH_MIN, HEIGHT_MIN);
    if (w->base.options->width == 0)
        xdg_toplevel_set_fullscreen(w->toplevel, output);
}

static void make_layer(struct wayland *w, struct wl_output *output) {
    static const struct zwlr_layer_surface_v1_listener listener = {on_layer_configure,
                                                                   on_layer_closed};
    struct wl_region *nowhere = wl_compositor_create_region(w->compositor);

    wl_surface_set_input_region(w->surface, nowhere);
    wl_region_destroy(nowhere);
    w->layer = zwlr_layer_shell_v1_get_layer_surface(w->layers, w->surface, output, LAYER_OVERLAY,
                                                     "raster-osd");
    zwlr_layer_surface_v1_add_listener(w->layer, &listener, w);
    zwlr_layer_surface_v1_set_anchor(w->layer, ALL_EDGES);
    zwlr_layer_surface_v1_set_exclusive_zone(w->layer, IGNORE_PANELS);
}

static int follow_presence(struct backend *backend) {
    static const struct wl_surface_listener listener = {on_surface_enter, on_surface_leave};
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);
    struct wl_output *output = find_output(w);
    bool focused = backend->presence == PRESENCE_FOCUSED;
    bool full_screen = !w->layers && backend->options->width == 0;

    seat_want(&w->seat, (focused ? WL_SEAT_CAPABILITY_KEYBOARD : 0) |
                            (full_screen ? WL_SEAT_CAPABILITY_POINTER : 0));
    if (backend->presence == PRESENCE_HIDDEN)
        drop_surface(w);
    if (backend->presence == PRESENCE_HIDDEN || !output)
        return 0;
    if (!w->surface) {
        w->surface = wl_compositor_create_surface(w->compositor);
        wl_surface_add_listener(w->surface, &listener, w);
        (w->layers ? make_layer : make_window)(w, backend->options->output ? output : NULL);
    }
    if (w->layer)
        zwlr_layer_surface_v1_set_keyboard_interactivity(w->layer, focused);
    wl_surface_commit(w->surface);
    return 0;
}

/* Each frame gets memory of its own, so none is written while the compositor reads it. */
static struct wl_buffer *make_buffer(struct wayland *w, cairo_surface_t *frame) {
    int width = w->base.width, height = w->base.height, size = width * height * 4;
    int fd = memfd_create("raster-osd", MFD_CLOEXEC);
    struct wl_buffer *buffer = NULL;

    if (fd >= 0 && write(fd, cairo_image_surface_get_data(frame), size) == size) {
        struct wl_shm_pool *pool = wl_shm_create_pool(w->shm, fd, size);

        buffer =
            wl_shm_pool_create_buffer(pool, 0, width, height, width * 4,
                                      w->layer ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
        wl_shm_pool_destroy(pool);
    } else {
        warn("cannot share a frame with the compositor");
    }
    if (fd >= 0)
        close(fd);
    return buffer;
}

static void on_drawn(void *data, struct wl_callback *callback, uint32_t time) {
    DESTROY(wl_callback, ((struct wayland *)data)->drawn);
}

static int show(struct backend *backend, cairo_surface_t *frame) {
    static const struct wl_callback_listener listener = {on_drawn};
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);
    struct wl_buffer *buffer = make_buffer(w, frame);

    if (!buffer)
        return -EIO;
    w->drawn = wl_surface_frame(w->surface);
    wl_callback_add_listener(w->drawn, &listener, w);
    wl_surface_set_buffer_scale(w->surface, backend->width / w->width);
    wl_surface_attach(w->surface, buffer, 0, 0);
    wl_surface_damage(w->surface, 0, 0, w->width, w->height);
    wl_surface_commit(w->surface);
    DESTROY(wl_buffer, w->buffer);
    w->buffer = buffer;
    backend->ready = false;
    return 0;
}

static bool prepare(struct backend *backend, struct pollfd *ret) {
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);
    bool full = wl_display_flush(w->display) < 0 && errno == EAGAIN;

    *ret = (struct pollfd){wl_display_get_fd(w->display), full ? POLLIN | POLLOUT : POLLIN};
    return true;
}

static int dispatch(struct backend *backend) {
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);
    int scale;

    if (wl_display_prepare_read(w->display) == 0)
        wl_display_read_events(w->display); /* which does not wait */
    if (wl_display_dispatch_pending(w->display) < 0 || wl_display_get_error(w->display)) {
        warnx("lost the Wayland compositor: %s", strerror(wl_display_get_error(w->display)));
        return -ECONNRESET;
    }
    scale = w->output ? MAX(w->output->scale, 1) : 1;
    backend->stale |= backend->width != w->width * scale;
    backend->width = w->width * scale;
    backend->height = w->height * scale;
    backend->ready = w->configured && !w->drawn;
    return w->surface ? 0 : follow_presence(backend);
}

static int wayland_open(struct backend *backend) {
    static const struct wl_registry_listener listener = {on_global, on_global_gone};
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);
    const struct options *options = backend->options;

    w->width = MAX(options->width, WIDTH_MIN);
    w->height = MAX(options->height, HEIGHT_MIN);
    w->seat = (struct seat){backend->keypad};
    w->display = wl_display_connect(NULL);
    if (!w->display) {
        warn("cannot open a display (--snapshot needs none): no Wayland compositor answers");
        return -ENODEV;
    }
    w->registry = wl_display_get_registry(w->display);
    wl_registry_add_listener(w->registry, &listener, w);
    wl_display_roundtrip(w->display);
    wl_display_roundtrip(w->display); /* for the outputs' names */

    if (options->overlay && !w->layers)
        warnx("cannot draw over the picture: this compositor has no layer shell. sway, Wayfire and "
              "KWin have one, GNOME and Weston do not. Run without --overlay for a window.");
    else if (!w->compositor || !w->shm || !(w->layers || w->shell))
        warnx("cannot open a display: this compositor offers no windows");
    else if (options->output && !find_output(w))
        warnx("the compositor has no output \"%s\"", options->output);
    else
        return 0;
    return -EOPNOTSUPP;
}

static void wayland_close(struct backend *backend) {
    struct wayland *w = CONTAINER_OF(backend, struct wayland, base);

    drop_surface(w);
    seat_release(&w->seat);
    for (size_t i = 0; i < OUTPUTS_MAX; i++)
        DESTROY(wl_output, w->outputs[i].proxy);
    DESTROY(zwlr_layer_shell_v1, w->layers);
    DESTROY(xdg_wm_base, w->shell);
    DESTROY(wl_shm, w->shm);
    DESTROY(wl_compositor, w->compositor);
    DESTROY(wl_registry, w->registry);
    if (w->display)
        wl_display_disconnect(w->display);
}

const struct backend_ops wayland_backend = {
    .size = sizeof(struct wayland),
    .has_keyboard = true,
    .open = wayland_open,
    .close = wayland_close,
    .prepare = prepare,
    .dispatch = dispatch,
    .follow_presence = follow_presence,
    .show = show,
};
