/*
 * What detection's files share:
 *
 *   detection.c → search.c, track.c, input-scan.c → identify.c → route.c → watch.c → counter.c
 */
#pragma once

#include "display/detection/detection.h"
#include "display/detection/watch.h"

struct detection {
    const struct board *board;
    struct sync *chip;
    const struct matcher *matcher;
    struct detection_listener listener;

    enum detection_state state;
    enum input input, idle_input;
    bool auto_input;
    bool keep_feeding;
    struct counter counter;

    const struct candidate *source; /* that is watched or tracked */
    struct watch watch;
    bool second_look;
    struct {
        struct watch watch;
        struct pll_setting setting, setting_before;
    } next; /* the source that it is crossing to */

    struct {
        uint64_t due_usec;
        struct format failed[INPUTS]; /* what each was left with, if that would not lock */
    } scan;

    /* Of the poll that is under way. */
    uint64_t now_usec;
    struct detection_hints hints;
};

static inline void tell(const struct detection *self, enum detected what) {
    self->listener.tell(self->listener.userdata, what, NULL);
}

static inline bool searching(const struct detection *self) {
    return self->state == DETECTION_EMPTY || self->state == DETECTION_SEARCHING ||
           self->state == DETECTION_AWAITING || self->state == DETECTION_UNSTEADY;
}

static inline bool watching(const struct detection *self) {
    return self->state == DETECTION_REFUSED || self->state == DETECTION_FAILED;
}

static inline bool tracking(const struct detection *self) {
    return self->state == DETECTION_TRACKING || self->state == DETECTION_CROSSING;
}

static inline bool refused(const struct detection *self, const struct candidate *candidate,
                           enum input input) {
    return candidate_refusal(self->board, candidate, input, NULL, 0);
}

/* search.c and track.c: what a reading means while there is no source, and while there is one. */
void search_take(struct detection *self, const struct sync_reading *reading);
void search_identify(struct detection *self);
void track_take(struct detection *self, const struct sync_reading *reading);
void track_take_crossing(struct detection *self, const struct sync_reading *reading);

/* input-scan.c */
bool scan_under_way(const struct detection *self);
void scan_begin_when_due(struct detection *self);
void scan_take(struct detection *self);

/* identify.c */
bool identify(struct detection *self, struct candidate *ret); /* false: it takes more readings */
/* Whether these counts, made with the PLL parked, would find something else than the source. */
bool identify_differs(const struct detection *self, const struct tally *counts);
/* The same for the watch's latest counts, parked or not, and only where chance cannot explain it.
 */
bool identify_plainly_differs(const struct detection *self, const struct tally *latest);

/* route.c */
void route_park(struct detection *self, enum input counted, const struct pll_mode *mode);
void route_park_on_next(struct detection *self); /* counts the next wired input */
void route_move_idle(struct detection *self);
void route_tune(struct detection *self, struct tuning tuning);
bool route_prepare(struct detection *self, const struct candidate *next);
void route_set_pll(struct detection *self, struct pll_setting setting);
bool route_needs_readings(const struct detection *self, const struct candidate *candidate);
