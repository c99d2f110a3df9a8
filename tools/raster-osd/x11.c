/*
 * X11: a window, or an overlay that the window manager does not know of. The overlay is cut to the
 * shape of what it draws, so it needs no compositor.
 */
#include <cairo-xcb.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <xcb/randr.h>
#include <xcb/shape.h>
#include <xcb/xcb_aux.h>
#include <xcb/xcb_event.h>
#include <xcb/xcb_icccm.h>
#include <xcb/xcb_keysyms.h>
#include <xkbcommon/xkbcommon-keysyms.h>

#include "backend.h"

#define KEYCODE_OFFSET 8 /* from the kernel's codes */
#define TITLE "raster-osd"

struct x11 {
    struct backend base;
    xcb_connection_t *connection;
    xcb_screen_t *screen;
    xcb_key_symbols_t *symbols;
    xcb_window_t window;
    xcb_atom_t delete_window;
    uint8_t randr_event; /* 0 without the extension */
    cairo_surface_t *surface;
    xcb_generic_event_t *next; /* read, but not yet handled */
};

static xcb_atom_t atom(const struct x11 *x, const char *name) {
    AUTO_FREE xcb_intern_atom_reply_t *reply = xcb_intern_atom_reply(
        x->connection, xcb_intern_atom(x->connection, false, strlen(name), name), NULL);

    return reply ? reply->atom : XCB_ATOM_NONE;
}

/* The monitor that --output names, or else the primary one. Failing that, the whole screen. */
static bool find_monitor(const struct x11 *x, xcb_rectangle_t *ret) {
    xcb_connection_t *c = x->connection;
    const char *name = x->base.options->output;
    xcb_atom_t wanted = name ? atom(x, name) : XCB_ATOM_NONE;
    AUTO_FREE xcb_get_geometry_reply_t *root =
        xcb_get_geometry_reply(c, xcb_get_geometry(c, x->screen->root), NULL);
    AUTO_FREE xcb_randr_get_monitors_reply_t *monitors = NULL;

    *ret = (xcb_rectangle_t){0, 0, root ? root->width : 1, root ? root->height : 1};
    if (x->randr_event)
        monitors =
            xcb_randr_get_monitors_reply(c, xcb_randr_get_monitors(c, x->screen->root, true), NULL);
    if (!monitors)
        return !name;
    for (xcb_randr_monitor_info_iterator_t i = xcb_randr_get_monitors_monitors_iterator(monitors);
         i.rem; xcb_randr_monitor_info_next(&i)) {
        if (!name || i.data->name == wanted) { /* the primary one is listed first */
            *ret = (xcb_rectangle_t){i.data->x, i.data->y, i.data->width, i.data->height};
            return true;
        }
    }
    return !name;
}

static void fill_monitor(struct x11 *x) {
    xcb_rectangle_t area;

    if (x->base.options->width == 0 && find_monitor(x, &area))
        xcb_configure_window(x->connection, x->window,
                             XCB_CONFIG_WINDOW_X | XCB_CONFIG_WINDOW_Y | XCB_CONFIG_WINDOW_WIDTH |
                                 XCB_CONFIG_WINDOW_HEIGHT,
                             (int32_t[]){area.x, area.y, area.width, area.height});
}

static void set_shape(const struct x11 *x, xcb_shape_op_t operation, xcb_shape_kind_t kind,
                      size_t count, const xcb_rectangle_t *parts) {
    xcb_shape_rectangles(x->connection, operation, kind, XCB_CLIP_ORDERING_UNSORTED, x->window, 0,
                         0, count, parts);
}

