#include "keys.h"

#include <linux/input-event-codes.h>
#include <xkbcommon/xkbcommon-keysyms.h>

/* An infrared key counts as held for up to 250 ms after its last message. */
#define REPEAT_DELAY_MSEC 450
#define REPEAT_MSEC 40
#define ECHO_MSEC 250

static const struct {
    unsigned code;
    uint32_t symbol;
    enum button button;
} keys[] = {
    {KEY_UP, XKB_KEY_Up, BUTTON_UP},
    {KEY_DOWN, XKB_KEY_Down, BUTTON_DOWN},
    {KEY_LEFT, XKB_KEY_Left, BUTTON_LEFT},
    {KEY_RIGHT, XKB_KEY_Right, BUTTON_RIGHT},
    {KEY_VOLUMEDOWN, 0, BUTTON_LESS},
    {KEY_VOLUMEUP, 0, BUTTON_MORE},
    {KEY_OK, 0, BUTTON_OK},
    {KEY_SELECT, XKB_KEY_Select, BUTTON_OK},
    {KEY_ENTER, XKB_KEY_Return, BUTTON_OK},
    {KEY_KPENTER, XKB_KEY_KP_Enter, BUTTON_OK},
    {KEY_BACK, XKB_KEY_XF86Back, BUTTON_BACK},
    {KEY_ESC, XKB_KEY_Escape, BUTTON_BACK},
    {KEY_BACKSPACE, XKB_KEY_BackSpace, BUTTON_BACK},
    {KEY_EXIT, 0, BUTTON_BACK}, /* what a television's Back key sends over CEC */
    {KEY_MENU, XKB_KEY_XF86MenuKB, BUTTON_MENU},
    {KEY_COMPOSE, XKB_KEY_Menu, BUTTON_MENU}, /* a PC keyboard's */
    {KEY_ROOT_MENU, 0, BUTTON_MENU},
    {KEY_SETUP, 0, BUTTON_MENU},
    {KEY_MEDIA, 0, BUTTON_MENU}, /* the green button of a Media Center remote, which has no Menu */
    {KEY_POWER, XKB_KEY_XF86PowerOff, BUTTON_POWER},
    {KEY_POWER2, 0, BUTTON_POWER},
    {KEY_SLEEP, XKB_KEY_XF86Sleep, BUTTON_POWER}, /* a Media Center remote's, and CEC's Power Off */
    {KEY_VIDEO, 0, BUTTON_INPUT},                 /* CEC's, and that of most infrared keymaps */
    {KEY_VIDEO_NEXT, 0, BUTTON_INPUT},
    {KEY_SWITCHVIDEOMODE, XKB_KEY_XF86Display, BUTTON_INPUT},
    {KEY_P, XKB_KEY_p, BUTTON_PATTERN},
    {KEY_Q, XKB_KEY_q, BUTTON_QUIT},
};

enum button button_for_key(unsigned code, uint32_t symbol) {
    bool is_character = symbol > 0 && symbol < 0x100;

    for (size_t i = 0; i < COUNT_OF(keys) && symbol; i++)
        if (keys[i].symbol == symbol)
            return keys[i].button;
    /* By position, since some layouts have their digits behind Shift. */
    if (code >= KEY_1 && code <= KEY_0)
        return BUTTON_DIGIT + (code - KEY_1 + 1) % 10;
    for (size_t i = 0; i < COUNT_OF(keys) && !is_character; i++)
        if (keys[i].code == code)
            return keys[i].button;
    return BUTTON_NONE;
}

enum button button_for_cabinet(unsigned code) {
    /* Keyboard encoders send Ctrl and Alt for the first player's first two buttons. */
    static const unsigned codes[][2] = {
        {KEY_LEFTCTRL, BUTTON_OK},      {KEY_LEFTALT, BUTTON_BACK},   {BTN_TRIGGER, BUTTON_OK},
        {BTN_THUMB, BUTTON_BACK},       {BTN_SOUTH, BUTTON_OK},       {BTN_EAST, BUTTON_BACK},
        {BTN_DPAD_UP, BUTTON_UP},       {BTN_DPAD_DOWN, BUTTON_DOWN}, {BTN_DPAD_LEFT, BUTTON_LEFT},
        {BTN_DPAD_RIGHT, BUTTON_RIGHT},
    };

    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (codes[i][0] == code)
            return codes[i][1];
    return button_for_key(code, 0);
}

bool button_is_hot(enum button button) {
    return button == BUTTON_MENU || button == BUTTON_POWER || button == BUTTON_INPUT;
}

static bool has(uint32_t buttons, enum button button) {
    return buttons & BUTTON_BIT(button);
}

/* The keys that a device has stand in for those that it lacks. */
static struct press interpret(uint32_t buttons, enum button button) {
    bool vertical = has(buttons, BUTTON_UP), horizontal = has(buttons, BUTTON_LEFT);
    struct press press = {button, button, .two_keys = !(vertical && horizontal)};

    if (button == BUTTON_LESS || button == BUTTON_MORE) {
        /* Beside arrows, they are for the volume. */
        if (vertical || horizontal)
            press.in_menu = BUTTON_NONE;
    } else if (button == BUTTON_LEFT || button == BUTTON_RIGHT) {
        if (!vertical)
            press.in_menu = button == BUTTON_LEFT ? BUTTON_LESS : BUTTON_MORE;
    } else if (button == BUTTON_MENU) {
        if (!has(buttons, BUTTON_OK))
            press.in_menu = BUTTON_OK;
        else if (!has(buttons, BUTTON_BACK))
            press.in_menu = BUTTON_BACK;
    }
    return press;
}

void keypad_init(struct keypad *keypad, void (*pressed)(void *, struct press), void *userdata) {
    *keypad = (struct keypad){pressed, userdata, .repeat_msec = NEVER};
}

void keypad_down(struct keypad *keypad, const void *device, uint32_t buttons, enum button button) {
    int64_t now = now_msec();

    /* A window system passes on the keys that we also read from the device itself. */
    if (button == keypad->last.button && device != keypad->device &&
        now - keypad->pressed_msec < ECHO_MSEC)
        return;
    keypad->repeat_msec = NEVER;
    if (button == BUTTON_NONE)
        return;
    keypad->last = interpret(buttons, button);
    keypad->device = device;
    keypad->pressed_msec = now;
    if (button < BUTTON_OK)
        keypad->repeat_msec = now + REPEAT_DELAY_MSEC;
    keypad->pressed(keypad->userdata, keypad->last);
}

void keypad_up(struct keypad *keypad, const void *device) {
    if (device == keypad->device)
        keypad->repeat_msec = NEVER;
}

void keypad_update(struct keypad *keypad) {
    if (now_msec() < keypad->repeat_msec)
        return;
    keypad->repeat_msec = now_msec() + REPEAT_MSEC;
    keypad->last.repeat = true;
    keypad->pressed(keypad->userdata, keypad->last);
}
