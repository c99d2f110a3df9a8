/* A video mode, as X11 modelines and the kernel describe one. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct timing {
    double clock_hz;
    unsigned h_total, v_total;
    bool interlaced, doublescan;
    unsigned v_scan; /* each line is sent this often; 0 means once */
};

struct rates {
    double h_hz, v_hz; /* v_hz counts fields; both are 0 for no mode */
    bool interlaced;
};

struct rates timing_rates(const struct timing *timing);

/* Reads one modeline, as xrandr, cvt, gtf and switchres print it. Returns NULL, or else what is
 * wrong with it, which the caller frees. */
char *timing_parse(const char *text, struct timing *ret);
