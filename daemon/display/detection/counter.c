#include "display/detection/counter.h"

#include <limits.h>

/* What an early read returns is not stated. While readings disagree the source may be slow, so
 * wait as for the slowest that can be counted. */
#define MISSES_FOR_PATIENCE 4

#define AGREEING_READINGS 2
#define EMPTY_READINGS 3
#define SILENT_READINGS 6 /* enough to include some at the patient pace */

void counter_init(struct counter *counter, struct sync *chip) {
    /* Whoever had the bus before may have read just now. */
    *counter = (struct counter){.chip = chip,
                                .read_usec = device_now(&chip->device),
                                .interval_usec = chip->driver->read_gap_usec};
}

void counter_restart(struct counter *counter) {
    counter->run.n = counter->interrupted.n = 0;
    counter->taken = counter->silent = counter->empty = counter->heard = 0;
}

uint64_t counter_due(const struct counter *counter) {
    bool patient = counter->misses >= MISSES_FOR_PATIENCE;

    return counter->read_usec +
           (patient ? counter->chip->driver->read_gap_slowest_usec : counter->interval_usec);
}

/* The least time between reads, for a field of this many counts. */
static uint64_t fields_gap_usec(const struct counter *counter, double v_count) {
    double v_hz = scale_v_hz(sync_scale(counter->chip), v_count);

    return (uint64_t)(counter->chip->driver->read_gap_fields * (double)USEC_PER_SEC / v_hz);
}

static void count_up(unsigned *count) {
    *count += *count < UINT_MAX;
}

/* Early reads can agree by chance. So unless it came at the patient pace, an agreement takes back
 * only as many misses as it needs readings. */
static void take_back_misses(struct counter *counter, unsigned agreeing) {
    bool patient = counter->misses > MISSES_FOR_PATIENCE; /* this reading is counted already */

    counter->misses -= patient ? counter->misses : MIN(agreeing, counter->misses);
}

/* One stray reading does not end a run: the next may take it up again. */
static void extend_run(struct counter *counter, const struct sync_reading *reading) {
    struct tally resumed = counter->interrupted, run = counter->run;

    counter->interrupted.n = 0;
    if (tally_add(&counter->run, reading->h, reading->v))
        return;
    if (resumed.n && tally_add(&resumed, reading->h, reading->v)) {
        counter->run = resumed;
    } else {
        counter->interrupted = run;
        counter->odd_readings++;
    }
}

/* A locked PLL's time base follows its source, so it may only lengthen what parking found. */
static void pace_for_run(struct counter *counter) {
    uint64_t needed =
        fields_gap_usec(counter, (counter->run.v.low + 1) * (1 + sync_scale(counter->chip)->drift));

    counter->interval_usec =
        MAX(needed, sync_parked(counter->chip) ? counter->chip->driver->read_gap_usec
                                               : counter->interval_usec);
}

void counter_believe_run(struct counter *counter) {
    pace_for_run(counter);
    counter->misses = 0;
}

static void note_signal(struct counter *counter, const struct sync_reading *reading) {
    extend_run(counter, reading);
    if (counter->run.n <
        (reading->kind == COUNT_AT_TOP ? counter->chip->driver->top_persists : AGREEING_READINGS))
        return;
    pace_for_run(counter);
    take_back_misses(counter, AGREEING_READINGS);
}

static void note_silence(struct counter *counter, const struct sync_reading *reading) {
    counter->heard = 0;
    count_up(&counter->silent);
    if (counter->silent >= 2)
        counter->run.n = counter->interrupted.n = 0;

    /* The false pairs are no proof of an empty input: an early read may give them too. */
    if (reading->v >= counter->chip->driver->v_count_min)
        return;
    count_up(&counter->empty);
    if (counter->empty >= EMPTY_READINGS) {
        counter->interval_usec = counter->chip->driver->read_gap_usec;
        take_back_misses(counter, EMPTY_READINGS);
    }
}

bool counter_no_signal(const struct counter *counter) {
    return counter->empty >= EMPTY_READINGS || counter->silent >= SILENT_READINGS;
}

static void note(struct counter *counter, const struct sync_reading *reading) {
    count_up(&counter->misses);
    if (reading->kind == COUNT_SILENT) {
        note_silence(counter, reading);
        return;
    }
    count_up(&counter->heard);
    counter->empty = 0;
    if (reading->kind == COUNT_INVALID) {
        counter->odd_readings++;
        return;
    }
    counter->silent = 0;
    note_signal(counter, reading);
}

int counter_read(struct counter *counter, struct sync_reading *ret) {
    struct sync_reading reading;
    uint64_t previous_usec = counter->read_usec;
    int r = sync_read(counter->chip, &reading);

    counter->read_usec = device_now(&counter->chip->device);
    counter->was_reset = r >= 0 && reading.power_on && counter->polled;
    if (r < 0)
        return r;
    counter->polled = true;
    counter->readings++;
    if (reading.unsettled)
        return 0;

    *ret = reading;
    count_up(&counter->taken);
    if (sync_parked(counter->chip) && reading.pll_has_signal) {
        /* The idle input is not idle, so the time base may be dragged, and the pace wrong. */
        count_up(&counter->park_busy);
        count_up(&counter->misses);
        ret->kind = COUNT_INVALID;
        return 1;
    }
    counter->park_busy = 0;

    /* A count that says that its own read came too early cannot be trusted. */
    if (ret->kind != COUNT_SILENT && ret->kind != COUNT_INVALID &&
        fields_gap_usec(counter, (ret->v - 1) * (1 - sync_scale(counter->chip)->drift)) >
            counter->read_usec - previous_usec)
        ret->kind = COUNT_INVALID;

    note(counter, ret);
    return 1;
}
