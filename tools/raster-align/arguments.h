/* The command line. */
#pragma once

#include "perspective.h"

struct arguments {
    const char *photo;            /* to measure, or NULL to align */
    const char *device, *command; /* one camera; NULL for the other */
    const char *output, *report;  /* a screen and a file, or NULL */
    point cells;                  /* 0: we show our own pattern */
    bool has_corners;
    point corners[CORNERS];
    double fill; /* 1 is the whole opening */
    int settle_msec;
    bool save, json, session_bus;
};

/* 1 to go on, 0 if there is nothing more to do, or -EINVAL once wrong usage has been reported. */
int arguments_parse(int argc, char **argv, struct arguments *ret);
