#include "formats/mode.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "util/macro.h"
#include "util/text.h"

/* Wide enough for any raster, and narrow enough to catch kHz written for Hz. */
#define H_MIN_HZ 1e3
#define H_MAX_HZ 1e6
#define V_MIN_HZ 1.0
#define V_MAX_HZ 1e3
#define LINES_MIN 48
#define TOTAL_MAX 65535

/* Rates are often rounded, as 15.7 kHz and 60 Hz are. */
#define LINES_SLACK 0.01

/* A pixel clock is rounded too, by the host's driver or in a modeline's digits. */
#define SAME_RATE 0.001

/* Each end of the picture is rounded to a pixel of the coarser mode, and so is the line. */
#define SAME_PIXELS 1.5

/* From CTA-861 and VESA DMT. Of two with one format's name, the second is the progressive one. */
static const struct {
    const char *format, *name;
    struct mode mode;
} standards[] = {
    /* clang-format off */
    {"480i",        "480i",  {15734, 59.94,  true,  {720, 739, 801, 858},     {480, 488, 494, 525}}},
    {"480i",        "240p",  {15734, 60.05,  false, {720, 739, 801, 858},     {240, 244, 247, 262}}},
    {"576i",        "576i",  {15625, 50,     true,  {720, 732, 795, 864},     {576, 580, 586, 625}}},
    {"576i",        "288p",  {15625, 50.08,  false, {720, 732, 795, 864},     {288, 290, 293, 312}}},
    {"480p",        "480p",  {31469, 59.94,  false, {720, 736, 798, 858},     {480, 489, 495, 525}}},
    {"576p",        "576p",  {31250, 50,     false, {720, 732, 796, 864},     {576, 581, 586, 625}}},
    {"720p60",      "720p",  {45000, 60,     false, {1280, 1390, 1430, 1650}, {720, 725, 730, 750}}},
    {"720p50",      "720p",  {37500, 50,     false, {1280, 1720, 1760, 1980}, {720, 725, 730, 750}}},
    {"1080i60",     "1080i", {33750, 60,     true,  {1920, 2008, 2052, 2200}, {1080, 1084, 1094, 1125}}},
    {"1080i50",     "1080i", {28125, 50,     true,  {1920, 2448, 2492, 2640}, {1080, 1084, 1094, 1125}}},
    {"1080p30",     "1080p", {33750, 30,     false, {1920, 2008, 2052, 2200}, {1080, 1084, 1089, 1125}}},
    {"1080p25",     "1080p", {28125, 25,     false, {1920, 2448, 2492, 2640}, {1080, 1084, 1089, 1125}}},
    {"1080p24",     "1080p", {27000, 24,     false, {1920, 2558, 2602, 2750}, {1080, 1084, 1089, 1125}}},
    {"480i120",     "480i",  {31469, 119.88, true,  {720, 739, 801, 858},     {480, 488, 494, 525}}},
    {"576i100",     "576i",  {31250, 100,    true,  {720, 732, 795, 864},     {576, 580, 586, 625}}},
    {"720x400@70",  "400p",  {31467, 70.08,  false, {720, 738, 846, 900},     {400, 412, 414, 449}}},
    {"640x480@75",  "480p",  {37500, 75,     false, {640, 656, 720, 840},     {480, 481, 484, 500}}},
    {"640x480@85",  "480p",  {43269, 85.01,  false, {640, 696, 752, 832},     {480, 481, 484, 509}}},
    {"800x600@56",  "600p",  {35156, 56.25,  false, {800, 824, 896, 1024},    {600, 601, 603, 625}}},
    {"800x600@60",  "600p",  {37879, 60.32,  false, {800, 840, 968, 1056},    {600, 601, 605, 628}}},
    {"800x600@75",  "600p",  {46875, 75,     false, {800, 816, 896, 1056},    {600, 601, 604, 625}}},
    {"1024x768@60", "768p",  {48363, 60,     false, {1024, 1048, 1184, 1344}, {768, 771, 777, 806}}},
    /* clang-format on */
};

static double field_lines(const struct mode *mode) {
    return mode->h_hz / mode->v_hz;
}

