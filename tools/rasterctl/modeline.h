/* A video mode as a graphics card is told it, and the many ways in which people write one. */
#pragma once

#include "formats/mode.h"

/* The kernel's DRM_MODE_FLAG_*, which several tools print as a number. */
#define MODELINE_INTERLACE 0x10
#define MODELINE_DOUBLESCAN 0x20

struct modeline {
    double clock_hz;
    struct timing h, v; /* v counts the lines of the frame buffer */
    unsigned flags;
    unsigned v_scan; /* each line is sent this often; 0 means once */
};

/* modeline.c: what the tube gets. */
struct mode modeline_mode(const struct modeline *modeline);

/* modeline-text.c: reads the one mode in `text`, among any other lines. Returns NULL, or else what
 * is wrong with it, which the caller frees. */
char *modeline_parse(const char *text, struct modeline *ret);
