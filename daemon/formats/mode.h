/* A video mode as its source knows it: exact rates, the scan, and where the picture lies. */
#pragma once

#include <stdint.h>

#include "formats/format.h"
#include "util/error.h"

/* One half of a modeline, counted from the start of the picture: in pixels for H, and for V in the
 * lines that a frame has on the tube (both fields; twice as many with doublescan). */
struct timing {
    uint32_t active, sync_start, sync_end, total;
};

struct mode {
    double h_hz, v_hz; /* v_hz counts fields, not frames; h_hz 0: there is no mode */
    bool interlaced;
    struct timing h, v; /* all 0 where only the rates are known */
};

static inline bool mode_has_timing(const struct mode *mode) {
    return mode->h.total != 0;
}

/* These two are shares of the line, or of the field. */

static inline double timing_size(struct timing timing) {
    return (double)timing.active / timing.total;
}

/* From the start of the sync pulse to the middle of the picture. */
static inline double timing_middle(struct timing timing) {
    return (timing.total - timing.sync_start + timing.active / 2.0) / timing.total;
}

/* Fails with the cause, unless a raster can have these rates and this timing. */
int mode_check(const struct mode *mode, struct error *error);

/* Whether each figure is the same. */
bool modes_equal(const struct mode *a, const struct mode *b);

/* Whether the two draw one raster, but for the rounding to whole pixels: such as a game's mode at
 * 320 and at 2560 pixels. Both need a timing. */
bool modes_same_raster(const struct mode *a, const struct mode *b);

/* What people call it, such as "240p" or "480i". Empty if there is no mode. */
void mode_name(const struct mode *mode, char ret[NAME_SIZE]);

/* The format's standard timing, or false if it has none. `progressive` picks 240p for 480i, and
 * 288p for 576i. */
bool mode_of_format(const struct format *format, bool progressive, struct mode *ret);
