#include "display/polls/deflection.h"

/* Three polls just span a counter interval, as do two at rest. */
#define POLL_USEC 21500
#define POLL_AT_REST_USEC 32250
#define POLL_WITH_LINE_USEC 45000       /* only the X-ray latch is then urgent */
#define POLL_LOCKING_USEC 5000          /* the proof can begin once the lock is seen */
#define POLL_BLIND_USEC 16125           /* a gap in the lock is then the only sign of a new rate */
#define PROBE_USEC (25 * USEC_PER_MSEC) /* the detection bits need 20 ms and a whole field */

/* Polls in a row. A short loss of V lock harms nothing, and a source may just have switched
 * between interlaced and progressive, so alone it gets longer. */
#define V_UNLOCKED_POLLS 6
#define ODD_POLARITY_POLLS 3
#define SAME_PROBES 3

#define SHAKY_USEC (200 * USEC_PER_MSEC)

void deflection_poll_init(struct deflection_poll *self, struct gate *gate) {
    *self = (struct deflection_poll){board_deflection(gate->board)->decode ? gate : NULL,
                                     board_finder(gate->board)};
}

void deflection_poll_enter(struct deflection_poll *self, bool afresh) {
    self->probe_usec = 0;
    self->confirmations = 0;
    if (!afresh)
        return;
    self->sync_type_known = self->lock_broke = false;
    self->same_probes = self->odd_polarity = self->v_unlocked = 0;
}

bool deflection_poll_ready(const struct deflection_poll *self, bool written) {
    return written && self->sync_type_known && self->status.h_locked && self->status.v_locked;
}

static enum polarity polarity(bool negative) {
    return negative ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
}

struct polarities deflection_poll_polarities(const struct deflection_poll *self) {
    const struct sync *sync = &self->gate->sync;
    struct sync_inversion flipped =
        sync->driver ? sync->driver->inversion(sync) : (struct sync_inversion){0};

    return (struct polarities){polarity(self->status.h_negative != flipped.h),
                               polarity(self->status.v_negative != flipped.v)};
}

/* A decoder's source is told apart by its colour system instead. */
static bool sees_polarity(const struct deflection_poll *self) {
    return self->finder != FINDER_DECODER && gate_feeds_directly(self->gate);
}

/* Behind the PLL, a source at another rate keeps the lock away until it is dealt with. Fed
 * directly, the chip soon locks to it, and only a quick poll sees the gap. */
static uint64_t period_usec(const struct deflection_poll *self,
                            const struct deflection_scene *scene, bool blind, bool line_tells) {
    const struct state_info *state = state_info(scene->state);
    bool seeks_lock = state->task == TASK_TUNED && !state->b_plus;

    if (state->unmuted && line_tells && self->status.v_locked)
        return POLL_WITH_LINE_USEC;
    if (seeks_lock && state->drive && self->finder == FINDER_COUNTER &&
        !deflection_poll_ready(self, scene->written))
        return POLL_LOCKING_USEC;
    if (blind)
        return POLL_BLIND_USEC;
    return seeks_lock || state->summary == SUMMARY_DETECTING || gate_feeds_directly(self->gate)
               ? POLL_USEC
               : POLL_AT_REST_USEC;
}

void deflection_poll_pace(struct deflection_poll *self, const struct deflection_scene *scene,
                          bool blind, bool line_tells) {
    self->due_usec = scene->now_usec + period_usec(self, scene, blind, line_tells);
}

static int bad_news(const struct deflection_status *status, const struct state_info *state) {
    if (status->x_ray && state->fault != FAULT_X_RAY)
        return SAW_TRIP;
    return !status->h_locked && state->b_plus ? SAW_LOSS : 0;
}

int deflection_poll_read(struct deflection_poll *self, const struct state_info *state) {
    int r = deflection_read(&self->gate->deflection, &self->status);

    /* One garbled byte must not take the picture away, let alone start a lockout that needs a
     * technician. So bad news is read twice, which costs 0.2 ms. If that fails, it stands. */
    if (r >= 0 && bad_news(&self->status, state))
        deflection_read(&self->gate->deflection, &self->status);
    return r < 0 ? r : bad_news(&self->status, state);
}

