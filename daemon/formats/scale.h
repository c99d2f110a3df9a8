/* How a frequency counter turns rates into counts. A count errs by +1, -0. */
#pragma once

struct scale {
    double h_window_sec; /* lines are counted for this long */
    double v_tick_sec;   /* a field is timed in these */
    double drift;        /* the time base's error, either way, while it runs free */
    double drag;         /* the furthest that a source at a wrong rate is taken to pull it */
};

/* Between rates and exact counts, while the time base runs at its nominal rate. */

static inline double scale_h_count(const struct scale *scale, double h_hz) {
    return h_hz * scale->h_window_sec;
}

static inline double scale_v_count(const struct scale *scale, double v_hz) {
    return 1 / (v_hz * scale->v_tick_sec);
}

static inline double scale_h_hz(const struct scale *scale, double count) {
    return count / scale->h_window_sec;
}

static inline double scale_v_hz(const struct scale *scale, double count) {
    return 1 / (count * scale->v_tick_sec);
}
