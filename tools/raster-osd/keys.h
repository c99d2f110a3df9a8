/* What the keys of keyboards, remotes and front panels mean, and how a held one repeats. */
#pragma once

#include "util.h"

enum button {
    BUTTON_NONE,
    BUTTON_UP,
    BUTTON_DOWN,
    BUTTON_LEFT,
    BUTTON_RIGHT,
    BUTTON_LESS, /* the only pair of a panel, which both selects and adjusts */
    BUTTON_MORE,
    BUTTON_OK,
    BUTTON_BACK,
    BUTTON_MENU,
    BUTTON_POWER,
    BUTTON_INPUT,
    BUTTON_PATTERN,
    BUTTON_QUIT,
    BUTTON_DIGIT, /* 0, and the other nine after it */
};

#define BUTTON_BIT(button) (1u << (button))
#define BUTTONS_ALL UINT32_MAX

/* `code` is the kernel's. `symbol` is the keysym that a window system gives it, or 0. */
enum button button_for_key(unsigned code, uint32_t symbol);

/* The same for a cabinet's buttons, which come as a keyboard's keys or a game pad's. */
enum button button_for_cabinet(unsigned code);

/* Whether it acts while the overlay is hidden. */
bool button_is_hot(enum button button);

struct press {
    enum button button;
    enum button in_menu; /* what it means while the menu is open, on a device with few keys */
    bool repeat;
    bool two_keys; /* the device has one pair of arrows, not two */
};

/* Gathers the keys of all devices. */
struct keypad {
    void (*pressed)(void *userdata, struct press press);
    void *userdata;

    struct press last;
    const void *device; /* that it came from */
    int64_t pressed_msec, repeat_msec;
};

void keypad_init(struct keypad *keypad, void (*pressed)(void *, struct press), void *userdata);

/* `buttons` has a bit for each that the device has. `device` only tells devices apart. */
void keypad_down(struct keypad *keypad, const void *device, uint32_t buttons, enum button button);
void keypad_up(struct keypad *keypad, const void *device);
void keypad_update(struct keypad *keypad); /* by keypad->repeat_msec */
