/* What the counter says of the source: searching for one, and watching the one found. */
#include <math.h>

#include "display/internal.h"

#define HEARD_FOR_SIGNAL 5
#define BUSY_FOR_NEW_PARK 2
#define UNLOCKED_COUNTS 0.85

/* Of three inputs, one is counted and one has turned out not to be idle: try the third. */
static void move_park(struct display *d) {
    struct sync_route route = d->gate.sync.route;

    for (int input = INPUT_SYNC1; input < INPUTS; input++)
        if (input != (int)route.counted && input != (int)route.pll)
            d->park_input = input;
    route.pll = d->park_input;
    sync_stage_route(&d->gate.sync, &route);
}

static void take_source(struct display *d) {
    struct candidate candidate;

    if (!identify(d, &candidate))
        return;
    if (candidate.counts.n == 1)
        counter_believe_run(&d->counter);
    d->input = d->gate.sync.route.counted;
    sequence_found(d, &candidate);
}

/* A field rate just beyond the counter dithers between its limit and what it calls no V sync. Once
 * that has been taken for no signal it stays so, and does not flap; but the drive goes off. */
static void mind_fast_source(struct display *d, const struct sync_reading *reading) {
    const struct sync_driver *driver = d->gate.sync.driver;
    bool heard = reading->kind != COUNT_SILENT;

    if (reading->v == driver->v_count_min - !heard)
        sequence_raise(d, EVENT_UNSAFE_RATE);
    if (heard && reading->v <= driver->v_count_min)
        counter_restart(&d->counter);
}

/* A reading shows the field after the read before it, so the first may be the old source's. */
static bool is_leftover(const struct display *d, const struct sync_reading *reading) {
    return d->counter.taken == 1 && d->watch.parked && span_has(d->watch.h, reading->h) &&
           span_has(d->watch.v, reading->v);
}

static void search(struct display *d, const struct sync_reading *reading) {
    struct counter *counter = &d->counter;
    enum input counted = d->gate.sync.route.counted;

    if (d->state == STATE_COASTING || d->state == STATE_NO_SIGNAL || d->state == STATE_ASLEEP)
        mind_fast_source(d, reading);
    if (is_leftover(d, reading))
        counter->run.n = 0;

    if (counter_no_signal(counter)) {
        host_saw_silence(d);
        sequence_raise(d, EVENT_SILENCE);
        if (d->auto_input && !awaits(d) && d->board->n_inputs > 1)
            route_park(d, input_after(d->board, counted), d->gate.sync.route.setting.mode);
        return;
    }
    if (counter->run.n >= 2 || counter->heard >= HEARD_FOR_SIGNAL || counter->park_busy > 1) {
        d->input = counted;
        sequence_raise(d, EVENT_SIGNAL);
    }
    if (reading->kind == COUNT_VALID || reading->kind == COUNT_AT_TOP)
        take_source(d);
}

/* The watch waits for three departures. Fewer will do when something else points the same way. */
static bool corroborated(const struct display *d) {
    const struct watch *watch = &d->watch;

    if (!watch->strange || !watch->away.n || !watch->verified)
        return false;
    if (now_in(d)->b_plus && d->now_usec < d->deflection.doubt_usec)
        return true;
    return watch->away.n >= 2 && watch->strange >= 2 &&
           match_plausible(&d->matcher, sync_scale(&d->gate.sync), &watch->away);
}

/* Behind the PLL, a deflection that holds both its locks says more than readings that say nothing.
 */
static bool vouched_for(const struct display *d) {
    return has(d, ROLE_DEFLECTION) && now_in(d)->b_plus && !d->watch.parked &&
           d->now_usec >= d->deflection.doubt_usec;
}

static void lose(struct display *d, bool signal_gone) {
    struct tally run = d->counter.run;
    bool counts_true = d->watch.parked && !signal_gone && run.n <= d->watch.strange;

    sequence_lost(d, signal_gone);
    /* With the PLL parked already, the readings that showed the change may name the new source. */
    if (counts_true && now_in(d)->task == TASK_SEARCH) {
        d->counter.run = run;
        take_source(d);
    }
}

