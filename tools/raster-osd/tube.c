/* The figures here are invented. They vary smoothly with the rates, as a real yoke's faults do, so
 * that each format needs its own profile and the nearest one is nearly right. Only the vertical
 * ones ignore the field rate, since the chip holds its ramp's amplitude at any rate. */
#include "tube.h"

#include <math.h>

#include "util.h"

#define WIDTH_PER_EW_V 0.17

/* Over each knob's whole range. */
#define WIDTH_SPAN 0.4
#define TILT_SPAN 0.1
#define LIFT_SPAN 0.8
#define GAIN_SPAN 1.2

const struct active_area television_area = {720.0 / 858, 479.0 / 858, 480.0 / 525, 277.0 / 525};

struct faults {
    double b_plus;                       /* the reference that gives the right width */
    double height, v_offset_v;           /* gain, and the ramp voltage at the face's centre */
    double stretch, sag;                 /* cubic and square terms of the vertical deflection */
    double pincushion, keystone, corner; /* the E/W volts that would cancel each */
    double delay, bow, lean;             /* in lines */
};

static struct faults faults_at(double h_hz, double v_hz) {
    double line = CLAMP(log2(h_hz / 15734), 0, 2); /* octaves above television */
    double field = CLAMP(v_hz / 60 - 1, -0.25, 0.5);

    return (struct faults){
        .b_plus = 0.925 + 0.07 * line,
        .height = 0.98 + 0.035 * line,
        .v_offset_v = 0.15 - 0.09 * line,
        .stretch = 0.10 - 0.015 * line,
        .sag = 0.03 - 0.02 * line,
        .pincushion = 1.35 + 0.15 * line + 0.3 * field,
        .keystone = -0.20 + 0.30 * line + 0.3 * field - 0.03 * line * line,
        .corner = 0.35 - 0.10 * line,
        .delay = 0.020 - 0.032 * line,
        .bow = -0.007 + 0.010 * line,
        .lean = 0.010 - 0.003 * line + 0.03 * field,
    };
}

static bool knobs_equal(const struct knobs *a, const struct knobs *b) {
    return a->h_size == b->h_size && a->rotation == b->rotation && a->brightness == b->brightness &&
           a->contrast == b->contrast;
}

static bool areas_equal(const struct active_area *a, const struct active_area *b) {
    return a->h_share == b->h_share && a->h_middle == b->h_middle && a->v_share == b->v_share &&
           a->v_middle == b->v_middle;
}

static bool rasters_equal(const struct raster *a, const struct raster *b) {
    for (int gun = 0; gun < GUNS; gun++)
        if (a->gain[gun] != b->gain[gun] || a->lift[gun] != b->lift[gun])
            return false;
    return a->width == b->width && a->height == b->height && a->x == b->x && a->y == b->y &&
           a->keystone == b->keystone && a->pincushion == b->pincushion &&
           a->parallelogram == b->parallelogram && a->pin_balance == b->pin_balance &&
           a->s_correction == b->s_correction && a->tilt == b->tilt;
}

bool tube_equal(const struct tube *a, const struct tube *b) {
    return a->fitted == b->fitted && a->lit == b->lit && a->h_hz == b->h_hz && a->v_hz == b->v_hz &&
           areas_equal(&a->area, &b->area) && knobs_equal(&a->knobs, &b->knobs) &&
           rasters_equal(&a->raster, &b->raster) &&
           memcmp(&a->registers, &b->registers, sizeof(a->registers)) == 0;
}

static struct scan_line raster_line(const struct raster *raster, double phase) {
    double bow = phase * phase;

    return (struct scan_line){
        .y = TUBE_FILL *
             (raster->y + (1 + raster->height) * phase * (1 + raster->s_correction * (1 - bow))),
        .centre =
            TUBE_FILL * (raster->x - raster->parallelogram * phase - raster->pin_balance * bow),
        .half_width =
            TUBE_FILL * (1 + raster->width - raster->keystone * phase - raster->pincushion * bow),
    };
}

struct scan_line tube_scan_line(const struct tube *tube, double phase) {
    if (tube->has_raster)
        return raster_line(&tube->raster, phase);

    struct faults f = faults_at(tube->h_hz, tube->v_hz);
    const struct active_area *area = &tube->area, *usual = &television_area;
    struct deflection chip =
        deflection_at(&tube->registers, 2 * area->v_middle - 1 + phase * area->v_share);
    double angle = (chip.ramp_v - f.v_offset_v) / RAMP_TYPICAL_V;
    double x = chip.ramp_v / RAMP_FULL_V;
    double needed_v = f.keystone * x + f.pincushion * x * x + f.corner * x * x * x * x;
    double width =
        deflection_b_plus(&tube->registers) / f.b_plus * (1 + WIDTH_SPAN * tube->knobs.h_size);
    double delay = chip.delay + f.delay + f.bow * x * x + f.lean * x;
    double half_line = TUBE_FILL * width / usual->h_share; /* on the face */

    return (struct scan_line){
        .y = TUBE_FILL * f.height * angle * (1 + f.sag * angle + f.stretch * angle * angle),
        .centre = 2 * half_line * (area->h_middle - usual->h_middle - delay),
        .half_width = half_line * area->h_share * (1 + WIDTH_PER_EW_V * (needed_v - chip.ew_v)),
    };
}

double tube_tilt(const struct tube *tube) {
    return tube->has_raster ? tube->raster.tilt : TILT_SPAN * tube->knobs.rotation;
}

struct light tube_light(const struct tube *tube, int gun) {
    if (tube->has_raster)
        return (struct light){tube->raster.gain[gun], tube->raster.lift[gun]};
    return (struct light){MAX(1 + GAIN_SPAN * tube->knobs.contrast, 0),
                          LIFT_SPAN * tube->knobs.brightness};
}
