#include "switchres.h"

#include <math.h>

#include "output.h"

/* switchres refuses a range beyond these. */
#define H_MIN_HZ 14000
#define V_MIN_HZ 40
#define V_MAX_HZ 200

/* The classes of monitor, each up to the next, with the blanking and the lines that are usual in
 * it. switchres starts from a range's lowest line rate, so that is `usual_hz` if the board has it.
 */
static const struct monitor_class {
    double from_hz, usual_hz;
    struct crt_range range;
} classes[] = {
    /* clang-format off */
    {H_MIN_HZ, 15625, {{0}, {2.000, 4.700, 8.000}, {0.064, 0.192, 1.024}, {192, 288}, {448, 576}}},
    {18001,    18001, {{0}, {1.500, 4.500, 5.500}, {0.064, 0.192, 1.000}, {289, 352}}},
    {23001,    24390, {{0}, {0.800, 4.000, 3.200}, {0.080, 0.200, 1.000}, {353, 400}}},
    {29001,    31400, {{0}, {0.636, 3.813, 1.906}, {0.318, 0.064, 1.017}, {400, 576}}},
    {35001,    35001, {{0}, {1.000, 3.200, 2.200}, {0.026, 0.106, 0.607}, {577, 720}}},
    {46001,    46001, {{0}, {0.369, 2.092, 2.462}, {0.062, 0.124, 0.600}, {721, 1024}}},
    {70001,    70001, {{0}, {0.150, 1.000, 1.800}, {0.013, 0.038, 0.500}, {1025, 1536}}},
    /* clang-format on */
};

/* False if not even the fewest lines fit into the longest field. */
static bool fit_lines(unsigned lines[2], const struct crt_range *range, unsigned fields) {
    double blank_msec = range->v_msec[0] + range->v_msec[1] + range->v_msec[2];
    double most = range->rates.h_max_hz * (1 / range->rates.v_min_hz - blank_msec / 1000);

    lines[1] = MIN(lines[1], fields * (unsigned)MAX(most - 1e-6, 0));
    if (lines[1] < lines[0])
        lines[0] = lines[1] = 0;
    return lines[0] > 0;
}

static bool range_of_class(size_t index, struct rate_ranges rates, struct crt_range *ret) {
    const struct monitor_class *kind = &classes[index];

    if (index + 1 < COUNT_OF(classes))
        rates.h_max_hz = MIN(rates.h_max_hz, kind[1].from_hz - 1);
    rates.h_min_hz =
        MAX(rates.h_min_hz, kind->usual_hz <= rates.h_max_hz ? kind->usual_hz : kind->from_hz);

    *ret = kind->range;
    /* Rounded inward, to the digits that are printed. */
    ret->rates = (struct rate_ranges){ceil(rates.h_min_hz), floor(rates.h_max_hz),
                                      ceil(MAX(rates.v_min_hz, V_MIN_HZ) * 100) / 100,
                                      floor(MIN(rates.v_max_hz, V_MAX_HZ) * 100) / 100};
    fit_lines(ret->interlaced, ret, 2);
    return ret->rates.h_min_hz <= ret->rates.h_max_hz &&
           ret->rates.v_min_hz <= ret->rates.v_max_hz && fit_lines(ret->progressive, ret, 1);
}

/* Rounded down to the three digits that are printed, so that the lines still fit. */
static void lengths(struct timing timing, double each, double ret[3]) {
    ret[0] = floor((timing.sync_start - timing.active) * each * 1000) / 1000;
    ret[1] = floor((timing.sync_end - timing.sync_start) * each * 1000) / 1000;
    ret[2] = floor((timing.total - timing.sync_end) * each * 1000) / 1000;
}

static struct crt_range range_of_mode(const struct mode *mode) {
    struct crt_range range = {
        {floor(mode->h_hz), ceil(mode->h_hz), floor(mode->v_hz * 100) / 100,
         ceil(mode->v_hz * 100) / 100},
        .progressive = {mode->v.active, mode->v.active},
        .positive = true,
    };

    lengths(mode->h, 1e6 / mode->h_hz / mode->h.total, range.h_usec);
    lengths(mode->v, 1e3 / mode->h_hz, range.v_msec);
    return range;
}

size_t crt_ranges(const struct reach *reach, struct crt_range ret[static CRT_RANGES_MAX]) {
    size_t count = 0;

    for (size_t i = 0; i < reach->n_modes && count < CRT_RANGES_MAX; i++)
        ret[count++] = range_of_mode(&reach->modes[i]);
    for (size_t i = 0; i < reach->n_ranges; i++)
        for (size_t j = 0; j < COUNT_OF(classes) && count < CRT_RANGES_MAX; j++)
            count += range_of_class(j, reach->ranges[i], &ret[count]);
    return count;
}

char *crt_range_text(const struct crt_range *r) {
    return text_format(
        "%.0f-%.0f, %.2f-%.2f, %.3f, %.3f, %.3f, %.3f, %.3f, %.3f, %d, %d, %u, %u, %u, %u",
        r->rates.h_min_hz, r->rates.h_max_hz, r->rates.v_min_hz, r->rates.v_max_hz, r->h_usec[0],
        r->h_usec[1], r->h_usec[2], r->v_msec[0], r->v_msec[1], r->v_msec[2], r->positive,
        r->positive, r->progressive[0], r->progressive[1], r->interlaced[0], r->interlaced[1]);
}

/* `per_unit` is the pixels in a microsecond, or the lines in a millisecond. */
static struct timing timing_within(uint32_t total, const double parts[3], double per_unit) {
    struct timing timing = {.total = total};

    timing.sync_end = total - (uint32_t)ceil(parts[2] * per_unit);
    timing.sync_start = timing.sync_end - (uint32_t)ceil(parts[1] * per_unit);
    timing.active = timing.sync_start - (uint32_t)ceil(parts[0] * per_unit);
    return timing;
}

struct mode crt_range_mode(const struct crt_range *range) {
    const uint32_t pixels = 1000;
    double h_hz = (range->rates.h_min_hz + range->rates.h_max_hz) / 2;
    double middle_hz = (range->rates.v_min_hz + range->rates.v_max_hz) / 2;
    double v_hz = range->rates.v_min_hz < 59 && range->rates.v_max_hz > 61 ? 60 : middle_hz;
    uint32_t lines = (uint32_t)lround(h_hz / v_hz);

    return (struct mode){h_hz, h_hz / lines, false,
                         timing_within(pixels, range->h_usec, h_hz * pixels / 1e6),
                         timing_within(lines, range->v_msec, h_hz / 1e3)};
}
