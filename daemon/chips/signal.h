/* What the chips can tell about a signal, and the names that files and D-Bus use for it. */
#pragma once

#include <stddef.h>

/* In each enum, 0 is "not known", and its name is the empty string. */
enum input {
    INPUT_NONE,
    INPUT_SYNC1,
    INPUT_SYNC2,
    INPUT_HD3,
    INPUTS
};
enum polarity {
    POLARITY_UNKNOWN,
    POLARITY_POSITIVE,
    POLARITY_NEGATIVE,
    POLARITIES
};
enum scan {
    SCAN_UNKNOWN,
    SCAN_PROGRESSIVE,
    SCAN_INTERLACED,
    SCANS
};
enum color_system {
    COLOR_UNKNOWN,
    COLOR_MONOCHROME,
    COLOR_NTSC,
    COLOR_NTSC_443,
    COLOR_PAL,
    COLOR_PAL_M,
    COLOR_PAL_N,
    COLOR_SECAM,
    COLOR_SYSTEMS,
};

extern const char *const input_names[INPUTS];
extern const char *const polarity_names[POLARITIES];
extern const char *const scan_names[SCANS];
extern const char *const color_system_names[COLOR_SYSTEMS];

/* The index of `name`, in any letter case, among `count` such names; 0 if it is none of them. */
int signal_name_find(const char *const *names, size_t count, const char *name);
