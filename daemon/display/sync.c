/* What the TA1318's counter says of the source: searching for one, and watching the one found. */
#include "display/internal.h"

#define HEARD_FOR_STIRRING 5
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
    struct ta1318_route route = d->outputs.sync.route;

    for (int input = INPUT_SYNC1; input < INPUTS; input++)
        if (input != (int)route.counted && input != (int)route.pll)
            d->park_input = input;
    route.pll = d->park_input;
    ta1318_route(&d->outputs.sync, &route);
}

static void identify(struct display *d) {
    const struct tally *run = &d->counter.run;
    struct candidate candidate = {.counts = *run, .mode = d->outputs.sync.route.setting.mode};
    bool beyond = run->h.high >= TA1318_H_COUNT_TOP || run->v.high <= TA1318_V_COUNT_MIN;

    if (beyond ? run->n < TA1318_TOP_PERSISTS
               : !match_ready(&d->matcher, ta1318_scale(candidate.mode), run))
        return;
    if (!beyond)
        candidate.format = match_format(&d->matcher, ta1318_scale(candidate.mode), run);
    /* At the edge of the board's range, one more value of a count may let the source in. */
    if (format_was_measured(&candidate.format) && run->n < READINGS_TO_REFUSE &&
        route_refusal(d, &candidate, NULL, 0))
        return;
    sequence_found(d, &candidate);
}

/* A field rate just beyond the counter dithers between its limit and what it calls no V sync. Once
 * that has been taken for no signal it stays so, and does not flap; but the drive goes off. */
static void mind_fast_source(struct display *d, const struct sample *sample) {
    bool heard = sample->kind != COUNT_SILENT;

    if (d->drive && sample->v == TA1318_V_COUNT_MIN - !heard) {
        d->drive = false;
        d->write_usec = 0;
    }
    if (heard && sample->v <= TA1318_V_COUNT_MIN)
        counter_restart(&d->counter);
}

/* A reading shows the field after the read before it, so the first may be the old source's. */
static bool is_leftover(const struct display *d, const struct sample *sample) {
    return d->counter.heard == 1 && d->watch.parked && span_has(d->watch.h, sample->h) &&
           span_has(d->watch.v, sample->v);
}

static void search(struct display *d, const struct sample *sample) {
    struct counter *counter = &d->counter;
    enum input counted = d->outputs.sync.route.counted;

    if (d->phase == PHASE_NO_SIGNAL || d->phase == PHASE_ASLEEP)
        mind_fast_source(d, sample);
    if (is_leftover(d, sample))
        counter->run.n = 0;

    if (counter_no_signal(counter)) {
        sequence_no_signal(d);
        if (d->auto_input && d->board->n_inputs > 1)
            route_park(d, next_input(d->board, counted));
        return;
    }
    if (counter->run.n >= 2 || counter->heard >= HEARD_FOR_STIRRING || counter->park_busy > 1) {
        d->input = counted;
        sequence_stirring(d);
    }
    if (sample->kind == COUNT_VALID || sample->kind == COUNT_AT_TOP)
        identify(d);
}

/* The watch waits for three departures. Fewer will do when something else points the same way. */
static bool corroborated(const struct display *d) {
    const struct watch *watch = &d->watch;

    if (!watch->strange || !watch->away.n || !watch->verified)
        return false;
    if (showing(d) && d->now_usec < d->deflection.doubt_usec)
        return true;
    return watch->away.n >= 2 && watch->strange >= 2 &&
           match_plausible(&d->matcher, ta1318_scale(d->outputs.sync.route.setting.mode),
                           &watch->away);
}

static void lose(struct display *d, bool signal_gone) {
    struct tally run = d->counter.run;
    bool counts_true = d->watch.parked && !signal_gone && run.n <= d->watch.strange;

    sequence_lost(d, signal_gone);
    /* With the PLL parked already, the readings that showed the change may name the new source. */
    if (counts_true) {
        d->counter.run = run;
        identify(d);
    }
}

static void watch(struct display *d, const struct sample *sample) {
    enum watch_result result = watch_sample(&d->watch, &d->counter, sample);

    if (result == WATCH_SAME)
        sequence_confirmed(d);
    else if (result == WATCH_UNSURE && !corroborated(d))
        d->candidate.confirmations = 0;
    else if (d->phase == PHASE_CALIBRATE)
        service_abort(d, "the signal changed");
    else
        lose(d, result == WATCH_GONE);
}

/* While the chip lacks its route, what it counts is anyone's guess. */
static uint64_t due(const struct display *d) {
    return device_pending(&d->outputs.sync.device) ? USEC_NEVER : counter_due(&d->counter);
}

uint64_t sync_deadline(const struct display *d) {
    bool hurried =
        d->phase == PHASE_SEARCH || d->phase == PHASE_SETTLE || (showing(d) && d->watch.strange);

    /* At rest the read waits for the deflection's next poll, which saves a wake-up. */
    return hurried || !has(d, ROLE_DEFLECTION) ? due(d) : USEC_NEVER;
}

void sync_poll(struct display *d) {
    struct sample sample;
    int r;

    if (d->now_usec < due(d))
        return;
    r = counter_read(&d->counter, &sample);
    if (d->counter.was_reset) {
        d->outputs.sync.device.resets++;
        status_notice(d, "The ta1318 was reset, and is being programmed again.");
    }
    if (r <= 0)
        return;

    if (d->counter.park_busy && d->counter.park_busy % BUSY_FOR_NEW_PARK == 0)
        move_park(d);
    d->matcher.listed = settings_formats(d->settings);
    if (searching(d))
        search(d, &sample);
    else if (tuned(d) || d->phase == PHASE_REJECTED)
        watch(d, &sample);
}
