/* The command line. */
#pragma once

#include <stdbool.h>

#include "pattern.h"

#define WIDTH_MIN 256
#define HEIGHT_MIN 192

enum backend_kind {
    BACKEND_ANY,
    BACKEND_WAYLAND,
    BACKEND_X11,
    BACKEND_KMS,
    BACKEND_NO_SCREEN,
};

struct options {
    bool session_bus, preview, overlay;
    bool keys_only;             /* an overlay that draws nothing */
    unsigned menu_key;          /* the kernel's code of a further Menu key, or 0 */
    int rotation;               /* 0, 90, 180 or 270 degrees, clockwise */
    enum backend_kind backend;  /* never BACKEND_ANY, once parsed */
    const char *output, *input; /* a screen's name and a folder of devices, or NULL */
    int timeout_sec;            /* 0: the menu stays open */
    int width, height;          /* 0: full screen */
    enum pattern pattern;
    const char *page;              /* NULL: the menu is closed */
    const char *snapshot, *beside; /* files, or NULL */
};

/* 1 to go on, 0 if there is nothing more to do, or -EINVAL once wrong usage has been reported. */
int options_parse(int argc, char **argv, struct options *ret);
