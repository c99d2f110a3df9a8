/* What the display and its parts tell whoever runs them, as it happens. */
#pragma once

#include "util/macro.h"

#define MESSAGE_SIZE 256

enum news_kind {
    NEWS_STATE,       /* the message tells the new state */
    NEWS_FORMAT,      /* a picture is up with another format or profile: see the status */
    NEWS_FAULT,       /* the status has the fault */
    NEWS_NOTICE,      /* a chip was reset, the bus is back, a fault was cleared */
    NEWS_WARNING,     /* trouble that leaves the state as it is; already rate-limited */
    NEWS_PROGRESS,    /* calibration is trying `value`, of 0 to `max` */
    NEWS_CODE_FOUND,  /* it found `value`: store that, and call display_end_calibration() */
    NEWS_CALIBRATED,  /* it failed (-1), or stored `value` and the picture is back */
    NEWS_DEGAUSS_DUE, /* the tube has been switched on, and the coil has rested */
    NEWS_MEMORY_READ, /* put display_memory() to use, and call display_memory_in_use() */
    NEWS_WARM, /* `value`: whether the deflection has had its long start, for display_recall() */
    NEWS_KINDS
};

struct news {
    enum news_kind kind;
    int value, max;
    char message[MESSAGE_SIZE + 64];
};

/* It may read the display, but neither change it nor wait. */
typedef void (*display_observer)(void *userdata, const struct news *news);

#define NEWS_CHIP_RESET "The %s was reset, and is being programmed again."

struct news_sink {
    display_observer observer;
    void *userdata;
};

void news_tell(const struct news_sink *sink, enum news_kind kind, int value, int max,
               const char *format, ...) PRINTF(5, 6);
#define news_notice(sink, ...) news_tell(sink, NEWS_NOTICE, 0, 0, __VA_ARGS__)
#define news_warn(sink, ...) news_tell(sink, NEWS_WARNING, 0, 0, __VA_ARGS__)
