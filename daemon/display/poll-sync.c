/* What the counter says of the source: searching for one, and watching the one found. */
#include "display/internal.h"

#define HEARD_FOR_SIGNAL 5
#define BUSY_FOR_NEW_PARK 2
#define READINGS_TO_REFUSE 12

static enum input next_input(const struct board *board, enum input input) {
    for (size_t i = 0; i + 1 < board->n_inputs; i++)
        if (board->inputs[i] == input)
            return board->inputs[i + 1];
    return board->inputs[0];
}

/* Of three inputs, one is counted and one has turned out not to be idle: try the third. */
static void move_park(struct display *d) {
    struct sync_route route = d->gate.sync.route;

    for (int input = INPUT_SYNC1; input < INPUTS; input++)
        if (input != (int)route.counted && input != (int)route.pll)
            d->park_input = input;
    route.pll = d->park_input;
    sync_stage_route(&d->gate.sync, &route);
}

static void identify(struct display *d) {
    const struct sync_driver *driver = d->gate.sync.driver;
    const struct tally *run = &d->counter.run;
    struct candidate candidate = {.counts = *run, .mode = d->gate.sync.route.setting.mode};
    bool beyond = run->h.high >= driver->h_count_top || run->v.high <= driver->v_count_min;
    enum verdict verdict = run->n ? host_judge(d, &candidate) : VERDICT_WAIT;

    if (verdict == VERDICT_AGREES)
        sequence_found(d, &candidate);
    if (verdict != VERDICT_OTHER)
        return;
    if (beyond ? run->n < driver->top_persists
               : !match_ready(&d->matcher, &candidate.mode->scale, run))
        return;
    if (!beyond)
        candidate.format = match_format(&d->matcher, &candidate.mode->scale, run);
    /* At the edge of the board's range, one more value of a count may let the source in. */
    if (format_was_measured(&candidate.format) && run->n < READINGS_TO_REFUSE &&
        route_refusal(d, &candidate, d->input, NULL, 0))
        return;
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
    return d->counter.heard == 1 && d->watch.parked && span_has(d->watch.h, reading->h) &&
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
            route_park(d, next_input(d->board, counted), d->gate.sync.route.setting.mode);
        return;
    }
    if (counter->run.n >= 2 || counter->heard >= HEARD_FOR_SIGNAL || counter->park_busy > 1) {
        d->input = counted;
        sequence_raise(d, EVENT_SIGNAL);
    }
    if (reading->kind == COUNT_VALID || reading->kind == COUNT_AT_TOP)
        identify(d);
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

static void lose(struct display *d, bool signal_gone) {
    struct tally run = d->counter.run;
    bool counts_true = d->watch.parked && !signal_gone && run.n <= d->watch.strange;

    sequence_lost(d, signal_gone);
    /* With the PLL parked already, the readings that showed the change may name the new source. */
    if (counts_true && now_in(d)->task == TASK_SEARCH) {
        d->counter.run = run;
        identify(d);
    }
}

static void watch(struct display *d, const struct sync_reading *reading) {
    enum watch_result result = watch_reading(&d->watch, &d->counter, reading);

    if (result == WATCH_SAME)
        sequence_confirmed(d);
    else if (result == WATCH_UNSURE && !corroborated(d))
        d->candidate.confirmations = 0;
    else
        lose(d, result == WATCH_GONE);
}

/* While the chip lacks its route, what it counts is anyone's guess. */
static uint64_t due(const struct display *d) {
    return device_pending(&d->gate.sync.device) ? USEC_NEVER : counter_due(&d->counter);
}

uint64_t poll_sync_deadline(const struct display *d) {
    bool hurried = d->state == STATE_SEARCHING || d->state == STATE_CHANGING ||
                   d->state == STATE_LOCKING || (now_in(d)->b_plus && d->watch.strange);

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
        status_notice(d, "The %s was reset, and is being programmed again.",
                      d->gate.sync.device.type->name);
    }
    if (r <= 0)
        return;

    if (d->counter.park_busy && d->counter.park_busy % BUSY_FOR_NEW_PARK == 0)
        move_park(d);
    if (now_in(d)->task == TASK_SEARCH)
        search(d, &reading);
    else if (now_in(d)->task != TASK_NONE)
        watch(d, &reading);
}
