#include "formats/format.h"

#include <math.h>
#include <strings.h>

#include "util/macro.h"

/* Rates from CTA-861 and VESA DMT. A mode that gives the same counts as one here is left out:
 * 640x480 at 60 Hz is 480p, and at 72 Hz it is 640x480@75. */
static const struct format built_in[] = {
    {"480i", 15734, 59.94, FORMAT_STANDARD, "240p"}, {"576i", 15625, 50, FORMAT_STANDARD, "288p"},
    {"480p", 31469, 59.94, FORMAT_STANDARD},         {"576p", 31250, 50, FORMAT_STANDARD},
    {"720p60", 45000, 60, FORMAT_STANDARD},          {"1080i60", 33750, 60, FORMAT_STANDARD},
    {"1080p30", 33750, 30, FORMAT_STANDARD},         {"480i120", 31469, 119.88, FORMAT_STANDARD},
    {"576i100", 31250, 100, FORMAT_STANDARD},        {"720p50", 37500, 50, FORMAT_BUILT_IN},
    {"1080i50", 28125, 50, FORMAT_BUILT_IN},         {"1080p25", 28125, 25, FORMAT_BUILT_IN},
    {"1080p24", 27000, 24, FORMAT_BUILT_IN},         {"720x400@70", 31467, 70.08, FORMAT_BUILT_IN},
    {"640x480@75", 37500, 75, FORMAT_BUILT_IN},      {"640x480@85", 43269, 85.01, FORMAT_BUILT_IN},
    {"800x600@56", 35156, 56.25, FORMAT_BUILT_IN},   {"800x600@60", 37879, 60.32, FORMAT_BUILT_IN},
    {"800x600@75", 46875, 75, FORMAT_BUILT_IN},      {"1024x768@60", 48363, 60, FORMAT_BUILT_IN},
    {"mda", 18432, 49.82, FORMAT_BUILT_IN},          {"ega", 21850, 59.7, FORMAT_BUILT_IN},
    {"arcade-24k", 24390, 57.52, FORMAT_BUILT_IN},
};

struct format_list formats_built_in(void) {
    return (struct format_list){built_in, COUNT_OF(built_in)};
}

const struct format *formats_find(struct format_list formats, const char *name) {
    for (size_t i = 0; i < formats.count; i++) {
        const struct format *format = &formats.items[i];

        if (strcasecmp(format->name, name) == 0 ||
            (format->alias && strcasecmp(format->alias, name) == 0))
            return format;
    }
    return NULL;
}

const char *format_origin_name(enum format_origin origin) {
    static const char *const names[] = {
        [FORMAT_STANDARD] = "standard", [FORMAT_FILE] = "file",         [FORMAT_LEARNT] = "learnt",
        [FORMAT_BUILT_IN] = "built-in", [FORMAT_UNLISTED] = "unlisted",
    };

    return names[origin];
}

/* Dither moves a count by one, and the time base's drift by its share of it. */
static bool counts_alike(const struct scale *scale, double a, double b) {
    return fabs(a - b) < 1 + scale->drift * MAX(a, b);
}

bool formats_alike(const struct scale *scale, const struct format *a, const struct format *b) {
    return counts_alike(scale, scale_h_count(scale, a->h_hz), scale_h_count(scale, b->h_hz)) &&
           counts_alike(scale, scale_v_count(scale, a->v_hz), scale_v_count(scale, b->v_hz));
}

bool format_was_measured(const struct format *format) {
    return format->origin == FORMAT_LEARNT || format->origin == FORMAT_UNLISTED;
}