static void cut_to(const struct x11 *x, cairo_surface_t *frame) {
    const uint32_t *row = (const uint32_t *)cairo_image_surface_get_data(frame);
    int width = x->base.width;
    xcb_shape_op_t operation = XCB_SHAPE_SO_SET;
    xcb_rectangle_t runs[2048];
    size_t count = 0;

    for (int y = 0; y < x->base.height; y++, row += width) {
        for (int left = 0, right = 0; left < width; left = ++right) {
            while (right < width && row[right] >> 31) /* more than half opaque */
                right++;
            if (right > left)
                runs[count++] = (xcb_rectangle_t){left, y, right - left, 1};
            if (count == COUNT_OF(runs)) {
                set_shape(x, operation, XCB_SHAPE_SK_BOUNDING, count, runs);
                operation = XCB_SHAPE_SO_UNION;
                count = 0;
            }
        }
    }
    set_shape(x, operation, XCB_SHAPE_SK_BOUNDING, count, runs);
}

static int show(struct backend *backend, cairo_surface_t *frame) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);
    cairo_t *cr;

    if (backend->options->overlay) {
        cut_to(x, frame);
        xcb_configure_window(x->connection, x->window, XCB_CONFIG_WINDOW_STACK_MODE,
                             (uint32_t[]){XCB_STACK_MODE_ABOVE});
    }
    xcb_map_window(x->connection, x->window);
    cairo_xcb_surface_set_size(x->surface, backend->width, backend->height);
    cr = cairo_create(x->surface);
    cairo_set_operator(cr, CAIRO_OPERATOR_SOURCE);
    cairo_set_source_surface(cr, frame, 0, 0);
    cairo_paint(cr);
    cairo_destroy(cr);
    cairo_surface_flush(x->surface);
    return 0;
}

/* If a game holds the keyboard, the keys still come through evdev. */
static int follow_presence(struct backend *backend) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);
    xcb_connection_t *c = x->connection;

    if (!backend->options->overlay)
        return 0;
    if (backend->presence == PRESENCE_FOCUSED) {
        xcb_discard_reply(c, xcb_grab_keyboard(c, false, x->screen->root, XCB_CURRENT_TIME,
                                               XCB_GRAB_MODE_ASYNC, XCB_GRAB_MODE_ASYNC)
                                 .sequence);
    } else {
        xcb_ungrab_keyboard(c, XCB_CURRENT_TIME);
    }
    if (backend->presence == PRESENCE_HIDDEN)
        xcb_unmap_window(c, x->window);
    return 0;
}

static xcb_generic_event_t *peek(struct x11 *x) {
    if (!x->next)
        x->next = xcb_poll_for_event(x->connection);
    return x->next;
}

/* The server repeats a held key as a release and a press at one time. The keypad has its own. */
static void on_release(struct x11 *x, const xcb_key_release_event_t *release) {
    const xcb_key_press_event_t *next = (const void *)peek(x);

    if (next && XCB_EVENT_RESPONSE_TYPE(next) == XCB_KEY_PRESS && next->detail == release->detail &&
        next->time == release->time) {
        free(x->next);
        x->next = NULL;
    } else {
        keypad_up(x->base.keypad, x);
    }
}

static void on_press(struct x11 *x, const xcb_key_press_event_t *press) {
    uint32_t symbol = xcb_key_symbols_get_keysym(x->symbols, press->detail, 0);

    keypad_down(x->base.keypad, x, BUTTONS_ALL,
                button_for_key(press->detail - KEYCODE_OFFSET, symbol));
}

static void on_configure(struct x11 *x, const xcb_configure_notify_event_t *event) {
    x->base.stale |= x->base.width != event->width || x->base.height != event->height;
    x->base.width = event->width;
    x->base.height = event->height;
}

