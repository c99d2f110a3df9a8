/* The keyboard and the pointer of the Wayland back end. */
#pragma once

#include <wayland-client.h>

#include "keys.h"

struct seat {
    struct keypad *keypad;
    uint32_t offered, wanted; /* of enum wl_seat_capability */
    struct wl_seat *seat;
    struct wl_keyboard *keyboard;
    struct wl_pointer *pointer;
    struct xkb_state *layout;
};

/* Takes over `wl_seat`, which is of version 3. */
void seat_attach(struct seat *seat, struct wl_seat *wl_seat);

/* Only these devices send events. The pointer is wanted only to hide it. */
void seat_want(struct seat *seat, uint32_t capabilities);
void seat_release(struct seat *seat);
