/* The command line. */
#pragma once

#include <stdbool.h>

#include "pattern.h"

#define WIDTH_MIN 256
#define HEIGHT_MIN 192

struct options {
    bool session_bus, preview;
    int width, height; /* 0: full screen */
    enum pattern pattern;
    const char *page;              /* NULL: the menu is closed */
    const char *snapshot, *beside; /* files, or NULL */
};

/* 1 to go on, 0 if there is nothing more to do, or -EINVAL once wrong usage has been reported. */
int options_parse(int argc, char **argv, struct options *ret);