/* The signs of another source that count only if they last. */
static unsigned watch_v_and_polarity(struct deflection_poll *self,
                                     const struct deflection_scene *scene) {
    const struct candidate *source = scene->source;
    bool odd = sees_polarity(self) &&
               (source->polarity_matters || self->finder == FINDER_DEFLECTION) &&
               !polarities_equal(deflection_poll_polarities(self), source->polarities);

    self->odd_polarity = odd ? self->odd_polarity + 1 : 0;
    self->v_unlocked = self->status.v_locked ? 0 : self->v_unlocked + 1;
    if (self->v_unlocked)
        self->shaky_usec = scene->now_usec + SHAKY_USEC;
    return self->v_unlocked >= V_UNLOCKED_POLLS || self->odd_polarity >= ODD_POLARITY_POLLS
               ? SAW_LOSS
               : 0;
}

static bool signal_present(const struct deflection_status *status) {
    return status->h_present && (status->v_present || status->v_extracted);
}

static unsigned choose_sync_type(struct deflection_poll *self) {
    if (!signal_present(&self->status))
        return 0;
    self->composite = !self->status.v_present;
    self->sync_type_known = true;
    return sees_polarity(self) ? SAW_POLARITY : 0;
}

/* With no counter and no decoder, the detection bits are all there is to find a source by. */
static unsigned sense_source(struct deflection_poll *self) {
    const struct deflection_status *status = &self->status;
    unsigned bits = status->h_negative | status->v_negative << 1 | status->v_extracted << 2 |
                    status->h_present << 3 | status->v_present << 4;

    self->same_probes = bits == self->last_probe ? MIN(self->same_probes + 1, SAME_PROBES) : 1;
    self->last_probe = bits;
    if (self->same_probes < SAME_PROBES)
        return 0;
    return signal_present(status) ? SAW_SIGNAL : SAW_SILENCE;
}

static bool wants_probe(const struct deflection_poll *self, enum state state) {
    enum task task = state_info(state)->task;

    if (machine_takes(state, EVENT_LOCKED))
        return !self->sync_type_known;
    return self->finder == FINDER_DEFLECTION && (task == TASK_SEARCH || task == TASK_WATCH);
}

static unsigned probe(struct deflection_poll *self, const struct deflection_scene *scene) {
    if (self->probe_usec && scene->now_usec >= self->probe_usec) {
        self->probe_usec = 0;
        return state_info(scene->state)->task == TASK_TUNED ? choose_sync_type(self)
                                                            : sense_source(self);
    }
    if (!self->probe_usec && scene->written && wants_probe(self, scene->state) &&
        gate_refresh_detection(self->gate) >= 0)
        self->probe_usec = gate_now(self->gate) + PROBE_USEC;
    if (self->probe_usec)
        self->due_usec = MIN(self->due_usec, self->probe_usec);
    return 0;
}

unsigned deflection_poll_judge(struct deflection_poll *self, const struct deflection_scene *scene) {
    const struct state_info *state = state_info(scene->state);
    bool h_locked = self->status.h_locked, locked = h_locked && self->status.v_locked;
    unsigned seen = 0;

    if (gate_feeds_directly(self->gate))
        seen |= h_locked ? SAW_H_LOCK : self->h_was_locked ? SAW_H_BREAK : 0;
    self->lock_broke |= self->was_ready && !locked && state->drive && !state->b_plus;
    self->was_ready = deflection_poll_ready(self, scene->written);
    self->h_was_locked = h_locked;

    if (!locked)
        self->confirmations = 0;
    else if (self->finder == FINDER_DEFLECTION)
        seen |= SAW_SAME;
    if (state->b_plus)
        seen |= watch_v_and_polarity(self, scene);
    return seen | probe(self, scene);
}