/* A read starts the next measurement, which proves its source if the lock holds from here on. */
static void note_arming(struct display *d) {
    d->candidate.confirmations =
        has(d, ROLE_DEFLECTION) && deflection_ready(d) && !d->watch.strange;
}

/* The H count of a locked PLL does not depend on the source. */
static bool pll_unlocked(const struct display *d, const struct tally *latest) {
    const struct pll_mode *mode = d->gate.sync.route.setting.mode;
    double exact = scale_h_count(&mode->scale, mode->hz);

    /* Dither may add up to a whole count, whatever the exact one is. */
    return !d->watch.parked && (tally_h(latest) < exact - UNLOCKED_COUNTS ||
                                tally_h(latest) > floor(exact) + 1 + UNLOCKED_COUNTS / 2);
}

/* Soon after the lock, the trend cannot see a small step, so the counts are held against the name.
 */
static bool moved_early(const struct display *d) {
    struct tally latest;

    if (!trend_young(&d->watch.trend) || d->candidate.second_look)
        return false;
    latest = trend_tally(&d->watch.trend);
    return pll_unlocked(d, &latest) || identify_plainly_differs(d, &latest);
}

/* Parked, the counts say whether the move matters. Locked, only a new identification does. */
static void follow_move(struct display *d) {
    struct tally latest = trend_tally(&d->watch.trend);
    struct tries tries = {d->candidate.format, .moved = true,
                          .pll_failed = pll_unlocked(d, &latest) ? PLL_TRIES : 0};

    if (d->watch.parked && !identify_differs(d, &latest)) {
        sequence_confirmed(d);
        return;
    }
    sequence_lost(d, false);
    d->tries = tries;
}

static void watch(struct display *d, const struct sync_reading *reading) {
    enum watch_result result = watch_reading(&d->watch, &d->counter, reading);

    if (result == WATCH_NOISE && vouched_for(d))
        result = WATCH_UNSURE;
    if (result == WATCH_SAME && moved_early(d))
        result = WATCH_MOVED;
    if (result == WATCH_SAME)
        sequence_confirmed(d);
    else if (result == WATCH_MOVED)
        follow_move(d);
    else if (result == WATCH_UNSURE && !corroborated(d))
        note_arming(d);
    else
        lose(d, result == WATCH_GONE);
}

static uint64_t due(const struct display *d) {
    /* Once H has locked, V is about to, and a read just before that would prove nothing. */
    bool lock_near = d->state == STATE_LOCKING && has(d, ROLE_DEFLECTION) &&
                     d->deflection.status.h_locked && !deflection_ready(d);

    /* While the chip lacks its route, what it counts is anyone's guess. */
    if (device_pending(&d->gate.sync.device))
        return USEC_NEVER;
    return counter_due(&d->counter) + (lock_near ? d->counter.interval_usec : 0);
}

uint64_t poll_sync_deadline(const struct display *d) {
    bool hurried = (now_in(d)->summary == SUMMARY_DETECTING && d->state != STATE_UNSTABLE) ||
                   d->state == STATE_COASTING || (now_in(d)->b_plus && d->watch.strange);

    /* At rest the read waits for the deflection's next poll, which saves a wake-up. */
    return hurried || !has(d, ROLE_DEFLECTION) ? due(d) : USEC_NEVER;
}

void poll_sync(struct display *d) {
    struct sync_reading reading;
    int r;

    if (d->now_usec < due(d))
        return;
    r = counter_read(&d->counter, &reading);
    if (d->counter.was_reset) {
        d->gate.sync.device.resets++;
        news_notice(&d->news, "The %s was reset, and is being programmed again.",
                    d->gate.sync.device.type->name);
    }
    if (r == 0 && now_in(d)->task == TASK_TUNED)
        note_arming(d);
    if (r <= 0)
        return;

    if (d->counter.park_busy && d->counter.park_busy % BUSY_FOR_NEW_PARK == 0)
        move_park(d);
    if (glancing(d)) {
        glance_reading(d);
        return;
    }
    if (now_in(d)->task == TASK_SEARCH)
        search(d, &reading);
    else if (now_in(d)->task != TASK_NONE)
        watch(d, &reading);
    glance_when_due(d);
}
