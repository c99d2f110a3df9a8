/* The decoder role: a colour decoder, which tells what it has locked to. */
#pragma once

#include "chips/device.h"
#include "chips/signal.h"

/* Each part is made of single bytes, so that memcmp() can compare it. */
struct decoder_status {
    bool power_on;
    struct decoder_source {
        bool h_locked, is_60_hz, standard;
        uint8_t system, crystal; /* the chip's own codes ... */
        uint8_t color_system;    /* ... and what they mean together: an enum color_system */
    } source;
    struct decoder_checks {
        bool noisy, luma_ok, chroma_ok;
    } checks;
};

struct decoder_driver {
    struct decoder_status (*decode)(const struct device *device); /* its last read */
};