static void handle(struct x11 *x, void *event) {
    uint8_t type = ((xcb_generic_event_t *)event)->response_type & XCB_EVENT_RESPONSE_TYPE_MASK;

    if (type == XCB_KEY_PRESS)
        on_press(x, event);
    else if (type == XCB_KEY_RELEASE)
        on_release(x, event);
    else if (type == XCB_FOCUS_OUT)
        keypad_up(x->base.keypad, x);
    else if (type == XCB_MAPPING_NOTIFY)
        xcb_refresh_keyboard_mapping(x->symbols, event);
    else if (type == XCB_EXPOSE)
        x->base.stale = true;
    else if (type == XCB_CONFIGURE_NOTIFY)
        on_configure(x, event);
    else if (type == XCB_CLIENT_MESSAGE)
        x->base.closed |= ((xcb_client_message_event_t *)event)->data.data32[0] == x->delete_window;
    else if (x->randr_event && type == x->randr_event + XCB_RANDR_SCREEN_CHANGE_NOTIFY)
        fill_monitor(x);
}

static int dispatch(struct backend *backend) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);

    while (peek(x)) {
        AUTO_FREE xcb_generic_event_t *event = x->next;

        x->next = NULL;
        handle(x, event);
    }
    if (!xcb_connection_has_error(x->connection))
        return 0;
    warnx("lost the X server");
    return -ECONNRESET;
}

static bool prepare(struct backend *backend, struct pollfd *ret) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);

    xcb_flush(x->connection);
    *ret = (struct pollfd){xcb_get_file_descriptor(x->connection), POLLIN};
    return !peek(x) && !xcb_connection_has_error(x->connection);
}

static void become_overlay(struct x11 *x) {
    static const xcb_keysym_t menu_keys[] = {XKB_KEY_Menu, XKB_KEY_XF86MenuKB};

    set_shape(x, XCB_SHAPE_SO_SET, XCB_SHAPE_SK_INPUT, 0, NULL);
    for (size_t i = 0; i < COUNT_OF(menu_keys); i++) {
        AUTO_FREE xcb_keycode_t *codes = xcb_key_symbols_get_keycode(x->symbols, menu_keys[i]);

        for (const xcb_keycode_t *code = codes; code && *code != XCB_NO_SYMBOL; code++)
            xcb_grab_key(x->connection, false, x->screen->root, XCB_MOD_MASK_ANY, *code,
                         XCB_GRAB_MODE_ASYNC, XCB_GRAB_MODE_ASYNC);
    }
}

static void become_full_screen(struct x11 *x) {
    xcb_connection_t *c = x->connection;
    xcb_atom_t state = atom(x, "_NET_WM_STATE_FULLSCREEN");
    xcb_pixmap_t nothing = xcb_generate_id(c);
    xcb_gcontext_t pen = xcb_generate_id(c);
    xcb_cursor_t cursor = xcb_generate_id(c);

    xcb_change_property(c, XCB_PROP_MODE_REPLACE, x->window, atom(x, "_NET_WM_STATE"),
                        XCB_ATOM_ATOM, 32, 1, &state);
    xcb_create_pixmap(c, 1, nothing, x->window, 1, 1);
    xcb_create_gc(c, pen, nothing, 0, NULL);
    xcb_poly_point(c, XCB_COORD_MODE_ORIGIN, nothing, pen, 1, &(xcb_point_t){0});
    xcb_create_cursor(c, cursor, nothing, nothing, 0, 0, 0, 0, 0, 0, 0, 0);
    xcb_change_window_attributes(c, x->window, XCB_CW_CURSOR, &cursor);
}

