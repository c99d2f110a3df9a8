#include "modeline.h"

#include "util/macro.h"

struct mode modeline_mode(const struct modeline *modeline) {
    uint32_t repeats = (modeline->flags & MODELINE_DOUBLESCAN ? 2 : 1) * MAX(modeline->v_scan, 1);
    struct timing v = modeline->v;
    struct mode mode = {
        .h_hz = modeline->clock_hz / modeline->h.total,
        .interlaced = modeline->flags & MODELINE_INTERLACE,
        .h = modeline->h,
        .v = {v.active * repeats, v.sync_start * repeats, v.sync_end * repeats, v.total * repeats},
    };

    mode.v_hz = mode.h_hz / ((double)v.total * repeats) * (mode.interlaced ? 2 : 1);
    return mode;
}
