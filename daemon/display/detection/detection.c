/* Detection's states, and its poll. */
#include "display/detection/detection.h"

#include <string.h>

#include "display/detection/internal.h"

/* Readings with a signal on the parked PLL, after which it parks on another input. */
#define BUSY_FOR_NEW_IDLE 2

struct detection *detection_new(const struct board *board, struct sync *chip,
                                const struct matcher *matcher, struct detection_listener listener) {
    struct detection *self = malloc(sizeof(*self));

    if (!self)
        return NULL;
    *self = (struct detection){
        .board = board,
        .chip = chip,
        .matcher = matcher,
        .listener = listener,
        .input = board->inputs[0],
        .idle_input = board->idle_input,
        .auto_input = board->auto_input,
    };
    counter_init(&self->counter, chip);
    return self;
}

struct detection_status detection_status(const struct detection *self) {
    if (!self)
        return (struct detection_status){0};
    return (struct detection_status){
        .input = self->input,
        .counted = self->chip->route.counted,
        .auto_input = self->auto_input,
        .silent = counter_no_signal(&self->counter),
        .crossing = self->state == DETECTION_CROSSING,
        .departing = self->watch.strange > 0,
        .seen_again = self->watch.same > 0,
        .pll_failed = !self->watch.verified,
        .idle_moved = self->idle_input != self->board->idle_input,
        .nothing_idle = self->counter.park_busy > 0,
        .readings = self->counter.readings,
        .odd_readings = self->counter.odd_readings,
    };
}

bool detection_select(struct detection *self, enum input input, bool automatic) {
    /* A search among the inputs may have the counter elsewhere. */
    bool moves = input != self->input || (!automatic && input != self->chip->route.counted);

    self->input = input;
    self->auto_input = automatic;
    return moves;
}

void detection_search(struct detection *self, enum detection_state state, bool afresh,
                      bool keep_feeding) {
    if (!self)
        return;
    self->state = state;
    self->source = NULL;
    self->keep_feeding = keep_feeding;
    assert(state == DETECTION_IDLE || searching(self));
    if (afresh || (state == DETECTION_AWAITING && self->chip->route.counted != self->input))
        route_park(self, self->input, NULL);
}

void detection_watch(struct detection *self, enum detection_state state,
                     const struct candidate *source) {
    if (!self)
        return;
    self->keep_feeding = self->second_look = false;
    if (tracking(self))
        route_park(self, self->input, source->pll);
    self->state = state;
    self->source = source;
    assert(watching(self));
    watch_parked(&self->watch, source->pll, &source->counts);
}

void detection_track(struct detection *self, const struct candidate *source, struct tuning tuning) {
    if (!self)
        return;
    self->state = DETECTION_TRACKING;
    self->source = source;
    self->second_look = tuning.second_look;
    self->keep_feeding = false;
    route_tune(self, tuning);
}

bool detection_expect(struct detection *self, const struct candidate *next) {
    assert(tracking(self) && candidate_announced(next));
    if (self->state == DETECTION_TRACKING)
        self->next.setting_before = self->chip->route.setting;
    if (!route_prepare(self, next))
        return false;
    self->state = DETECTION_CROSSING;
    return true;
}

void detection_stay(struct detection *self) {
    assert(self->state == DETECTION_CROSSING);
    self->state = DETECTION_TRACKING;
    route_set_pll(self, self->next.setting_before);
}

void detection_lose_supply(struct detection *self) {
    if (self)
        self->counter.polled = false;
}

uint64_t detection_due(const struct detection *self, enum lock_hint lock) {
    /* While the chip lacks its route, what it counts is anyone's guess. */
    if (device_pending(&self->chip->device))
        return USEC_NEVER;
    /* A read just before V locks would prove nothing, and would put off the one that does. */
    return counter_due(&self->counter) + (lock == LOCK_NEAR ? self->counter.interval_usec : 0);
}

static void take_reading(struct detection *self, const struct sync_reading *reading) {
    if (self->counter.park_busy && self->counter.park_busy % BUSY_FOR_NEW_IDLE == 0)
        route_move_idle(self);
    if (scan_under_way(self)) {
        scan_take(self);
        return;
    }
    if (searching(self))
        search_take(self, reading);
    else if (self->state == DETECTION_CROSSING)
        track_take_crossing(self, reading);
    else if (self->state != DETECTION_IDLE)
        track_take(self, reading);
    scan_begin_when_due(self);
}

void detection_poll(struct detection *self, uint64_t now_usec, struct detection_hints hints) {
    struct sync_reading reading;
    int r;

    /* There is a picture, so the inputs that failed get a new chance. */
    if (hints.proven)
        memset(self->scan.failed, 0, sizeof(self->scan.failed));
    if (now_usec < detection_due(self, hints.lock))
        return;
    self->now_usec = now_usec;
    self->hints = hints;
    r = counter_read(&self->counter, &reading);
    if (self->counter.was_reset) {
        self->chip->device.resets++;
        tell(self, DETECTED_CHIP_RESET);
    }
    if (r > 0)
        take_reading(self, &reading);
    else if (r == 0 && tracking(self))
        tell(self, DETECTED_UNSURE);
}

void detection_park(struct detection *self, enum input counted, const struct pll_mode *mode) {
    if (self)
        route_park(self, counted, mode);
}

void detection_use_idle_input(struct detection *self) {
    if (self)
        self->idle_input = self->board->idle_input;
}

void detection_listen(struct detection *self, enum input input) {
    sync_stage_route(self->chip,
                     &(struct sync_route){input, input, {self->chip->route.setting.mode}});
    counter_restart(&self->counter);
}

const struct tally *detection_counts(const struct detection *self) {
    return &self->counter.run;
}
