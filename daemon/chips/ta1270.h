/* The TA1270AF colour decoder. Every field that can be written is a control. */
#pragma once

#include "chips/device.h"
#include "chips/signal.h"

struct ta1270_status {
    bool power_on;
    bool h_locked, is_60_hz, standard;
    bool noisy, luma_ok, chroma_ok;
    uint8_t system, crystal;        /* the raw codes ... */
    enum color_system color_system; /* ... and what they mean together */
};

/* After a reset, or a failed read that may have hidden one, every register is pending. */
int ta1270_read(struct device *device, struct ta1270_status *ret);
struct ta1270_status ta1270_decode(const uint8_t status[2]);
