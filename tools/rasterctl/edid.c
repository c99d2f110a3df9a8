#include "edid.h"

#include <math.h>
#include <string.h>

#include "switchres.h"

#define ESTABLISHED_AT 35
#define STANDARD_AT 38
#define DESCRIPTORS_AT 54
#define DESCRIPTOR_SIZE 18
#define DESCRIPTORS 4

/* A detailed timing's clock, in its units of 10 kHz. Below 10 MHz it is taken for invalid data. */
#define CLOCK_UNIT_HZ 1e4
#define CLOCK_MIN 1000

#define SEPARATE_SYNC 0x18
#define POSITIVE_SYNCS 0x06
#define INTERLACED 0x80

/* clang-format off */
static const uint8_t heading[ESTABLISHED_AT] = {
    0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00,
    0x31, 0xd8, 0, 0, 0, 0, 0, 0, /* the maker LNX, as in Linux's own EDIDs; no model or serial */
    0, 2020 - 1990,
    1, 4,
    0x08,                         /* analogue, 0.7 V, separate syncs */
    34, 0,                        /* no size, but the shape: 4 to 3 */
    120,                          /* a gamma of 2.2 */
    0x0e,                         /* RGB, sRGB, and no modes but those listed */
    0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54, /* sRGB's primaries */
};

/* The VESA modes that have a bit of their own, counted from the top of the first byte. */
static const struct {
    unsigned bit;
    double h_hz, v_hz;
} established[] = {
    {0, 31467, 70.08},  {2, 31469, 59.94},  {4, 37861, 72.81},  {5, 37500, 75},
    {6, 35156, 56.25},  {7, 37879, 60.32},  {8, 48077, 72.19},  {9, 46875, 75},
    {12, 48363, 60},    {13, 56476, 70.07}, {14, 60023, 75.03}, {15, 79976, 75.03},
};
/* clang-format on */

static bool within(const struct reach *reach, double h_hz, double v_hz) {
    for (const struct rate_ranges *r = reach->ranges; r < reach->ranges + reach->n_ranges; r++)
        if (h_hz >= r->h_min_hz && h_hz <= r->h_max_hz && v_hz >= r->v_min_hz &&
            v_hz <= r->v_max_hz)
            return true;
    return false;
}

static uint32_t clock_of(const struct mode *mode) {
    return (uint32_t)lround(mode->h_hz * mode->h.total / CLOCK_UNIT_HZ);
}

/* An interlaced mode is given by its field. */
static void write_timing(uint8_t *d, const struct mode *mode, bool positive) {
    unsigned fields = mode->interlaced ? 2 : 1;
    struct timing h = mode->h, v = mode->v;
    uint32_t h_blank = h.total - h.active, v_blank = (v.total - v.active) / fields;
    uint32_t h_front = h.sync_start - h.active, v_front = (v.sync_start - v.active) / fields;
    uint32_t h_sync = h.sync_end - h.sync_start, v_sync = (v.sync_end - v.sync_start) / fields;
    uint32_t lines = v.active / fields;

    d[0] = clock_of(mode);
    d[1] = clock_of(mode) >> 8;
    d[2] = h.active;
    d[3] = h_blank;
    d[4] = h.active >> 8 << 4 | h_blank >> 8;
    d[5] = lines;
    d[6] = v_blank;
    d[7] = lines >> 8 << 4 | v_blank >> 8;
    d[8] = h_front;
    d[9] = h_sync;
    d[10] = (v_front & 0xf) << 4 | (v_sync & 0xf);
    d[11] = h_front >> 8 << 6 | h_sync >> 8 << 4 | v_front >> 4 << 2 | v_sync >> 4;
    d[17] = SEPARATE_SYNC | (positive ? POSITIVE_SYNCS : 0) | (mode->interlaced ? INTERLACED : 0);
}

struct choice {
    struct mode modes[DESCRIPTORS];
    size_t count, room;
};

/* It is judged by the rates that its rounded clock gives. */
static void offer(struct choice *choice, const struct reach *reach, const struct mode *mode) {
    uint32_t clock = clock_of(mode);
    double h_hz = clock * CLOCK_UNIT_HZ / mode->h.total;

    if (choice->count < choice->room && clock >= CLOCK_MIN && clock <= UINT16_MAX &&
        within(reach, h_hz, h_hz / mode->v.total * (mode->interlaced ? 2 : 1)))
        choice->modes[choice->count++] = *mode;
}

