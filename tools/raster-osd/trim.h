/*
 * --keys-only: position and size by keys alone, with the picture as the only feedback. Menu starts,
 * the arrows adjust, OK goes on to the next step and after the last one saves, and Back drops it.
 */
#pragma once

#include "keys.h"
#include "sender.h"

struct trim {
    struct sender *sender;
    int rotation; /* of the picture in the raster: degrees, clockwise */
    bool active;
    int step;
    unsigned source; /* model->sources at the start */
};

void trim_press(struct trim *trim, struct press press);

/* Ends the work if its source has gone. What was changed stays in effect, unsaved. */
void trim_update(struct trim *trim);