static int check_timing(struct timing timing, char axis, struct error *error) {
    if (timing.active > 0 && timing.active <= timing.sync_start &&
        timing.sync_start <= timing.sync_end && timing.sync_end <= timing.total &&
        timing.total <= TOTAL_MAX)
        return 0;
    return error_set(error, ERROR_INVALID_ARGUMENT,
                     "%u %u %u %u is no %c timing. Give the picture's size, the start and end of "
                     "the sync, and the total: in rising order, from 1 to %d.",
                     timing.active, timing.sync_start, timing.sync_end, timing.total, axis,
                     TOTAL_MAX);
}

static bool has_any_timing(const struct mode *mode) {
    static const struct timing none;

    return memcmp(&mode->h, &none, sizeof(none)) != 0 || memcmp(&mode->v, &none, sizeof(none)) != 0;
}

int mode_check(const struct mode *mode, struct error *error) {
    double h_hz = mode->h_hz, v_hz = mode->v_hz;
    double lines = mode->v.total / (mode->interlaced ? 2.0 : 1.0);
    int r;

    if (isnan(h_hz) || h_hz < H_MIN_HZ || h_hz > H_MAX_HZ)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "%g Hz is no line rate. Give it in Hz, such as 15734.", h_hz);
    if (isnan(v_hz) || v_hz < V_MIN_HZ || v_hz > V_MAX_HZ)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "%g Hz is no field rate. Give it in Hz, such as 59.94.", v_hz);
    if (field_lines(mode) < LINES_MIN)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "%g Hz at %g Hz makes a field of only %.0f lines. Check both rates.", h_hz,
                         v_hz, field_lines(mode));
    if (!has_any_timing(mode))
        return 0;
    if ((r = check_timing(mode->h, 'H', error)) < 0 || (r = check_timing(mode->v, 'V', error)) < 0)
        return r;
    if (fabs(field_lines(mode) / lines - 1) > LINES_SLACK)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "%g Hz at %g Hz makes a field of %.1f lines, but the timing has %g.", h_hz,
                         v_hz, field_lines(mode), lines);
    return 0;
}

bool modes_equal(const struct mode *a, const struct mode *b) {
    return a->h_hz == b->h_hz && a->v_hz == b->v_hz && a->interlaced == b->interlaced &&
           memcmp(&a->h, &b->h, sizeof(a->h)) == 0 && memcmp(&a->v, &b->v, sizeof(a->v)) == 0;
}

bool modes_same_raster(const struct mode *a, const struct mode *b) {
    double slack = SAME_PIXELS / MIN(a->h.total, b->h.total);

    return a->interlaced == b->interlaced && a->v.active == b->v.active &&
           a->v.sync_start == b->v.sync_start && a->v.total == b->v.total &&
           fabs(a->h_hz / b->h_hz - 1) <= SAME_RATE &&
           fabs(timing_size(a->h) - timing_size(b->h)) <= slack &&
           fabs(timing_middle(a->h) - timing_middle(b->h)) <= slack;
}

/* With only the rates to go by, it is named after the standard whose field is nearest in length. */
void mode_name(const struct mode *mode, char ret[NAME_SIZE]) {
    double least = INFINITY;

    ret[0] = '\0';
    if (mode_has_timing(mode)) {
        snprintf(ret, NAME_SIZE, "%u%c", mode->v.active, mode->interlaced ? 'i' : 'p');
        return;
    }
    for (size_t i = 0; mode->h_hz > 0 && i < COUNT_OF(standards); i++) {
        double off = fabs(field_lines(mode) - field_lines(&standards[i].mode));

        if (standards[i].mode.interlaced == mode->interlaced && off < least) {
            least = off;
            text_copy(ret, NAME_SIZE, standards[i].name);
        }
    }
}

bool mode_of_format(const struct format *format, bool progressive, struct mode *ret) {
    bool found = false;

    for (size_t i = 0; i < COUNT_OF(standards); i++)
        if (strcmp(standards[i].format, format->name) == 0 && (!found || progressive)) {
            *ret = standards[i].mode;
            found = true;
        }
    return found;
}
