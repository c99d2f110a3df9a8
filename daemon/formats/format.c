#include "formats/format.h"

#include <math.h>
#include <strings.h>

#include "util/macro.h"

/* The pull-in range must hold a field whose two rates were each measured a count too low. */
#define MEASURED_LINES_MARGIN 1.08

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
static bool counts_alike(double a, double b) {
    return fabs(a - b) < 1 + TA1318_DRIFT * MAX(a, b);
}

bool formats_alike(const struct format *a, const struct format *b) {
    return counts_alike(ta1318_h_count(PLL_31K, a->h_hz), ta1318_h_count(PLL_31K, b->h_hz)) &&
           counts_alike(ta1318_v_count(PLL_31K, a->v_hz), ta1318_v_count(PLL_31K, b->v_hz));
}

bool format_measurable(const struct format *format) {
    return format->h_hz > 0 && format->h_hz < TA1318_H_MAX_HZ && format->v_hz >= TA1318_V_MIN_HZ &&
           format->v_hz <= TA1318_V_MAX_HZ;
}

bool format_was_measured(const struct format *format) {
    return format->origin == FORMAT_LEARNT || format->origin == FORMAT_UNLISTED;
}

bool format_pll_setting(const struct format *format, struct pll_setting *ret) {
    double margin = format_was_measured(format) ? MEASURED_LINES_MARGIN : 1;

    return ta1318_pll_for(format->h_hz, format->v_hz / margin, ret);
}

bool format_uses_pll(const struct format *format) {
    return format_pll_setting(format, &(struct pll_setting){0});
}
