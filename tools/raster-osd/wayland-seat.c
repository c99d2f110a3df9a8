#include "wayland-seat.h"

#include <sys/mman.h>
#include <unistd.h>
#include <xkbcommon/xkbcommon.h>

#define XKB_CODE_OFFSET 8

static void on_keymap(void *data, struct wl_keyboard *keyboard, uint32_t format, int fd,
                      uint32_t size) {
    struct seat *seat = data;
    struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
    char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
    struct xkb_keymap *keymap = NULL;

    if (context && text != MAP_FAILED && format == WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1)
        keymap = xkb_keymap_new_from_buffer(context, text, strnlen(text, size),
                                            XKB_KEYMAP_FORMAT_TEXT_V1, 0);
    xkb_state_unref(seat->layout);
    seat->layout = keymap ? xkb_state_new(keymap) : NULL;
    xkb_keymap_unref(keymap);
    xkb_context_unref(context);
    if (text != MAP_FAILED)
        munmap(text, size);
    close(fd);
}

static void on_focus(void *data, struct wl_keyboard *keyboard, uint32_t serial,
                     struct wl_surface *surface, struct wl_array *keys) {
}

static void on_blur(void *data, struct wl_keyboard *keyboard, uint32_t serial,
                    struct wl_surface *surface) {
    struct seat *seat = data;

    keypad_up(seat->keypad, seat);
}

static void on_key(void *data, struct wl_keyboard *keyboard, uint32_t serial, uint32_t time,
                   uint32_t code, uint32_t state) {
    struct seat *seat = data;
    uint32_t symbol =
        seat->layout ? xkb_state_key_get_one_sym(seat->layout, code + XKB_CODE_OFFSET) : 0;

    if (state == WL_KEYBOARD_KEY_STATE_PRESSED)
        keypad_down(seat->keypad, seat, BUTTONS_ALL, button_for_key(code, symbol));
    else
        keypad_up(seat->keypad, seat);
}

static void on_modifiers(void *data, struct wl_keyboard *keyboard, uint32_t serial, uint32_t down,
                         uint32_t latched, uint32_t locked, uint32_t group) {
}

static void on_enter(void *data, struct wl_pointer *pointer, uint32_t serial,
                     struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y) {
    wl_pointer_set_cursor(pointer, serial, NULL, 0, 0);
}

static void on_leave(void *data, struct wl_pointer *pointer, uint32_t serial,
                     struct wl_surface *surface) {
}

static void on_motion(void *data, struct wl_pointer *pointer, uint32_t time, wl_fixed_t x,
                      wl_fixed_t y) {
}

static void on_button(void *data, struct wl_pointer *pointer, uint32_t serial, uint32_t time,
                      uint32_t button, uint32_t state) {
}

static void on_axis(void *data, struct wl_pointer *pointer, uint32_t time, uint32_t axis,
                    wl_fixed_t value) {
}

static void release_devices(struct seat *seat, uint32_t kept) {
    if (seat->keyboard && !(kept & WL_SEAT_CAPABILITY_KEYBOARD)) {
        wl_keyboard_release(seat->keyboard);
        seat->keyboard = NULL;
        keypad_up(seat->keypad, seat);
    }
    if (seat->pointer && !(kept & WL_SEAT_CAPABILITY_POINTER)) {
        wl_pointer_release(seat->pointer);
        seat->pointer = NULL;
    }
}

void seat_want(struct seat *seat, uint32_t capabilities) {
    static const struct wl_keyboard_listener keyboard = {on_keymap, on_focus, on_blur, on_key,
                                                         on_modifiers};
    static const struct wl_pointer_listener pointer = {on_enter, on_leave, on_motion, on_button,
                                                       on_axis};

    seat->wanted = capabilities;
    capabilities &= seat->offered;
    release_devices(seat, capabilities);
    if (!seat->keyboard && (capabilities & WL_SEAT_CAPABILITY_KEYBOARD)) {
        seat->keyboard = wl_seat_get_keyboard(seat->seat);
        wl_keyboard_add_listener(seat->keyboard, &keyboard, seat);
    }
    if (!seat->pointer && (capabilities & WL_SEAT_CAPABILITY_POINTER)) {
        seat->pointer = wl_seat_get_pointer(seat->seat);
        wl_pointer_add_listener(seat->pointer, &pointer, seat);
    }
}

static void on_capabilities(void *data, struct wl_seat *wl_seat, uint32_t capabilities) {
    struct seat *seat = data;

    seat->offered = capabilities;
    seat_want(seat, seat->wanted);
}

static void on_name(void *data, struct wl_seat *wl_seat, const char *name) {
}

void seat_attach(struct seat *seat, struct wl_seat *wl_seat) {
    static const struct wl_seat_listener listener = {on_capabilities, on_name};

    seat->seat = wl_seat;
    wl_seat_add_listener(wl_seat, &listener, seat);
}

void seat_release(struct seat *seat) {
    release_devices(seat, 0);
    if (seat->seat)
        wl_seat_destroy(seat->seat);
    xkb_state_unref(seat->layout);
}