/* First those that suit a console and a front end. */
static void choose_for_ranges(struct choice *choice, const struct reach *reach) {
    static const struct mode vga = {
        31469, 59.94, false, {640, 656, 752, 800}, {480, 490, 492, 525}};
    struct format_list formats = formats_built_in();
    struct crt_range ranges[CRT_RANGES_MAX];
    size_t n_ranges = crt_ranges(reach, ranges);
    struct mode mode;

    offer(choice, reach, &vga);
    for (size_t i = 0; i < formats.count; i++) {
        if (mode_of_format(&formats.items[i], false, &mode))
            offer(choice, reach, &mode);
        if (formats.items[i].alias && mode_of_format(&formats.items[i], true, &mode))
            offer(choice, reach, &mode);
    }
    for (size_t i = 0; i < n_ranges && choice->count == 0; i++) {
        mode = crt_range_mode(&ranges[i]);
        offer(choice, reach, &mode);
    }
}

/* The limits are whole kHz and Hz, rounded inward. False if they would then be untrue, or would
 * shut out one of the modes, whose rates span `used`. */
static bool write_limits(uint8_t *d, const struct reach *reach, struct rate_ranges used) {
    const struct rate_ranges *all = reach->ranges;
    double limits[] = {ceil(all->v_min_hz), floor(MIN(all->v_max_hz, UINT8_MAX)),
                       ceil(all->h_min_hz / 1000), floor(MIN(all->h_max_hz / 1000, UINT8_MAX))};

    if (reach->n_ranges != 1 || used.v_min_hz < limits[0] || used.v_max_hz > limits[1] ||
        used.h_min_hz < limits[2] * 1000 || used.h_max_hz > limits[3] * 1000)
        return false;
    d[3] = 0xfd;
    for (size_t i = 0; i < COUNT_OF(limits); i++)
        d[5 + i] = (uint8_t)limits[i];
    /* The highest clock, in units of 10 MHz. A tube has no such limit; this allows 2,560 pixels. */
    d[9] = (uint8_t)MIN(ceil(all->h_max_hz * 3500 / 1e7), UINT8_MAX);
    d[10] = 0x01; /* no formula for further modes */
    memset(d + 11, ' ', DESCRIPTOR_SIZE - 11);
    d[11] = '\n';
    return true;
}

static void widen(struct rate_ranges *used, double h_hz, double v_hz) {
    *used = (struct rate_ranges){MIN(used->h_min_hz, h_hz), MAX(used->h_max_hz, h_hz),
                                 MIN(used->v_min_hz, v_hz), MAX(used->v_max_hz, v_hz)};
}

bool edid_make(const struct reach *reach, uint8_t ret[static EDID_SIZE]) {
    static const uint8_t name[DESCRIPTOR_SIZE] = {0,   0,   0,   0xfc, 0,   'r', 'a', 's',  't',
                                                  'e', 'r', 'd', ' ',  'C', 'R', 'T', '\n', ' '};
    /* One descriptor is for the name, and a multisync's limits take another. */
    struct choice choice = {.room = DESCRIPTORS - (reach->n_modes ? 1 : 2)};
    struct rate_ranges used = {INFINITY, 0, INFINITY, 0};
    uint8_t *d = ret + DESCRIPTORS_AT, sum = 0;

    for (; choice.count < MIN(reach->n_modes, choice.room); choice.count++)
        choice.modes[choice.count] = reach->modes[choice.count];
    choose_for_ranges(&choice, reach);
    if (choice.count == 0)
        return false;

    memset(ret, 0, EDID_SIZE);
    memcpy(ret, heading, sizeof(heading));
    for (size_t i = 0; i < COUNT_OF(established); i++) {
        if (!within(reach, established[i].h_hz, established[i].v_hz))
            continue;
        ret[ESTABLISHED_AT + established[i].bit / 8] |= 0x80 >> established[i].bit % 8;
        widen(&used, established[i].h_hz, established[i].v_hz);
    }
    memset(ret + STANDARD_AT, 0x01, DESCRIPTORS_AT - STANDARD_AT); /* none */
    for (size_t i = 0; i < choice.count; i++, d += DESCRIPTOR_SIZE) {
        write_timing(d, &choice.modes[i], reach->n_modes > 0);
        widen(&used, choice.modes[i].h_hz, choice.modes[i].v_hz);
    }
    memcpy(d, name, sizeof(name));
    d += DESCRIPTOR_SIZE;
    if (write_limits(d, reach, used))
        d += DESCRIPTOR_SIZE;
    for (; d < ret + EDID_SIZE - 2; d += DESCRIPTOR_SIZE)
        d[3] = 0x10; /* unused */

    for (size_t i = 0; i < EDID_SIZE - 1; i++)
        sum += ret[i];
    ret[EDID_SIZE - 1] = -sum;
    return true;
}