static void make_window(struct x11 *x, xcb_rectangle_t area) {
    static const char class[] = TITLE "\0" TITLE;
    xcb_connection_t *c = x->connection;
    const struct options *options = x->base.options;
    xcb_size_hints_t hints = {0};

    if (options->width > 0)
        area = (xcb_rectangle_t){area.x + MAX(area.width - options->width, 0) / 2,
                                 area.y + MAX(area.height - options->height, 0) / 2, options->width,
                                 options->height};
    x->base.width = area.width;
    x->base.height = area.height;
    x->window = xcb_generate_id(c);
    xcb_create_window(c, XCB_COPY_FROM_PARENT, x->window, x->screen->root, area.x, area.y,
                      area.width, area.height, 0, XCB_WINDOW_CLASS_INPUT_OUTPUT,
                      x->screen->root_visual, XCB_CW_OVERRIDE_REDIRECT | XCB_CW_EVENT_MASK,
                      (uint32_t[]){options->overlay,
                                   XCB_EVENT_MASK_KEY_PRESS | XCB_EVENT_MASK_KEY_RELEASE |
                                       XCB_EVENT_MASK_EXPOSURE | XCB_EVENT_MASK_STRUCTURE_NOTIFY |
                                       XCB_EVENT_MASK_FOCUS_CHANGE});
    x->delete_window = atom(x, "WM_DELETE_WINDOW");
    xcb_icccm_set_wm_protocols(c, x->window, atom(x, "WM_PROTOCOLS"), 1, &x->delete_window);
    xcb_icccm_set_wm_name(c, x->window, XCB_ATOM_STRING, 8, strlen(TITLE), TITLE);
    xcb_icccm_set_wm_class(c, x->window, sizeof(class), class);
    xcb_icccm_size_hints_set_min_size(&hints, WIDTH_MIN, HEIGHT_MIN);
    xcb_icccm_size_hints_set_position(&hints, options->output != NULL, area.x, area.y);
    xcb_icccm_set_wm_normal_hints(c, x->window, &hints);
    if (options->overlay)
        become_overlay(x);
    else if (options->width == 0)
        become_full_screen(x);
    x->surface = cairo_xcb_surface_create(
        c, x->window, xcb_aux_find_visual_by_id(x->screen, x->screen->root_visual), area.width,
        area.height);
}

static void watch_modes(struct x11 *x) {
    xcb_connection_t *c = x->connection;
    const xcb_query_extension_reply_t *randr = xcb_get_extension_data(c, &xcb_randr_id);

    if (!randr || !randr->present)
        return;
    x->randr_event = randr->first_event;
    xcb_discard_reply(c, xcb_randr_query_version(c, 1, 5).sequence);
    xcb_randr_select_input(c, x->screen->root, XCB_RANDR_NOTIFY_MASK_SCREEN_CHANGE);
}

static int x11_open(struct backend *backend) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);
    const xcb_query_extension_reply_t *shape;
    xcb_rectangle_t area;
    int screen;

    x->connection = xcb_connect(NULL, &screen);
    if (xcb_connection_has_error(x->connection)) {
        warnx("cannot open a display (--snapshot needs none): no X server answers at DISPLAY");
        return -ENODEV;
    }
    shape = xcb_get_extension_data(x->connection, &xcb_shape_id);
    if (backend->options->overlay && !(shape && shape->present)) {
        warnx("cannot draw over the picture: this X server lacks the SHAPE extension");
        return -EOPNOTSUPP;
    }
    x->screen = xcb_aux_get_screen(x->connection, screen);
    x->symbols = xcb_key_symbols_alloc(x->connection);
    watch_modes(x);
    if (!find_monitor(x, &area)) {
        warnx("the X server has no output \"%s\"", backend->options->output);
        return -ENODEV;
    }
    make_window(x, area);
    backend->ready = true;
    return 0;
}

static void x11_close(struct backend *backend) {
    struct x11 *x = CONTAINER_OF(backend, struct x11, base);
    cairo_device_t *device =
        x->surface ? cairo_device_reference(cairo_surface_get_device(x->surface)) : NULL;

    cairo_surface_destroy(x->surface);
    cairo_device_finish(device);
    cairo_device_destroy(device);
    free(x->next);
    if (x->symbols)
        xcb_key_symbols_free(x->symbols);
    xcb_disconnect(x->connection);
}

const struct backend_ops x11_backend = {
    .size = sizeof(struct x11),
    .has_keyboard = true,
    .open = x11_open,
    .close = x11_close,
    .prepare = prepare,
    .dispatch = dispatch,
    .follow_presence = follow_presence,
    .show = show,
};
