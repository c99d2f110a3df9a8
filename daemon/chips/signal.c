#include "chips/signal.h"

#include <strings.h>

const char *const input_names[INPUTS] = {"", "sync1", "sync2", "hd3"};
const char *const polarity_names[POLARITIES] = {"", "positive", "negative"};
const char *const scan_names[SCANS] = {"", "progressive", "interlaced"};
const char *const color_system_names[COLOR_SYSTEMS] = {
    "", "monochrome", "ntsc", "ntsc-4.43", "pal", "pal-m", "pal-n", "secam",
};

int signal_name_find(const char *const *names, size_t count, const char *name) {
    for (size_t i = 1; i < count; i++)
        if (strcasecmp(names[i], name) == 0)
            return (int)i;
    return 0;
}
